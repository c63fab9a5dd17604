"""A model of a black-box cost as a sum over pairs of turbines, learned from the moves that were evaluated."""

import numpy as np

from windcolony.arrays import Array
from windcolony.search.state import Resumable

BEARINGS, RINGS = 72, 4
FEATURES = BEARINGS * RINGS
DRIFT = 1e-4  # What is learned fades slowly, since wakes don't really add up by pairs.


class PairModel(Resumable):
    """Each pair's part is bilinear in its bearing and the logarithm of its distance; fitted by a Kalman filter."""

    saved = ("weights", "covariance")

    def __init__(self, nearest_m: float, farthest_m: float) -> None:
        self.nearest_m, self._per_log = nearest_m, (RINGS - 1) / np.log(max(farthest_m / nearest_m, 2))
        self.weights = np.zeros(FEATURES)
        # Neighbouring bearings and rings are alike, and far pairs matter less.
        apart = np.abs((np.arange(BEARINGS)[:, None] - np.arange(BEARINGS) + BEARINGS / 2) % BEARINGS - BEARINGS / 2)
        rings = np.arange(RINGS)
        by_ring = 0.7 ** np.abs(rings[:, None] - rings) * 0.4 ** (rings[:, None] + rings)
        self._prior = np.kron(by_ring, np.exp(-apart / 2) + 0.5)
        self.covariance = self._prior.copy()

    def features(self, places: Array, others: Array) -> Array:
        """For a turbine at each place, the weight of each feature over its pairs with the others."""
        east, north = (places[:, None] - others).transpose(2, 0, 1)
        bearing = np.arctan2(east, north) % np.pi * (BEARINGS / np.pi)
        ring = np.log(np.maximum(np.hypot(east, north) / self.nearest_m, 1)) * self._per_log
        ring = np.minimum(ring, RINGS - 1.000001)
        b, r = bearing.astype(int), ring.astype(int)
        rows = np.arange(len(places))[:, None] * FEATURES
        total = np.zeros(len(places) * FEATURES)
        for column, share in ((b % BEARINGS, 1 - (bearing - b)), ((b + 1) % BEARINGS, bearing - b)):
            for circle, part in ((r, 1 - (ring - r)), (r + 1, ring - r)):
                total += np.bincount((rows + circle * BEARINGS + column).ravel(), (share * part).ravel(), len(total))
        return total.reshape(len(places), FEATURES)

    def predict(self, changes: Array) -> Array:
        return np.einsum("...f,f", changes, self.weights)  # Not BLAS, whose rounding depends on its threads.

    def learn(self, change: Array, rise: float) -> None:
        """Take one move: the change of its features, and of the cost."""
        gain = np.einsum("fg,g", self.covariance, change)
        noise = 0.05 * np.einsum("f,fg,g", change, self._prior, change, optimize=False) + 1e-12
        variance = np.einsum("f,f", change, gain) + noise
        self.weights = self.weights + gain * ((rise - self.predict(change)) / variance)
        self.covariance = (1 - DRIFT) * (self.covariance - np.outer(gain, gain / variance)) + DRIFT * self._prior
