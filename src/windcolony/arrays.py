"""Names for arrays. Lengths in them are metres, with x east and y north."""

import numpy as np

Array = np.ndarray

Layout = np.ndarray
"""A farm's turbines (n, 2): a row of x and y for each."""

Layouts = np.ndarray
"""Several layouts (m, n, 2)."""

Points = np.ndarray
"""Places (m, 2) that need not be one farm's turbines: candidates, corners, neighbours."""
