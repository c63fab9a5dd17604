"""Tables in CSV and xlsx files, as people and loggers write them. `reading.read_table` finds one in a file."""
