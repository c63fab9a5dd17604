"""The population of refined layouts: its seeds, its archive, its ants, and the front that it can trace."""
