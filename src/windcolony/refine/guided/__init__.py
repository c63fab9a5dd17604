"""Searching a user's own cost on the kernels: they propose, and the user's model decides."""
