"""Search vector to feasible layout, and single-turbine moves."""
