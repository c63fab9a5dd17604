"""Searches over regular grids: their shape, and the choice of their nodes."""
