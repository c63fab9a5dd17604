"""From TOPFARM's boundaries and spacings, and the bounds of x and y, to the rules that layouts are repaired into."""

import itertools
import math
from dataclasses import replace

import numpy as np
import shapely

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.geometry.area import Area
from windcolony.placement.kinds import Kinds
from windcolony.placement.rules import Rules
from windcolony.plugins.openmdao_internals import Variable
from windcolony.plugins.topfarm_internals import Boundary, Spacing


def _frame(x: Variable, y: Variable, spacing_m: float) -> tuple[Array, Array]:
    """Each turbine's least and greatest x and y. With no boundary and no bounds, the start gives the site's scale."""
    low, high = np.column_stack([x.lower, y.lower]), np.column_stack([x.upper, y.upper])
    start = np.column_stack([x.start, y.start])
    reach_m = max(np.ptp(start, axis=0).max(), spacing_m * math.sqrt(len(start)))
    if reach_m > 0:
        low = np.where(np.isfinite(low), low, np.minimum(start.min(axis=0), high) - reach_m)
        high = np.where(np.isfinite(high), high, np.maximum(start.max(axis=0), low) + reach_m)
    return low, high


def _common_area(areas: list[Area], frame: Array) -> Area:
    if not areas:
        return Area(shapely.box(*frame))
    area = areas[0].within(shapely.box(*(frame + np.array([-1e-6, -1e-6, 1e-6, 1e-6]))))
    for other in areas[1:]:
        area = area.within(other.shape)
    return area


def _kinds(boundaries: list[Boundary], spacings: list[Spacing], frame: Array) -> Kinds:
    counts = [len(each.areas) for each in boundaries if each.by_type] + [
        len(each.metres) for each in spacings if each.by_type
    ]
    types = min(counts, default=1)
    farms = max((len(each.areas) for each in boundaries if each.farm_i is not None), default=1)
    areas = []
    for farm, turbine_type in itertools.product(range(farms), range(types)):
        own = []
        for boundary in boundaries:
            if boundary.by_type:
                own.append(boundary.areas[turbine_type])
            else:
                own.append(boundary.areas[0 if boundary.farm_i is None else farm])
        areas.append(_common_area(own, frame))
    spacings_kk = np.zeros((len(areas), len(areas)))
    for spacing in spacings:
        metres_k = np.tile(np.broadcast_to(spacing.metres[:types], types), farms)
        spacings_kk = np.maximum(spacings_kk, (metres_k[:, None] + metres_k) / 2)
    return Kinds(areas, spacings_kk, types)


def rules_of(
    x: Variable, y: Variable, boundaries: list[Boundary], spacings: list[Spacing], types_i: Array
) -> Rules | None:
    """None if nothing bounds the turbines or gives a scale. Bounds that differ by turbine become boxes."""
    low, high = np.column_stack([x.lower, y.lower]), np.column_stack([x.upper, y.upper])
    if not boundaries:
        low, high = _frame(x, y, max((each.metres.max() for each in spacings), default=0.0))
        if not np.isfinite(np.r_[low, high]).all():
            return None
    boxes = np.clip(np.c_[low, high], -1e30, 1e30)
    own_boxes = bool(np.ptp(boxes, axis=0).any() or (high - low < 1e-3).any())
    margin_m = 1 if own_boxes else 0  # Boxes that pin all turbines to one line leave no area.
    frame = np.clip(np.r_[low.min(axis=0) - margin_m, high.max(axis=0) + margin_m], -1e9, 1e9)
    kinds = _kinds(boundaries, spacings, frame)
    if (low > high).any() or any(area.shape.is_empty for area in kinds.areas):
        which = "" if len(kinds.areas) == 1 else ", for one of the farms or the turbine types"
        raise InputError(f"the bounds of '{x.name}' and '{y.name}' and the boundary have no area in common{which}")
    rules = Rules(kinds.areas[0], len(boxes), float(kinds.spacings_kk.min()), boxes=boxes if own_boxes else None)
    if len(kinds.areas) == 1:
        return rules
    farm_i = next((each.farm_i for each in boundaries if each.farm_i is not None), np.zeros(len(boxes), int))
    whole = Area(shapely.union_all([area.shape for area in kinds.areas]))
    return replace(rules, area=whole, kinds=kinds, kind_i=farm_i * kinds.types).with_types(types_i)
