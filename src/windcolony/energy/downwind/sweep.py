"""The kernel that works through a farm from its windward edge, one direction at a time.

When a turbine's turn comes, all wakes on it are summed. That gives its speed, thrust and power, and its own wake is
added to the turbines behind it that it can reach.
"""

import math
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array
from windcolony.compiled import inlined, kernel
from windcolony.energy.downwind.curves import Types, ct_and_power
from windcolony.energy.downwind.parts import FREE_AT_TARGET, LOCAL_AT_SOURCE, TOP_HAT, Parts
from windcolony.energy.downwind.wake import (
    Wake,
    add_hub_gaussian,
    begin_added_turbulence,
    begin_wake,
    gaussian_deficits,
    is_hub_gaussian,
    raise_turbulence,
    room_for_wake,
    top_hat_deficits,
)

LANES = 8


class Farm(NamedTuple):
    """Turbines i, the farm's own first, and their wind. An axis i or l along which nothing changes has length 1."""

    xs: Array
    ys: Array
    types_i: Array
    directions_rad: Array
    order_li: Array  # From windward to leeward.
    speeds_ilk: Array
    turbulence_ilk: Array
    hours_ilk: Array


class Yield(NamedTuple):
    """Of the farm's own turbines. The speeds are left out if there is no room for them."""

    energy_li: Array  # GWh a year.
    speeds_lik: Array


class Room(NamedTuple):
    """By a turbine's rank from windward."""

    along_m: Array
    across_m: Array
    reached: Array
    summed_k: Array
    added_k: Array
    wake: Wake


def room_for_sweep(turbines: int, speeds: int) -> Room:
    """With spare speeds up to a whole number of the processor's vectors, so that no loop has a slow remainder."""
    speeds += -speeds % LANES
    along_m, across_m = np.zeros((2, turbines))
    summed_k, added_k = np.zeros((2, turbines, speeds))
    return Room(along_m, across_m, np.zeros(turbines, np.uint64), summed_k, added_k, room_for_wake(speeds))


@inlined
def _row(values_ilk: Array, i: int, direction: int) -> tuple[int, int]:
    return min(i, values_ilk.shape[0] - 1), min(direction, values_ilk.shape[1] - 1)


@inlined
def _run_turbine(parts: Parts, types: Types, farm: Farm, room: Room, direction: int, rank: int, result: Yield) -> None:
    """From the wakes on a turbine to its energy, and to what its own wake starts from."""
    i, wake = farm.order_li[direction, rank], room.wake
    free_k = farm.speeds_ilk[_row(farm.speeds_ilk, i, direction)]
    ambient_k = farm.turbulence_ilk[_row(farm.turbulence_ilk, i, direction)]
    summed_k, added_k, local_k = room.summed_k[rank], room.added_k[rank], wake.speed_k
    for k in range(len(summed_k)):
        local_k[k] = math.sqrt(summed_k[k]) if parts.squared else summed_k[k]
    for k in range(len(free_k)):
        local_k[k] = free_k[k] - local_k[k] * (free_k[k] if parts.speed == FREE_AT_TARGET else 1.0)
        wake.turbulence_k[k] = ambient_k[k]
    for k in range(len(added_k) if parts.added_turbulence[0] else 0):
        wake.turbulence_k[k] = math.sqrt(wake.turbulence_k[k] ** 2 + added_k[k] ** 2)

    t, hours_k, energy_wh = farm.types_i[i], farm.hours_ilk[_row(farm.hours_ilk, i, direction)], 0.0
    for k in range(len(free_k)):
        wake.ct_k[k], power_w = ct_and_power(types, t, local_k[k])
        energy_wh += power_w * hours_k[k]
    if i < result.energy_li.shape[1]:
        result.energy_li[direction, i] = energy_wh * 1e-9
        for k in range(result.speeds_lik.shape[2]):
            result.speeds_lik[direction, i, k] = local_k[k]

    if parts.free_thrust:
        for k in range(len(free_k)):
            wake.ct_k[k], _ = ct_and_power(types, t, free_k[k])
    if parts.speed != LOCAL_AT_SOURCE:
        for k in range(len(free_k)):
            wake.speed_k[k] = 1.0 if parts.speed == FREE_AT_TARGET else free_k[k]
    for k in range(len(free_k), len(local_k)):
        wake.ct_k[k], wake.turbulence_k[k], local_k[k] = wake.ct_k[k - 1], wake.turbulence_k[k - 1], 0.0
    if parts.added_turbulence[0]:
        begin_added_turbulence(parts, wake, ambient_k)


