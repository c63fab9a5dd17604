"""A resolved study's wind, as the energy models take it."""

from dataclasses import replace

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.study.inline_wind import record_of
from windcolony.study.wind_spec import WindSpec
from windcolony.turbine import Turbine
from windcolony.wind.climate import USUAL_TURBULENCE, Interpolation, Resolution, Rose
from windcolony.wind.inflow import Inflow, InflowAt


class SiteWind:
    """`climate` is the wind at the middle of the site, at `height_m`: the hub of the study's turbine.

    Where the wind varies, all places share the rose's directions and speeds, and each has its own probabilities.
    Other hub heights have other speeds, with the same probabilities and turbulence.
    """

    def __init__(self, spec: WindSpec, height_m: float) -> None:
        self.spec, self.height_m = spec, height_m
        self.record = record_of(spec, height_m)
        self.climate = self.record.climate
        self.interpolation: Interpolation = spec.interpolation or "nearest"

    @property
    def varies_over_site(self) -> bool:
        return self.record.field is not None

    @property
    def turbulence_intensity(self) -> float:
        """One figure for all flow cases, weighted by their energy. A rose has its own if they differ."""
        return self.record.turbulence_intensity or USUAL_TURBULENCE

    def rose(self, resolution: Resolution) -> Rose:
        rose = self.climate.rose(resolution, self.spec.hours_per_year, self.interpolation)
        if turbulence := self.record.turbulence:
            return replace(rose, turbulence_lk=turbulence.at(rose.directions_l, rose.speeds_lk, self.interpolation))
        return rose

    def _speed_factors(self, heights_m: Array) -> Array:
        """The speed at these heights over that of the rose, by (i, 1, 1). One factor stands for all that are equal."""
        shear = self.record.heights.shear
        factors = (heights_m / self.height_m) ** (shear.exponent if shear else 0.0)
        return (factors[:1] if (factors == factors[:1]).all() else factors)[:, None, None]

    def inflow_at(self, resolution: Resolution, heights_m: list[float]) -> InflowAt | None:
        """The wind by place and height, on the rose's cases. None if the rose holds everywhere at these heights."""
        field = self.record.field
        if field is None and (self._speed_factors(np.array(heights_m)) == 1).all():
            return None
        rose = self.rose(resolution)
        turbulence_lk = np.full((1, 1), self.turbulence_intensity) if rose.turbulence_lk is None else rose.turbulence_lk

        def inflow(points: Points, heights_m: Array) -> Inflow:
            speeds, probability, turbulence = rose.speeds_lk[None], rose.probability_lk[None], turbulence_lk[None]
            if field:
                mix = field.places.weights(points).mix
                climates = field.climates.mixed(mix)
                probability = climates.probabilities(resolution, self.interpolation)
                if resolution == "sector-mean":
                    speeds = climates.mean_speeds()[..., None]
                if field.turbulence:
                    turbulence = field.turbulence.mixed(mix).at(rose.directions_l, rose.speeds_lk, self.interpolation)
            return Inflow(speeds * self._speed_factors(np.asarray(heights_m)), probability, turbulence)

        return inflow

    def in_air(self, turbine: Turbine) -> Turbine:
        """The turbine with the curves that it has at the site's air density."""
        return turbine.at_density(self.spec.air_density) if self.spec.air_density else turbine
