"""Boundaries, exclusions, points and water depth. `formats.MAP_FORMATS` lists the formats."""
