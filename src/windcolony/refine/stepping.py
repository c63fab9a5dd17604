"""The stage that refines a design when each evaluation is dear: one small change at a time, chosen with care."""

from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Layout, Points
from windcolony.compiled import random_state
from windcolony.placement.base import Nodes
from windcolony.placement.limits import settle_limits
from windcolony.placement.moves import draw_moves
from windcolony.placement.space import DesignSpace
from windcolony.refine.pair_model import PairModel
from windcolony.search.engine import Search, Stage
from windcolony.search.scores import VIOLATION, Score, merit

DRAWS = 32  # Feasible places that the pair model chooses from, for one evaluation.
UNGUIDED = 0.15  # The share of moves that it has hardly a say in, so that it keeps learning.
JUMPS = 0.4
SWAPS = 0.5  # Of the moves of several whole numbers. A swap of two turbines' types keeps the farm's capacity.
HOT, COLD = 0.1, 0.002  # In units of the mean change of cost in a jump.


class Move(NamedTuple):
    design: Array
    jump: bool = False
    change: Array | None = None  # Of the pair model's features, if a turbine moved.
    expected_rise: float = 0.0


class Stepping(Stage):
    """Evaluates a few moves at a time, which workers can share, and takes the best by Metropolis's rule.

    Other moves of the batch that gained are tried again on top of it. With `heat` zero, only gains are taken.
    Without `turbines`, only the other variables move.
    """

    saved = (*Stage.saved, "design", "score", "step_m", "scale", "again", "model")

    def __init__(
        self, share: float, quota: float, space: DesignSpace, heat: float = 1.0, turbines: bool = True
    ) -> None:
        super().__init__(share, quota)
        self.space, self.heat, self.turbines = space, heat, turbines
        self.design, self.score = np.zeros(0), Score(0.0, 0.0)  # Where the walk stands.
        self.again = np.zeros((0, 0))  # Changes to try again, with NaN for the entries that stay.
        self.step_m = self.scale = 0.0
        self._seen: set[bytes] = set()
        self.model: PairModel | None = None
        if space.placement:
            rules = space.placement.rules
            self.step_m = rules.pitch_m / (3 if heat else 30)
            self.model = PairModel(max(rules.spacing_m, rules.pitch_m / 4), rules.pitch_m * np.sqrt(rules.n_turbines))

    def expected_rises(self, layout: Layout, i: int, places: Points) -> Array:
        """What is known beforehand of the cost's rise with turbine i at each place. The pair model learns the rest."""
        return np.zeros(len(places))

    def _move_turbine(self, rng: np.random.Generator, nodes: Nodes) -> Move:
        assert self.model
        rules, layout = self.space.placement_at(self.design).rules, self.space.layout_of(self.design)
        i = int(rng.integers(len(layout)))
        jump = bool(rng.random() < JUMPS * (1 if self.heat else 0.2))
        places = np.zeros((DRAWS if rng.random() > UNGUIDED else 2, 2))
        everyone = np.r_[layout, rules.fixed]
        xs, ys = everyone.T.copy()
        node = int(np.argmin(np.abs(nodes.points - layout[i]).sum(axis=1))) if len(nodes.points) else 0
        steps_m = np.full(len(places), 0.0 if jump else self.step_m)
        limits = rules.new_limits()
        if limits.active:
            settle_limits(limits, layout.copy(), xs, ys)
        draw_moves(rules.for_kernels, limits, nodes, xs, ys, i, node, steps_m, random_state(rng), places)
        places = places[np.abs(places - layout[i]).sum(axis=1) > 1e-3]
        design = self.design.copy()
        if not len(places):
            return Move(design)
        features = self.model.features(np.r_[layout[[i]], places], np.delete(everyone, i, axis=0))
        expected = self.expected_rises(layout, i, places)
        best = int(np.argmin(expected + self.model.predict(features[1:])))
        design[2 * i : 2 * i + 2] = places[best]
        return Move(design, jump, features[1 + best] - features[0], expected[best])

    def _move_variable(self, rng: np.random.Generator) -> Move:
        space, design = self.space, self.design.copy()
        others = design[space.layout_size :]
        count = rng.geometric(0.5) if space.integer.all() else rng.integers(1, 3)
        picked = rng.choice(len(others), size=min(int(count), len(others)), replace=False)
        if space.integer[picked].all() and np.ptp(others[picked]) and rng.random() < SWAPS:
            others[picked] = others[np.roll(picked, 1)]
        else:
            steps = (space.upper - space.lower)[picked] * rng.standard_normal(len(picked)) * 10 ** rng.uniform(-3, 0)
            others[picked] += np.where(space.integer[picked], np.copysign(np.ceil(np.abs(steps)), steps), steps)
        repaired = space.repaired(design)  # A turbine of another type may have to move.
        return Move(self.design if repaired is None else repaired)

    def _repeats(self) -> list[Move]:
        """The gains of the last batch that were not taken, on today's design, where they still fit."""
        space, moves = self.space, []
        for change in self.again:
            design = np.where(np.isnan(change), self.design, change)
            if not space.placement or space.placement_at(design).rules.violation_m(space.layout_of(design)) < 1e-9:
                moves.append(Move(design))
        return moves

    def _is_new(self, design: Array) -> bool:
        """Whole numbers alone soon come round again, and a run that is repeated tells nothing."""
        if self.space.placement or len(self.space.smooth):
            return True
        key = (design + 0.0).tobytes()
        new = key not in self._seen
        self._seen.add(key)
        return new

    def _draw(self, search: Search) -> list[Move]:
        """A batch of moves; empty if nothing can move."""
        space, rng = self.space, search.rng
        nodes = space.placement.nodes(search.best.vector) if space.placement and self.turbines else None
        turbines = space.layout_size // 2 if nodes else 0
        movable = turbines + len(space.lower)
        if not movable:
            return []
        count = max(1, min(max(2, turbines // 16), search.room()))
        moves = self._repeats()[:count]
        for _ in range(100 * count):
            if len(moves) == count:
                break
            if nodes and rng.random() * movable < turbines:
                move = self._move_turbine(rng, nodes)
            else:
                move = self._move_variable(rng)
            if (move.design != self.design).any() and self._is_new(move.design):
                moves.append(move)
        return moves

    def step(self, search: Search) -> bool:
        if not search.best.found:
            return True
        if not len(self.design):
            self.design, self.score = search.best.design, search.best.score
        moves = self._draw(search)
        if not moves:
            return True
        before = search.best.score
        self._judge(search, moves, search.evaluate(np.array([move.design for move in moves])))
        self.work += len(moves)
        if search.best.score != before:
            search.on_generation()
        return False

    def _learn(self, move: Move, rise: float, progress: float) -> None:
        """From one turbine's move: the pair costs, and the scale of jumps or the size of steps."""
        assert self.space.placement and self.model and move.change is not None
        self.model.learn(move.change, rise - move.expected_rise)
        if move.jump:
            self.scale += (abs(rise) - self.scale) * (0.02 if self.scale else 1)
            return
        pitch_m = self.space.placement.rules.pitch_m
        shortest_m = pitch_m * 0.2 * (1 - progress) ** 2 * self.heat + 0.01
        self.step_m = float(np.clip(self.step_m * np.exp(0.03 * ((rise < 0) - 0.3)), shortest_m, pitch_m))

    def _judge(self, search: Search, moves: list[Move], scores: Array) -> None:
        merits = merit(np.r_[[self.score], scores])
        if not np.isfinite(merits[0]):
            self.design, self.score = search.best.design, search.best.score
            return
        rises = merits[1:] - merits[0]
        for move, rise, violation in zip(moves, rises, scores[:, VIOLATION]):
            if move.change is not None and not violation and not self.score.violation:
                self._learn(move, rise, search.progress())
        best = int(np.argmin(rises))
        gains = [move.design for k, move in enumerate(moves) if rises[k] < 0 and k != best]
        self.again = np.array([np.where(design == self.design, np.nan, design) for design in gains])
        if scores[best, VIOLATION] > self.score.violation:
            return
        heat = self.heat * self.scale * HOT * (COLD / HOT) ** search.progress()
        if rises[best] <= -heat * np.log(search.rng.random() + 1e-300):
            self.design, self.score = moves[best].design, Score(*scores[best].tolist())
