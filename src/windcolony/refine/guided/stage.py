"""The stage that runs a whole search on a guide, and has the user's model judge what that finds."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.placement.base import Placement
from windcolony.placement.space import DesignSpace, layouts_alone
from windcolony.refine.guided.guide import GOOD_FIT, Guide
from windcolony.search.engine import Search, Stage
from windcolony.search.population import Start
from windcolony.search.scores import Score
from windcolony.search.state import NONE_YET, Best, Effort
from windcolony.search.workers import Tasks, Workers

SURVEY_SHARE = 0.3  # Of the stage's evaluations, and half as much of its time, for random layouts to learn from.
SURVEY, SURVEY_WITH_GRADIENTS = 60, 16
ANCHORS = 40
ANCHORS_UNLEARNED, UNLEARNED_SHARE = 4, 0.04  # They only show the progress, so they get little of the time.
USELESS = 0.9  # A guide that misses this share of the cost's variance is not searched on.
TICKS = 1000


class _SameClock(Workers):
    """The guide is searched in this process alone, but all MPI ranks must stop it at the same step."""

    def __init__(self, workers: Workers) -> None:
        self.outer = workers

    def clock(self) -> float:
        return self.outer.clock()


class Guided(Stage):
    """Only runs of the user's model count as evaluations. The other variables stay as the best design has them.

    `make_guide` is given the search, and `plan` gives the stages of the search on the guide, adding their tasks.
    `run_s` is the time of one run of the model.
    `gradient_calls` is what a gradient counts for, or 0 to learn from values alone. A `blind` model's values say
    nothing, so there the guide's last layout is taken, if the gradients bear the guide out.
    """

    def __init__(
        self,
        share: float,
        timed: bool,
        space: DesignSpace,
        make_guide: Callable[[Search], Guide | None],
        plan: Callable[[DesignSpace, Guide, Tasks], list[Stage]],
        run_s: float,
        gradient_calls: int = 0,
        blind: bool = False,
    ) -> None:
        super().__init__(share, math.inf if timed else TICKS)
        self.space, self.make_guide, self.plan = space, make_guide, plan
        self.run_s, self.gradient_calls, self.blind = max(run_s, 1e-6), gradient_calls, blind
        self.guide: Guide | None = None
        self.last: Best | None = None  # The guide's latest proposal.
        self.won = False  # Whether a proposal was ever the best design.
        self._surveyed = 0
        self._base = NONE_YET
        self._inner: Search | None = None

    @property
    def trusted(self) -> bool:
        """Whether the guide describes the cost so well that small steps are all that is left to do."""
        return self.guide is not None and self.won and (self.blind or self.guide.noise_share < GOOD_FIT)

    def _ask_model(self, search: Search, layout: Layout, vector: Array) -> Best:
        assert self.guide is not None
        design, before = np.r_[layout.ravel(), self._base.design[layout.size :]], search.best
        score = Score(*search.evaluate(design[None], vector[None])[0].tolist())
        gradient = None
        if self.gradient_calls and math.isfinite(score.cost) and search.room() >= self.gradient_calls:
            slopes = search.slopes(design)
            gradient = self.space.layout_of(np.asarray(slopes.cost)) if slopes else None
        self.guide.learn(layout, None if self.blind else score, gradient)
        if self.blind:
            search.best = before
        elif search.best is not before:
            search.on_generation()
        return Best(design, vector, score)

    def _judge(self, search: Search, designs: Array, vectors: Array | None) -> Array:
        """The scores for the search on the guide, in which a violation has a price."""
        assert self.guide is not None and self._inner is not None
        scores = np.full((len(designs), 2), np.inf)
        ending = self._inner.stage is self._inner.stages[-1] and self._inner.progress() >= 1
        for k, design in enumerate(designs):
            left = search.limits.evaluations - search.evaluations if ending else search.room() - 1 - self.gradient_calls
            if left < 1:
                break
            vector = self._inner.best.vector if vectors is None else vectors[k]
            self.last = self._ask_model(search, design.reshape(-1, 2), vector)
            self.won |= np.array_equal(search.best.design, self.last.design)
            if math.isfinite(self.last.score.cost):
                self.guide.reprice(self.last.score)
                scores[k] = self._priced(self.last.score)
        return scores

    def _priced(self, score: Score) -> Score:
        assert self.guide is not None
        return Score(score.cost + self.guide.price * score.violation, 0.0)

    def _survey_is_due(self, search: Search) -> bool:
        assert self.guide is not None
        if not self.guide.learns or self._surveyed >= (SURVEY_WITH_GRADIENTS if self.gradient_calls else SURVEY):
            return False
        spent, allowed = search.spent(), search.allowance()
        if self.blind:
            self.guide.fast(self.space.layout_of(self._base.design))
        within = (
            spent.evaluations < SURVEY_SHARE * allowed.evaluations
            and spent.seconds < SURVEY_SHARE / 2 * allowed.seconds
        )
        if self.blind and not self.guide.follows_energy:  # A sampled gradient takes several draws to tell.
            return spent.evaluations < allowed.evaluations / 2 and spent.seconds < allowed.seconds / 2
        return within or self._surveyed < (2 if self.gradient_calls else 4)

    def _survey(self, search: Search, placement: Placement) -> None:
        self._surveyed += 1
        batch = placement.decode(placement.sample(search.rng, 2)[1:], np.zeros(0))
        if not batch.misfit[0]:
            self._ask_model(search, batch.designs.reshape(-1, 2), batch.vectors[0])

    def _begin_inner(self, search: Search, placement: Placement) -> Search | None:
        guide, layout = self.guide, self.space.layout_of(self._base.design)
        assert guide is not None
        guide.fast(layout)
        if not guide.follows_energy and (self.blind or guide.noise_share > USELESS):
            return None
        affordable = search.room() // (1 + self.gradient_calls) - 3
        if not guide.learns:
            affordable = int(
                min(affordable, ANCHORS_UNLEARNED, UNLEARNED_SHARE * search.allowance().seconds / self.run_s)
            )
        guide.anchors = max(min(ANCHORS, affordable), 1)
        tasks: Tasks = {}
        start = Start(layout.ravel(), self._base.vector[: placement.size], self._priced(self._base.score))
        stages = [start, *self.plan(layouts_alone(placement), guide, tasks)]
        limits = Effort(math.inf, search.allowance().seconds - (search.now() - search.stage_start.seconds))
        seed = int(search.rng.integers(2**63))
        return _Judged(stages, tasks, limits, seed, _SameClock(search.workers), partial(self._judge, search))

    def step(self, search: Search) -> bool:
        if not search.best.found:
            return True
        if self.guide is None:
            self._base, self.guide = search.best, self.make_guide(search)
            if self.guide and not self.blind:
                self.guide.learn(self.space.layout_of(self._base.design), self._base.score, None)
            return self.guide is None
        if self._inner is None:
            placement = self.space.placement_at(self._base.design)
            if self._survey_is_due(search):
                self._survey(search, placement)
                return False
            self._inner = self._begin_inner(search, placement)
            return self._inner is None
        self._inner.advance(0)
        self.work = min(int(TICKS * self._inner.overall_progress()), TICKS - 1)
        return self._inner.done

    def finish(self, search: Search) -> None:
        if self._inner and not self._inner.done:
            self._inner.limits = Effort(math.inf, 0.0)
            self._inner.advance()
        if self.blind and self.last and self.last.score.violation <= search.best.score.violation:
            search.best, self.won = self.last, True


class _Judged(Search):
    """A search whose exact model is another search's."""

    def __init__(
        self,
        stages: list[Stage],
        tasks: Tasks,
        limits: Effort,
        seed: int,
        workers: Workers,
        judge: Callable[[Array, Array | None], Array],
    ) -> None:
        super().__init__(stages, tasks, limits, seed, workers)
        self.judge = judge

    def evaluate(self, designs: Array, vectors: Array | None = None) -> Array:
        scores = self.judge(designs, vectors)
        self.evaluations += len(designs)
        self.offer(designs, scores, vectors)
        return scores
