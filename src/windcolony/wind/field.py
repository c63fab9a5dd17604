"""Wind that varies over a site: a climate at each of some places, and interpolation between them."""

from dataclasses import dataclass, replace

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.wind.climate import Climate
from windcolony.wind.places import Places
from windcolony.wind.turbulence import Turbulence


@dataclass(frozen=True, eq=False)
class WindField:
    """The arrays of `climates` and `turbulence` have a leading axis of places. All places share the sectors."""

    places: Places
    climates: Climate
    turbulence: Turbulence | None = None  # Only if it differs from place to place.
    crs: str | None = None  # Without one, the places are in the site's coordinates.
    centre: tuple[float, float] | None = None  # The place whose wind stands for the site.
    known: Array | None = None  # Which of a grid's nodes had data, if not all. The others copy the nearest.

    @property
    def middle(self) -> Array:
        points = self.places.points
        return (points.min(axis=0) + points.max(axis=0)) / 2 if self.centre is None else np.array(self.centre)

    def climate_at(self, point: Array) -> Climate:
        weights = self.places.weights(point[None])
        return self.climates.mixed(lambda values: weights.mix(values)[0])

    def turbulence_at(self, point: Array) -> Turbulence | None:
        weights = self.places.weights(point[None])
        return self.turbulence.mixed(lambda values: weights.mix(values)[0]) if self.turbulence else None

    def mean_speeds_at(self, points: Points) -> Array:
        """Over all sectors, in m/s."""
        return self.climates.mixed(self.places.weights(points).mix).mean_speed()

    def resampled(self, places: Places, points: Points) -> "WindField":
        """The field on other places, which lie at `points` in this one's coordinates."""
        mix = self.places.weights(points).mix
        return WindField(places, self.climates.mixed(mix), self.turbulence.mixed(mix) if self.turbulence else None)

    def faster(self, factor: float) -> "WindField":
        turbulence = self.turbulence.faster(factor) if self.turbulence else None
        return replace(self, climates=self.climates.faster(factor), turbulence=turbulence)