@inlined
def _cast_wake(
    parts: Parts, types: Types, table: Array, farm: Farm, room: Room, order: Array, rank: int, widest_rotor_m: float
) -> None:
    """Add a turbine's wake to those of `order` that stand behind it."""
    wake, t = room.wake, farm.types_i[order[rank]]
    diameter_m, height_m = types.diameters_m[t], types.heights_m[t]
    reach_m, slope = begin_wake(parts, wake, diameter_m, height_m)
    along_m, across_m, count = room.along_m[rank], room.across_m[rank], np.uint64(0)
    for other in range(np.uint64(rank + 1), np.uint64(len(order))):
        room.reached[count] = other
        edge_m = reach_m + widest_rotor_m + slope * (room.along_m[other] - along_m)
        count += np.uint64(abs(room.across_m[other] - across_m) < edge_m)

    for other in room.reached[:count]:
        behind = farm.types_i[order[other]]
        downwind_m, aside_m = room.along_m[other] - along_m, room.across_m[other] - across_m
        rotor_m, behind_m = types.diameters_m[behind] / 2, types.heights_m[behind]
        offset_m = math.sqrt(aside_m**2 + (behind_m - height_m) ** 2)
        if is_hub_gaussian(parts):
            add_hub_gaussian(wake, diameter_m, downwind_m, offset_m, room.summed_k[other])
            continue
        if parts.deficit == TOP_HAT:
            top_hat_deficits(parts, wake, diameter_m, reach_m + slope * downwind_m, rotor_m, offset_m)
        else:
            mirror_offset_m = math.sqrt(aside_m**2 + (behind_m + height_m) ** 2)
            gaussian_deficits(parts, table, wake, diameter_m, downwind_m, rotor_m, offset_m, mirror_offset_m)
        summed_k = room.summed_k[other]
        for k in range(len(summed_k)):
            summed_k[k] += wake.deficit_k[k] * (wake.deficit_k[k] if parts.squared else 1.0)
        if parts.added_turbulence[0]:
            raise_turbulence(parts, wake, downwind_m / diameter_m, rotor_m, offset_m, room.added_k[other])


@kernel
def sweep(
    parts: Parts, types: Types, table: Array, farm: Farm, room: Room, first: int, end: int, result: Yield
) -> None:
    """Fill in the result for the directions from `first` to `end`. `table` holds the Gaussian's overlaps."""
    widest_rotor_m = 0.0
    for diameter_m in types.diameters_m:
        widest_rotor_m = max(widest_rotor_m, diameter_m / 2 if parts.over_rotor else 0.0)
    for direction in range(first, end):
        sine, cosine = math.sin(farm.directions_rad[direction]), math.cos(farm.directions_rad[direction])
        order, count = farm.order_li[direction], 0
        for rank, i in enumerate(order):
            room.along_m[rank] = -farm.xs[i] * sine - farm.ys[i] * cosine
            room.across_m[rank] = farm.xs[i] * cosine - farm.ys[i] * sine
            if i < result.energy_li.shape[1]:  # Fixed turbines behind the last of the farm's own don't matter.
                count = rank + 1
        room.summed_k[:count], room.added_k[:count] = 0, 0
        for rank in range(count):
            _run_turbine(parts, types, farm, room, direction, rank, result)
            _cast_wake(parts, types, table, farm, room, order[:count], rank, widest_rotor_m)
