"""The mean energy of several wake models. A layout that gains under all of them exploits the flaws of none.

On the kernels each model keeps its own sums, on its own copy of one compass.
"""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from windcolony.arrays import Array, Layout
from windcolony.energy.compass import direction_slots
from windcolony.energy.estimate import Estimate
from windcolony.energy.model import EnergyModel
from windcolony.energy.on_kernels import NO_CHAINS, KernelModel
from windcolony.energy.response import SAMPLED_ROOTS, smooth_response
from windcolony.energy.wind_map import EVEN_WIND, WindMap
from windcolony.geometry.area import Area


def _points_deg(estimate: Estimate) -> Array:
    points = estimate.compass.points
    return ((estimate.plant.rose.directions_l[0] + np.arange(points) * 360 / points) % 360).round(7)


def _spread(values: Array, slots: Array, points: int, axis: int) -> Array:
    """Values by the points of one compass, on a finer one."""
    spread = np.zeros((*values.shape[:axis], points, *values.shape[axis + 1 :]), values.dtype)
    np.moveaxis(spread, axis, 0)[slots] = np.moveaxis(values, axis, 0)
    return spread


def _axes(wind_map: WindMap) -> list[Array]:
    west, south, width, height = wind_map.frame
    _, columns, rows = wind_map.extra_gwh.shape
    return [west + width * np.arange(columns), south + height * np.arange(rows)]


def _on_nodes_of(finest: WindMap, wind_map: WindMap, points: int) -> WindMap:
    if not wind_map.weights.size:
        return WindMap(finest.frame, np.ones((*finest.extra_gwh.shape, points), np.float32), 0 * finest.extra_gwh)
    if wind_map.frame == finest.frame:
        return wind_map
    nodes = np.stack(np.meshgrid(*_axes(finest), indexing="ij"), axis=-1)
    weights, extra_gwh = (
        np.array(
            [
                RegularGridInterpolator(_axes(wind_map), each, bounds_error=False, fill_value=None)(nodes)
                for each in by_type
            ]
        )
        for by_type in (wind_map.weights, wind_map.extra_gwh)
    )
    return WindMap(finest.frame, weights.astype(np.float32), extra_gwh)


def _joined_maps(estimates: Sequence[Estimate], slots_m: Sequence[Array], points: int) -> WindMap:
    finest = max((each.wind_map for each in estimates), key=lambda wind_map: wind_map.extra_gwh.size)
    if not finest.weights.size:
        return EVEN_WIND
    maps = [_on_nodes_of(finest, each.wind_map, each.compass.points) for each in estimates]
    weights = [_spread(each.weights, slots, points, axis=3) for each, slots in zip(maps, slots_m)]
    return WindMap(finest.frame, np.concatenate(weights, axis=3), np.sum([each.extra_gwh for each in maps], axis=0))


def summed_on_kernels(estimates: Sequence[Estimate], n_turbines: int) -> KernelModel | None:
    """None unless they agree on the turbines' types, and all their directions lie on one even compass."""
    first = estimates[0]
    directions_deg = np.array(list(dict.fromkeys(np.concatenate([_points_deg(each) for each in estimates]))))
    compass = direction_slots(directions_deg)
    types_i = first.plant.types_of(n_turbines)
    if compass is None or any(not np.array_equal(each.plant.types_of(n_turbines), types_i) for each in estimates):
        return None
    slot_of, points = dict(zip(directions_deg, compass.slots_l)), compass.points
    slots_m = [np.array([slot_of[degrees] for degrees in _points_deg(each)]) for each in estimates]
    energies_tld = [_spread(each.energies_tld, slots, points, axis=1) for each, slots in zip(estimates, slots_m)]
    chains = [
        _spread(each.chains, slots, points, axis=0) if len(each.chains) else np.zeros((points, 2))
        for each, slots in zip(estimates, slots_m)
    ]
    return KernelModel(
        first.plant,
        compass,
        [each.deficit for each in estimates],
        smooth_response(np.concatenate(energies_tld, axis=1).reshape(-1, len(SAMPLED_ROOTS))),
        _joined_maps(estimates, slots_m, points),
        np.concatenate(chains) if np.any(chains) else NO_CHAINS,
    )


class MeanModel(EnergyModel):
    """Its plant is the first model's."""

    def __init__(self, models: Sequence[EnergyModel]) -> None:
        self.models, self.plant, self.fixed = list(models), models[0].plant, models[0].fixed
        self.has_gradient = all(model.has_gradient for model in models)

    def flow_cases(self, layout: Layout) -> tuple[Array, Array]:
        """All models' cases, as if each held for its share of the year."""
        powers, hours = zip(*(model.flow_cases(layout) for model in self.models))
        return np.concatenate(powers, axis=1), np.concatenate(hours) / len(self.models)

    def aep_by_turbine(self, layout: Layout) -> Array:
        return np.mean([model.aep_by_turbine(layout) for model in self.models], axis=0)

    def aep(self, layout: Layout) -> float:
        return float(np.mean([model.aep(layout) for model in self.models]))

    def gradient(self, layout: Layout) -> Array:
        return np.mean([model.gradient(layout) for model in self.models], axis=0)

    def check(self, layout: Layout) -> bool:
        agreed = [model.check(layout) for model in self.models]
        return all(agreed)

    def confine(self, area: Area) -> None:
        for model in self.models:
            model.confine(area)

    def compiled(self, anchor: Layout | None = None) -> KernelModel | None:
        estimates = [estimate for model in self.models if (estimate := model.estimate(anchor))]
        if len(estimates) < len(self.models):
            return None
        fleets = [each.plant.fleet for each in estimates if each.plant.fleet]
        n_turbines = len(fleets[0].own_i) if fleets else 1
        return summed_on_kernels([each.times(1 / len(estimates)) for each in estimates], n_turbines)

    def on_all_directions(self) -> EnergyModel | None:
        finer = [model.on_all_directions() for model in self.models]
        return MeanModel([fine or model for fine, model in zip(finer, self.models)]) if any(finer) else None
