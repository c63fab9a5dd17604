"""Turbines' power and thrust curves. `formats.TURBINE_FORMATS` lists the formats."""
