"""Telling which farm each turbine of a given layout belongs to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from windcolony.arrays import Array, Points
from windcolony.errors import InputError, counted, unknown
from windcolony.files.account import listed, note

ON_THE_EDGE_M = 1.0  # Published layouts are rounded, and may stand a little outside their zones.
MOSTLY = 0.8  # With this share of the turbines in their own zones, the others are strays and the order holds.


class Zone(NamedTuple):
    """A moving farm, as far as its count and its boundary are known."""

    name: str
    n_turbines: int | None
    lease: shapely.Geometry | None


def _by_name(labels: Sequence[str], zones: Sequence[Zone], fixed_names: Sequence[str]) -> Array | None:
    """None if the labels are not this study's names at all."""
    owners = {zone.name.lower(): index for index, zone in enumerate(zones)}
    owners |= {name.lower(): -1 for name in fixed_names}
    strange = [label for label in labels if label.lower() not in owners]
    if len(strange) == len(labels):
        note(f"the farms that it names are not the study's, so the names are not used: {listed(sorted(set(labels)))}")
        return None
    if strange:
        raise InputError(unknown("farm", strange[0], [zone.name for zone in zones]))
    if left_out := sorted({label for label in labels if owners[label.lower()] < 0}):
        note(f"the turbines of fixed farms are taken from the study, and not from here: {listed(left_out)}")
    return np.array([owners[label.lower()] for label in labels])


def _by_order_or_zone(points: Points, zones: Sequence[Zone]) -> Array:
    counts = [zone.n_turbines or 0 for zone in zones]
    outside_ik = np.nan_to_num(shapely.distance(shapely.points(points)[:, None], [zone.lease for zone in zones]))
    nearest_ik = outside_ik <= outside_ik.min(axis=1, keepdims=True) + ON_THE_EDGE_M
    by_zone = outside_ik.argmin(axis=1)
    overlap = bool((nearest_ik.sum(axis=1) > 1).any())
    if all(counts) and sum(counts) == len(points):
        by_order = np.repeat(np.arange(len(zones)), counts)
        at_home = nearest_ik[np.arange(len(points)), by_order]
        if at_home.all() and not overlap:
            return by_order
        zones_fit = np.bincount(by_zone, minlength=len(zones)).tolist() == counts
        if at_home.all() or (not zones_fit and (overlap or at_home.mean() >= MOSTLY)):
            note("it names no farms, so its turbines are taken in the order of the study's farms")
            return by_order
    elif overlap:
        raise InputError(
            f"the farms' boundaries don't tell whose its {counted(len(points), 'turbine')} are; add a column 'farm'"
        )
    note("it names no farms, so each turbine goes to the farm in whose boundary it stands")
    return by_zone


def owners_in(points: Points, labels: Sequence[str] | None, zones: Sequence[Zone], fixed_names: Sequence[str]) -> Array:
    """Each point's index among the zones, or -1 for a fixed farm's: by its label, else by order, else by place."""
    owners_i = _by_name(labels, zones, fixed_names) if labels else None
    if owners_i is None:
        owners_i = _by_order_or_zone(points, zones) if len(zones) > 1 else np.zeros(len(points), int)
    for index, zone in enumerate(zones):
        if index not in owners_i:
            raise InputError(f"it has no turbine of the farm '{zone.name}'")
    return owners_i
