"""All that a layout's energy depends on but the wake model: turbines, neighbours and wind."""

from collections.abc import Sequence
from dataclasses import dataclass, field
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

    @property
    def types(self) -> tuple[Turbine, ...]:
        return self.fleet.types if self.fleet else (self.turbine,)

    @property
    def is_plain(self) -> bool:
        """Whether it has one type of turbine, in wind that is the same everywhere."""
        return len(self.types) == 1 and self.inflow_at is None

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

    @cached_property
    def free_aep_gwh(self) -> float:
        """The AEP of one turbine of the first type that stands alone, in the wind of the rose."""
        rose = self.rose
        return float((self.turbine.power_w(rose.speeds_lk) * rose.probability_lk).sum() * rose.hours * 1e-9)

    def free_aep_by_turbine(self, layout: Layout) -> Array:
        """What each of the farm's own turbines would yield without any wakes, in GWh a year."""
        if self.is_plain:
            return np.full(len(layout), self.free_aep_gwh)
        types_i, free_gwh = self.types_of(len(layout))[: len(layout)], np.zeros(len(layout))
        for index in np.unique(types_i):
            chosen = types_i == index
            inflow = self.inflow(layout[chosen], types_i[chosen])
            power_ilk = self.types[index].power_w(inflow.speeds_ilk)
            free_gwh[chosen] = (power_ilk * inflow.probability_ilk).sum(axis=(1, 2)) * self.rose.hours * 1e-9
        return free_gwh
