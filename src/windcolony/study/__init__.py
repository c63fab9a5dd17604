"""Study file to problem, and layout to result. Values only: processes belong to `runs`."""
