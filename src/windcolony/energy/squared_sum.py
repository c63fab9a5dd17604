"""The wake models that the search's kernels give exactly, for turbines of one type in even wind.

Each turbine's squared deficits are summed by direction (`energy/sums`), and the energy of each sum is looked up
(`energy/response`). The gradient is the chain rule through those two steps, over the pairs that wake each other.
"""

from functools import cached_property

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.compiled import kernel
from windcolony.energy.compass import direction_slots
from windcolony.energy.deficits import Deficit
from windcolony.energy.estimate import Estimate, Estimator
from windcolony.energy.hits import Wakes, fill_squares, find_hits
from windcolony.energy.model import EnergyModel
from windcolony.energy.on_kernels import KernelModel
from windcolony.energy.plant import Plant
from windcolony.energy.response import Response, piece_at, tabulate_response
from windcolony.energy.sums import Sums


@kernel
def _loss_by_square(response: Response, squares_il: Array) -> None:
    """Replace each sum of squares by the derivative of the AEP with respect to it."""
    for i in range(squares_il.shape[0]):
        for direction in range(squares_il.shape[1]):
            deficit = np.sqrt(squares_il[i, direction])
            piece = response.pieces[piece_at(response, direction, deficit)]
            slope = response.weight_l[direction] * (piece[2] + deficit * (2 * piece[3] + 3 * deficit * piece[4]))
            squares_il[i, direction] = slope / (2 * deficit) if deficit > 1e-15 else 0.0


@kernel
def _hits_of(wakes: Wakes, sums: Sums, i: int) -> int:
    turbines = len(sums.nodes) + len(wakes.fixed)
    found = find_hits(wakes, 0, sums.hits, 0, i, sums.xs[i], sums.ys[i], sums.xs, sums.ys, i + 1, turbines)
    fill_squares(wakes, 0, sums.hits, 0, found, False)
    return found


class CompiledModel(EnergyModel):
    """A wake model that runs on the kernels."""

    plant: Plant
    exact = True

    def __init__(self, plant: Plant, deficit: Deficit) -> None:
        self.plant, self.deficit, self.fixed = plant, deficit, plant.fixed
        compass = direction_slots(plant.rose.directions_l)
        if compass is None:
            raise ValueError("the wind directions don't lie on an even compass")
        self._compass = compass

    @cached_property
    def kernels(self) -> KernelModel:
        rose, compass = self.plant.rose, self._compass
        speeds_lk, hours_lk = compass.spread(rose.speeds_lk), compass.spread(rose.probability_lk * rose.hours)
        response = tabulate_response(self.plant.turbine, self.deficit, speeds_lk, hours_lk)
        return KernelModel(self.plant, compass, [self.deficit], response)

    def compiled(self, anchor: Layout | None = None) -> KernelModel:
        return self.kernels

    @cached_property
    def _estimator(self) -> Estimator:
        return Estimator(self.plant, self._compass, self.deficit)

    def estimate(self, anchor: Layout | None = None) -> Estimate:
        """With a smooth response, which is what the mean of several models needs. It is true without an anchor."""
        return self._estimator.unanchored

    def aep_by_turbine(self, layout: Layout) -> Array:
        return self.kernels.aep_by_turbine(layout)

    def flow_cases(self, layout: Layout) -> tuple[Array, Array]:
        turbine, rose = self.plant.turbine, self.plant.rose
        directions, speeds = np.nonzero(rose.probability_lk)
        free_c = rose.speeds_lk[directions, speeds]
        deficits_ic = self.kernels.roots(layout)[:, self._compass.slots_l[directions]]
        power_ic = turbine.power_w(free_c * (1 - self.deficit.strength(turbine.ct(free_c)) * deficits_ic))
        return power_ic, rose.probability_lk[directions, speeds] * rose.hours

    def gradient(self, layout: Layout) -> Array:
        wakes, sums = self.kernels.wakes, self.kernels.sums(layout)
        _loss_by_square(wakes.response, sums.squares_il)
        loss_il = np.r_[sums.squares_il, np.zeros((len(wakes.fixed), self._compass.points))]
        everyone = np.r_[layout, wakes.fixed]
        gradient, hits = np.zeros_like(everyone), sums.hits
        for i in range(len(layout)):
            live = np.flatnonzero(hits.square[: _hits_of(wakes, sums, i)])
            other, direction = hits.other[live], hits.direction[live]
            along, across = self.deficit.slopes(hits.downwind[live], hits.crosswind[live])
            weight = (
                2 * np.sqrt(hits.square[live]) * (loss_il[i, direction] + loss_il[other, wakes.opposite[direction]])
            )
            upwind = np.c_[wakes.sines[direction], wakes.cosines[direction]]
            sideways = np.c_[upwind[:, 1], -upwind[:, 0]]
            side = np.sign(((everyone[other] - layout[i]) * sideways).sum(axis=1))
            pulls = weight[:, None] * (along[:, None] * upwind + (across * side)[:, None] * sideways)
            np.add.at(gradient, other, pulls)
            gradient[i] -= pulls.sum(axis=0)
        return gradient[: len(layout)]
