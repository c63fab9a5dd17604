"""All that a layout's energy depends on but the wake model: turbines, neighbours and wind."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from windcolony.arrays import Array, Layout, Points
from windcolony.errors import InputError, counted
from windcolony.geometry.area import Area
from windcolony.turbine import Turbine
from windcolony.wind.climate import USUAL_TURBULENCE, Rose
from windcolony.wind.inflow import Inflow, InflowAt


@dataclass(frozen=True, eq=False)
class Fleet:
    """Turbine types, and the index of each turbine's: for the farm's own i, and for the fixed ones j."""

    types: tuple[Turbine, ...]
    own_i: Array
    fixed_j: Array

    @staticmethod
    def of(own: Sequence[Turbine], fixed: Sequence[Turbine]) -> "Fleet":
        """From each turbine's type. The first turbine's type comes first."""
        types: list[Turbine] = []
        index_of: dict[int, int] = {}
        for turbine in {id(each): each for each in (*own, *fixed)}.values():
            if not any(turbine.equals(other) for other in types):
                types.append(turbine)
            index_of[id(turbine)] = next(index for index, other in enumerate(types) if turbine.equals(other))
        own_i, fixed_j = (np.array([index_of[id(each)] for each in group], np.int64) for group in (own, fixed))
        return Fleet(tuple(types), own_i, fixed_j)


@dataclass(frozen=True, eq=False)
class Plant:
    """Without a `fleet` all turbines are of one type, and without `inflow_at` all stand in the wind of the rose.

    With them, `turbine` is the fleet's first type and `rose` the wind of a typical place. `area` is where the farm's
    own turbines may stand, and is given only if the wind changes from place to place.
    """

    turbine: Turbine
    rose: Rose
    fixed: Points = field(default_factory=lambda: np.zeros((0, 2)))
    fleet: Fleet | None = None
    inflow_at: InflowAt | None = None
    area: Area | None = None
    map_side: int = 65  # The most nodes along a side of the wind's map.

    @property
    def types(self) -> tuple[Turbine, ...]:
        return self.fleet.types if self.fleet else (self.turbine,)

    @property
    def own_types(self) -> list[int]:
        """The types among the farm's own turbines."""
        return np.unique(self.fleet.own_i).tolist() if self.fleet else [0]

    @property
    def is_plain(self) -> bool:
        """Whether it has one type of turbine, in wind that is the same everywhere."""
        return len(self.types) == 1 and self.inflow_at is None

    def with_constant_ct(self, ct: float) -> "Plant":
        types = tuple(replace(each, ct_speeds_m_s=np.array([0.0, 200.0]), cts=np.full(2, ct)) for each in self.types)
        return replace(self, turbine=types[0], fleet=self.fleet and replace(self.fleet, types=types))

    def fleet_ct(self, speeds_m_s: Array) -> Array:
        """The highest thrust coefficient of any type."""
        return np.max([turbine.ct(speeds_m_s) for turbine in self.types], axis=0)

    def types_of(self, n_turbines: int) -> Array:
        """The type of each of so many of the farm's own turbines, and then of each fixed one."""
        if self.fleet is None:
            return np.zeros(n_turbines + len(self.fixed), np.int64)
        own_i = self.fleet.own_i
        if not own_i.any():
            own_i = np.zeros(n_turbines, np.int64)
        if len(own_i) != n_turbines:
            raise InputError(f"the turbines differ in type, so a layout needs {counted(len(own_i), 'turbine')}")
        return np.r_[own_i, self.fleet.fixed_j]

    def inflow(self, points: Points, types_i: Array, turbulence_intensity: float = USUAL_TURBULENCE) -> Inflow:
        """The free wind at turbines of these types. The intensity holds where the wind has none of its own."""
        if self.inflow_at:
            return self.inflow_at(points, np.array([turbine.hub_height_m for turbine in self.types])[types_i])
        rose = self.rose
        turbulence_lk = np.full((1, 1), turbulence_intensity) if rose.turbulence_lk is None else rose.turbulence_lk
        return Inflow(rose.speeds_lk[None], rose.probability_lk[None], turbulence_lk[None])

    def typical_inflow(self, t: int, turbulence_intensity: float = USUAL_TURBULENCE) -> Inflow:
        """The wind at the hub of type t, somewhere well inside the area. Its values have the rose's shape."""
        place = np.array(self.area.shape.representative_point().coords) if self.area else np.zeros((1, 2))
        inflow = self.inflow(place, np.array([t]), turbulence_intensity)
        return Inflow(*(np.broadcast_to(values, (1, *self.rose.speeds_lk.shape)) for values in inflow))

    @cached_property
    def free_aep_gwh(self) -> float:
        """The AEP of one turbine of the first type that stands alone, in the wind of the rose."""
        rose = self.rose
        return float((self.turbine.power_w(rose.speeds_lk) * rose.probability_lk).sum() * rose.hours * 1e-9)

    def aep_by_turbine(self, layout: Layout, lost_ilk: Array | None) -> Array:
        """GWh a year of each of the farm's own turbines, if they lose these shares of their free speeds."""
        types_i, aep_gwh = self.types_of(len(layout))[: len(layout)], np.zeros(len(layout))
        for t in self.own_types:
            chosen = types_i == t
            inflow = self.inflow(layout[chosen], types_i[chosen])
            left_ilk = 1.0 if lost_ilk is None else 1 - lost_ilk[chosen]
            power_ilk = self.types[t].power_w(inflow.speeds_ilk * left_ilk)
            aep_gwh[chosen] = (power_ilk * inflow.probability_ilk).sum(axis=(1, 2)) * self.rose.hours * 1e-9
        return aep_gwh

    def free_aep_by_turbine(self, layout: Layout) -> Array:
        """What each would yield without any wakes."""
        return np.full(len(layout), self.free_aep_gwh) if self.is_plain else self.aep_by_turbine(layout, None)
