"""A resolved study's wind, as the energy models take it."""

from windcolony.study.inline_wind import climate_of
from windcolony.study.wind_spec import WindSpec
from windcolony.turbine import Turbine
from windcolony.wind.climate import USUAL_TURBULENCE, Resolution, Rose
from windcolony.wind.inflow import InflowAt


class SiteWind:
    """`climate` is the wind at the middle of the site, at `height_m`: the hub of the study's turbine."""

    def __init__(self, spec: WindSpec, height_m: float) -> None:
        self.spec, self.height_m = spec, height_m
        self.climate = climate_of(spec)

    @property
    def varies_over_site(self) -> bool:
        return False

    @property
    def turbulence_intensity(self) -> float:
        """One figure for all flow cases. A rose has its own if they differ."""
        return self.spec.turbulence_intensity or USUAL_TURBULENCE

    def rose(self, resolution: Resolution) -> Rose:
        return self.climate.rose(resolution, self.spec.hours_per_year)

    def inflow_at(self, resolution: Resolution, heights_m: list[float]) -> InflowAt | None:
        """The wind by place and height, on the rose's cases. None if the rose holds everywhere at these heights."""
        return None

    def in_air(self, turbine: Turbine) -> Turbine:
        """The turbine with the curves that it has at the site's air density."""
        return turbine
