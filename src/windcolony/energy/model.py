"""Energy models: what all of them offer, and the compiled one.

The compiled one sums each turbine's squared deficits by direction (`energy/sums`) and looks up the energy of each sum
(`energy/response`). Its gradient is the chain rule through those two steps, over the pairs that wake each other.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Layout, Points
from windcolony.compiled import kernel
from windcolony.energy.deficits import Deficit
from windcolony.energy.hits import NO_TABLE, Wakes, fill_squares, find_hits
from windcolony.energy.plant import Plant
from windcolony.energy.response import Response, piece_at, smooth_response, tabulate_response
from windcolony.energy.sums import Sums, empty_sums, rebuild

WakeOptions = Mapping[str, float | list[float]]
FEW_DIRECTIONS = 120  # On as few or fewer, turbines can hide between them.


class EnergyModel(ABC):
    """Layout (n, 2) to energy."""

    plant: Plant | None
    fixed: Points
    exact = False
    """Whether `compiled` gives this model's own figures, and not an estimate of them."""
    has_gradient = True
    """False if `gradient` takes differences, at two runs for each coordinate."""

    @abstractmethod
    def flow_cases(self, layout: Layout) -> tuple[Array, Array]:
        """Power in W by turbine and flow case (i, c), and the hours a year of each case (c)."""

    def compiled(self) -> "CompiledModel | None":
        """A model with kernels for the search to run on, if there is one."""
        return None

    def check(self, layout: Layout) -> None:  # noqa: B027  Most models take no short cut.
        """Compare any short cut with the library's own model at this layout, and drop it if they differ."""

    def on_all_directions(self) -> "EnergyModel | None":
        """A user's model on 360 directions, if it was given few."""
        return None

    def aep_by_turbine(self, layout: Layout) -> Array:
        """GWh a year."""
        power_ic, hours_c = self.flow_cases(layout)
        return power_ic @ hours_c * 1e-9

    def aep(self, layout: Layout) -> float:
        """GWh a year."""
        return float(self.aep_by_turbine(layout).sum())

    def gradient(self, layout: Layout) -> Array:
        """GWh a year for each metre (n, 2). By default from central differences."""
        steps = np.eye(layout.size).reshape(-1, *layout.shape) * 0.05
        return (
            np.array([self.aep(layout + step) - self.aep(layout - step) for step in steps]).reshape(layout.shape) / 0.1
        )


class Compass(NamedTuple):
    """An even number of evenly spaced directions, and which of them each direction of a rose is."""

    points: int
    slots_l: Array


def direction_slots(directions_l: Array) -> Compass | None:
    """The smallest even compass that has all directions among its points; None if there is none."""
    turns = (directions_l - directions_l[0]) % 360 / 360
    for count in range(2, 1441, 2):
        slots = np.round(turns * count)
        if np.abs(slots - turns * count).max() < 1e-8:
            slots = slots.astype(int) % count
            return Compass(count, slots) if len(set(slots)) == len(slots) else None
    return None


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
    found = find_hits(wakes, sums.hits, 0, i, sums.xs[i], sums.ys[i], sums.xs, sums.ys, i + 1, turbines)
    fill_squares(wakes, sums.hits, 0, found)
    return found


class CompiledModel(EnergyModel):
    """A wake model that runs on the kernels."""

    plant: Plant
    exact = True

    def __init__(self, plant: Plant, deficit: Deficit, factors_k: Array | None = None) -> None:
        """With `factors_k` it is an estimate: wakes are so much stronger at each speed, and its response is smooth."""
        self.plant, self.deficit, self.fixed, self.factors_k = plant, deficit, plant.fixed, factors_k
        compass = direction_slots(plant.rose.directions_l)
        if compass is None:
            raise ValueError("the wind directions don't lie on an even compass")
        self._points, self._slots = compass

    def compiled(self) -> "CompiledModel":
        return self

    @cached_property
    def wakes(self) -> Wakes:
        """The model as the kernels take it."""
        rose, count = self.plant.rose, self._points
        speeds_lk, hours_lk = np.zeros((2, count, rose.speeds_lk.shape[1]))
        speeds_lk[self._slots], hours_lk[self._slots] = rose.speeds_lk, rose.probability_lk * rose.hours
        if self.factors_k is None:
            response = tabulate_response(self.plant.turbine, self.deficit, speeds_lk, hours_lk)
        else:
            response = smooth_response(self.plant.turbine, self.strengths(speeds_lk), speeds_lk, hours_lk)
        first_rad = float(np.radians((rose.directions_l[0] + 180) % 360 - 180))
        half = first_rad + np.arange(count // 2) * 2 * np.pi / count
        sines, cosines = (np.tile(np.r_[values, -values], 4) for values in (np.sin(half), np.cos(half)))
        directions = np.arange(count, dtype=np.uint32)
        fixed = np.array(self.plant.fixed, float, order="C")
        opposite = np.roll(directions, count // 2)
        return Wakes(self.deficit.shape(), response, first_rad, sines, cosines, np.tile(directions, 4), opposite, fixed)

    def strengths(self, speeds_lk: Array) -> Array:
        """The share of each free speed that is lost for each unit of the summed deficit."""
        strengths_lk = self.deficit.strength(self.plant.turbine.ct(speeds_lk))
        return strengths_lk if self.factors_k is None else strengths_lk * self.factors_k

    def deficits(self, layout: Layout) -> Array:
        """The summed deficit of each turbine i, for each of the rose's directions l."""
        return np.sqrt(self._sums(layout).squares_il)[:, self._slots]

    def _sums(self, layout: Layout) -> Sums:
        sums = empty_sums(self.wakes, len(layout))
        sums.xs[: len(layout)], sums.ys[: len(layout)] = layout.T
        rebuild(self.wakes, NO_TABLE, sums)
        return sums

    def aep_by_turbine(self, layout: Layout) -> Array:
        return self._sums(layout).energy_il.sum(axis=1)

    def flow_cases(self, layout: Layout) -> tuple[Array, Array]:
        turbine, rose = self.plant.turbine, self.plant.rose
        directions, speeds = np.nonzero(rose.probability_lk)
        free_c = rose.speeds_lk[directions, speeds]
        deficits_ic = self.deficits(layout)[:, directions]
        power_ic = turbine.power_w(free_c * (1 - self.strengths(rose.speeds_lk)[directions, speeds] * deficits_ic))
        return power_ic, rose.probability_lk[directions, speeds] * rose.hours

    def gradient(self, layout: Layout) -> Array:
        wakes, sums = self.wakes, self._sums(layout)
        _loss_by_square(wakes.response, sums.squares_il)
        loss_il = np.r_[sums.squares_il, np.zeros((len(wakes.fixed), self._points))]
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
