"""An objective: the turbines' mean distance from a coast that runs along x = 0."""

import numpy as np

from windcolony.objectives.base import Objective


class Offshore(Objective):
    name, label, unit, output, sign = "offshore", "Distance from the coast", "km", "distance", -1.0

    @classmethod
    def for_study(cls, parts):
        return cls()

    def value(self, layout):
        return float(layout[:, 0].mean() / 1e3)

    def gradient(self, layout):
        return np.tile([1e-3 / len(layout), 0], (len(layout), 1))

    def fast(self, anchor):
        return None
