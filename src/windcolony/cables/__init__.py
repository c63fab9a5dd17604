"""Layout to cable network."""
