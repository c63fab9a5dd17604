"""Study file to problem to result."""
