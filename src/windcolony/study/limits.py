"""A study's limits on a turbine's neighbours, and what a result says of its turbulence."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array
from windcolony.cables.design import turbine_id
from windcolony.energy.turbulence import CLASSES, class_for, reference_intensity
from windcolony.errors import InputError, counted
from windcolony.placement.limits import Ellipse
from windcolony.placement.modes import in_metres
from windcolony.placement.rules import TOLERANCE_M, TURBULENCE_M
from windcolony.study.farms import Farm
from windcolony.study.limits_spec import EllipseSpec

MOST_ELONGATION = 100


class LeastSpacing(NamedTuple):
    """`length` holds in all directions, in metres or in rotor diameters. An ellipse has it as its short axis."""

    length: float | str
    ellipse: Ellipse | None = None


def least_spacing_of(given: EllipseSpec | float | str, farms: Sequence[Farm]) -> LeastSpacing:
    if not isinstance(given, EllipseSpec):
        return LeastSpacing(given)
    assert given.bearing is not None
    diameters_m = {farm.turbine.rotor_diameter_m for farm in farms}
    if len(diameters_m) > 1 and isinstance(given.along, str) != isinstance(given.across, str):
        raise InputError("the rotors differ in size, so give along and across both in D, or both in metres")
    ratio = in_metres(given.along, max(diameters_m)) / in_metres(given.across, max(diameters_m))
    if not 1 / MOST_ELONGATION <= ratio <= MOST_ELONGATION:
        raise InputError(f"one axis is over {MOST_ELONGATION} times the other; a plain number is metres, and 5D rotors")
    if ratio == 1:
        return LeastSpacing(given.across)
    if ratio > 1:
        return LeastSpacing(given.across, Ellipse(given.bearing, ratio))
    return LeastSpacing(given.along, Ellipse(given.bearing + 90, 1 / ratio))


def limit_in_words(limit: float | str) -> str:
    return f"class {limit} ({CLASSES[limit]:g})" if isinstance(limit, str) else f"{limit:g}"


def too_turbulent(turbulence_i: Array, limit: float | str) -> Array:
    """Which turbines break a limit, with the tolerance that the search has."""
    return turbulence_i > reference_intensity(limit) * (1 + TOLERANCE_M / TURBULENCE_M)


def turbulence_warnings(turbulence_i: Array, ambient: float, limit: float | str | None) -> list[str]:
    """If the study's own limit is broken; or, where it has none, class A."""
    passed = "A" if limit is None else limit
    count = int(too_turbulent(turbulence_i, passed).sum())
    if not count:
        return []
    verb = "passes" if limit is None else "breaks max_turbulence,"
    text = (
        f"the effective turbulence {verb} {limit_in_words(passed)} at {counted(count, 'turbine')}, "
        f"with up to {turbulence_i.max():.3f} at {turbine_id(int(np.argmax(turbulence_i)))}"
    )
    if ambient >= reference_intensity(passed):
        milder = class_for(ambient)
        advice = f"set max_turbulence: {milder}, or " if milder else ""
        return [f"{text}; the ambient turbulence alone needs {ambient:.3f}, so {advice}check wind.turbulence_intensity"]
    return [f"{text}; with max_turbulence: A, a search keeps to that class" if limit is None else text]
