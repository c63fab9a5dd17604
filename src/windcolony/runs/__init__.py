"""Workers, checkpoints, and the jobs that use them."""
