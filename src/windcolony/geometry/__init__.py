"""Areas, spacing, grids, projections and the alignment score."""
