"""Wind that varies over the site, as the search's kernels take it.

A turbine's energy from one direction is its type's response in the wind of a typical place, times a weight for its own
place. The weight makes its wake losses right. What then remains to its free energy there is added as one sum.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from windcolony.arrays import Array, Points
from windcolony.compiled import inlined
from windcolony.energy.plant import Plant
from windcolony.turbine import Turbine
from windcolony.wind.inflow import Inflow

USUAL_DEFICIT = 0.1  # The weights are exact for a wake that takes this share of the speed.
MOST_CASES = 1e7  # Nodes times flow cases.
LEAST_SIDE = 25  # Nodes.
CASES_A_CALL = 1e6


class WindMap(NamedTuple):
    """By turbine type t, and by node east and north."""

    frame: tuple[float, float, float, float]  # The corner, and a cell's width and height, in metres.
    weights: Array  # (t, east, north, direction), in single precision.
    extra_gwh: Array  # (t, east, north)


EVEN_WIND = WindMap((0.0, 0.0, 1.0, 1.0), np.zeros((0, 0, 0, 0), np.float32), np.zeros((0, 0, 0)))


@inlined
def read_wind_map(wind_map: WindMap, t: int, x: float, y: float, weights_l: Array) -> float:
    """Fill in the weights of a place, and return its extra energy."""
    west, south, width, height = wind_map.frame
    weights, extra_gwh = wind_map.weights[t], wind_map.extra_gwh[t]
    u = min(max((x - west) / width, 0.0), extra_gwh.shape[0] - 1.000001)
    v = min(max((y - south) / height, 0.0), extra_gwh.shape[1] - 1.000001)
    weights_l[:] = 0
    extra = 0.0
    for i in (int(u), int(u) + 1):
        for j in (int(v), int(v) + 1):
            share, corner_l = (1 - abs(u - i)) * (1 - abs(v - j)), weights[i, j]
            extra += share * extra_gwh[i, j]
            for direction in range(len(weights_l)):
                weights_l[direction] += share * corner_l[direction]
    return extra


def _free_and_lost(turbine: Turbine, inflow: Inflow, hours: float) -> tuple[Array, Array]:
    """By point and direction: the free energy, and what a usual wake takes of it, in GWh a year."""
    free_il, waked_il = (
        np.einsum("...k,...k", turbine.power_w(inflow.speeds_ilk * left), inflow.probability_ilk) * hours * 1e-9
        for left in (1.0, 1 - USUAL_DEFICIT)
    )
    return free_il, np.maximum(free_il - waked_il, 0)


def _nodes(plant: Plant) -> tuple[Array, Array, Points]:
    """The axes, and each node's nearest point of the area's hull, since a site may have no data beyond that."""
    assert plant.area is not None
    west, south, east, north = plant.area.shape.bounds
    side = min(max(int(math.sqrt(MOST_CASES / plant.rose.speeds_lk.size)), LEAST_SIDE), plant.map_side)
    xs, ys = np.linspace(west, east, side), np.linspace(south, north, side)
    nodes = np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=-1).reshape(-1, 2)
    lines = shapely.shortest_line(plant.area.shape.convex_hull, shapely.points(nodes))
    return (
        xs,
        ys,
        np.clip(shapely.get_coordinates(lines)[::2], [west + 1e-3, south + 1e-3], [east - 1e-3, north - 1e-3]),
    )


def map_wind(plant: Plant, directions: int, slots_l: Array) -> WindMap:
    """For a compass of so many directions, among which the rose's have these slots."""
    if plant.area is None:
        return EVEN_WIND
    xs, ys, points = _nodes(plant)
    parts = np.array_split(np.arange(len(points)), math.ceil(len(points) * plant.rose.speeds_lk.size / CASES_A_CALL))
    weights = np.zeros((len(plant.types), len(points), directions), np.float32)
    extra_gwh = np.zeros((len(plant.types), len(points)))
    for t in plant.own_types:
        turbine = plant.types[t]
        (typical_free_l,), (typical_lost_l,) = _free_and_lost(turbine, plant.typical_inflow(t), plant.rose.hours)
        for part in parts:
            inflow = plant.inflow(points[part], np.full(len(part), t))
            free_il, lost_il = _free_and_lost(turbine, inflow, plant.rose.hours)
            weights_il = np.minimum(lost_il / np.maximum(typical_lost_l, 1e-30), 10)
            weights[t][np.ix_(part, slots_l)] = weights_il
            extra_gwh[t, part] = free_il.sum(axis=1) - weights_il @ typical_free_l
    frame = float(xs[0]), float(ys[0]), float(xs[1] - xs[0]), float(ys[1] - ys[0])
    shape = len(plant.types), len(xs), len(ys)
    return WindMap(frame, weights.reshape(*shape, directions), extra_gwh.reshape(shape))
