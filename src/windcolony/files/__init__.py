"""Users' files to values, and values to files."""
