"""Several farms on one set of candidates.

A slot is a candidate for one farm, and has a key. Slots are taken from the lowest key up, passing over those whose farm
is full and those too near to one taken.
"""

from functools import cached_property

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.compiled import kernel
from windcolony.errors import InputError, counted
from windcolony.geometry.spacing import spread_order
from windcolony.placement.candidates import SLACK_M, Candidates
from windcolony.placement.rules import Rules
from windcolony.search.population import Batch


@kernel
def _take(places: Array, kinds: Array, apart_kk: Array, wanted_k: Array, ranking: Array, taken: Array) -> int:
    """Fill `taken` with slots in the order of a ranking, count `wanted_k` down, and return how many were taken."""
    count = 0
    for slot in ranking:
        kind = kinds[slot]
        if not wanted_k[kind]:
            continue
        for other in taken[:count]:
            dx, dy = places[slot, 0] - places[other, 0], places[slot, 1] - places[other, 1]
            if dx * dx + dy * dy < apart_kk[kind, kinds[other]] ** 2:
                break
        else:
            taken[count] = slot
            wanted_k[kind] -= 1
            count += 1
    return count


class FarmCandidates(Candidates):
    """A vector holds a key for each slot."""

    def __init__(self, rules: Rules, points: Points) -> None:
        super().__init__(rules, points)
        assert rules.kinds is not None
        self._kinds = rules.kinds
        self._nodes = self._nodes.only(rules.admits_by_kind(self.points, SLACK_M))
        self._kind_s, self._point_s = (np.ascontiguousarray(each) for each in np.nonzero(self._nodes.allowed_kp))
        self._places = self.points[self._point_s]
        self._apart_kk = np.maximum(rules.kinds.spacings_kk - SLACK_M, SLACK_M)
        self._counts_k = np.array([len(own) for own in rules.members])
        self.size = self.keys = len(self._places)

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        return np.r_[self.first().vectors, rng.random((count - 1, self.size))]

    def _slots(self, vector: Array) -> tuple[Array, Array]:
        """The slots taken, farm by farm, and how many each farm lacks."""
        taken, lacking_k = np.zeros(self.rules.n_turbines, np.int64), self._counts_k.copy()
        count = _take(self._places, self._kind_s, self._apart_kk, lacking_k, np.argsort(vector), taken)
        return np.sort(taken[:count]), lacking_k

    def decode(self, vectors: Array, leader: Array) -> Batch:
        chosen, missing = np.zeros((len(vectors), self.rules.n_turbines), np.int64), np.zeros(len(vectors))
        turbines = np.concatenate(self.rules.members)
        for member, vector in enumerate(vectors):
            slots, lacking_k = self._slots(vector)
            chosen[member, turbines[: len(slots)]] = self._point_s[slots]
            missing[member] = lacking_k.sum()
        return Batch(vectors, self.points[chosen].reshape(len(vectors), -1), missing, chosen)

    def _first_keys(self) -> Array:
        """Evenly spread, swept from one side, and the least contested first; then each with one farm after another."""
        spread = np.ones(self.size)
        for kind, count in enumerate(np.minimum(self._counts_k, self._nodes.counts_k)):
            if count:
                own = np.flatnonzero(self._kind_s == kind)
                spread[own[spread_order(self._places[own], count)]] = np.arange(count) / count
        angles = np.linspace(0.001, 2 * np.pi, 24, endpoint=False)
        swept = np.c_[np.cos(angles), np.sin(angles)] @ self._places.T
        rivals = (self._rivals + self._nodes.allowed_kp.sum(axis=0))[self._point_s]
        keys = np.r_[spread[None], swept, rivals + np.random.default_rng(0).random((20, self.size))]
        keys = keys.argsort(axis=1, kind="stable").argsort(axis=1) / self.size
        by_room = np.argsort(self._nodes.counts_k - self._counts_k).argsort()
        by_spacing = np.argsort(-self._apart_kk.diagonal()).argsort()
        return np.concatenate([keys, *((keys + turn[self._kind_s]) / len(turn) for turn in (by_room, by_spacing))])

    @cached_property
    def _first(self) -> Batch:
        least_k = self._counts_k
        for vector in self._first_keys():
            _, lacking_k = self._slots(vector)
            if not lacking_k.any():
                return self.decode(vector[None], np.zeros(0))
            if lacking_k.sum() < least_k.sum():
                least_k = lacking_k
        kind = int(np.argmax(least_k))
        raise InputError(
            f"{self._kinds.label(kind)}: {self._counts_k[kind]} turbines don't fit on its "
            f"{counted(int(self._nodes.counts_k[kind]), 'candidate')} at a spacing of "
            f"{self._kinds.spacings_kk[kind, kind]:g} m; the most found to fit beside the other farms is "
            f"{self._counts_k[kind] - least_k[kind]}"
        )
