"""Optimizers on plain arrays. Nothing here knows of wind or OpenMDAO."""
