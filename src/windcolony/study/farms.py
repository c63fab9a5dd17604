"""A resolved study's farms, and the rules that their turbines keep."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.cables.design import Electrical
from windcolony.geometry.area import Area
from windcolony.placement.kinds import Kinds
from windcolony.placement.modes import in_metres
from windcolony.placement.rules import Rules
from windcolony.study import inline
from windcolony.study.spec import FIXED_TURBINES, ShapeSpec, Spec
from windcolony.turbine import Turbine


@dataclass(frozen=True, eq=False)
class Farm:
    """Turbines of one type. `layout` is the one that the study gives, which may be empty or of another size."""

    name: str
    turbine: Turbine
    n_turbines: int
    layout: Points
    fixed: bool = False
    boundary: ShapeSpec | None = None
    electrical: Electrical | None = None  # Only if it has a network of its own.
    keys: tuple[str | int, ...] = ()  # Where it stands in the study file. None lead to a study's only farm.


def farms_of(spec: Spec) -> list[Farm]:
    """In the study's order, and then its `fixed_turbines`. A study without `farms` is one farm."""
    farms = []
    for index, farm in enumerate(spec.farms or ()):
        assert farm.name and farm.turbine and farm.n_turbines  # A resolved study has them.
        turbine, layout = inline.turbine_of(farm.turbine), inline.points_of(farm.layout)
        boundary = farm.boundary or spec.site.boundary
        keys = ("farms", index)
        farms.append(Farm(farm.name, turbine, farm.n_turbines, layout, farm.fixed, boundary, farm.electrical, keys))
    turbine = inline.turbine_of(spec.main_turbine)
    if not farms:
        layout = inline.points_of(spec.layout)
        farms.append(Farm(spec.name or "study", turbine, spec.n_turbines or 1, layout, boundary=spec.site.boundary))
    if spec.fixed_turbines:
        layout = inline.points_of(spec.fixed_turbines)
        farms.append(Farm(FIXED_TURBINES, turbine, len(layout), layout, fixed=True, keys=(FIXED_TURBINES,)))
    return farms


def turbines_of(farms: Sequence[Farm]) -> list[Turbine]:
    """The type of each turbine of these farms."""
    return [farm.turbine for farm in farms for _ in range(farm.n_turbines)]


def layouts_of(farms: Sequence[Farm]) -> Points:
    """The given layouts, one after the other."""
    return np.concatenate([np.zeros((0, 2)), *(farm.layout for farm in farms)])


def owners_of(farms: Sequence[Farm]) -> Array:
    """For each turbine, the index of its farm among these."""
    return np.repeat(np.arange(len(farms)), [farm.n_turbines for farm in farms])


def rules_of(
    moving: Sequence[Farm], fixed: Sequence[Farm], areas: Sequence[Area], whole: Area, min_spacing: float | str
) -> Rules:
    """Each moving farm keeps to its area. A spacing in rotor diameters follows the larger rotor of a pair."""
    spacings_k = np.array([in_metres(min_spacing, farm.turbine.rotor_diameter_m) for farm in moving])
    fixed_spacings_j = np.array([in_metres(min_spacing, each.rotor_diameter_m) for each in turbines_of(fixed)])
    least_m = float(spacings_k.min())
    owners_i = owners_of(moving)
    several, names = len(moving) > 1, [farm.name for farm in moving]
    return Rules(
        whole,
        len(owners_i),
        least_m,
        layouts_of(fixed),
        kinds=Kinds(areas, np.maximum.outer(spacings_k, spacings_k), names=names) if several else None,
        kind_i=owners_i if several else None,
        fixed_spacings_m=fixed_spacings_j if (fixed_spacings_j > least_m).any() else None,
    )
