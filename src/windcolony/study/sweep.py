"""One study with some of its keys at each combination of their values."""

import hashlib
import itertools
import json
import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from windcolony.errors import InputError
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.result import Result

MOST_POINTS = 1000
LONGEST_NAME = 60


@dataclass(eq=False)
class SweepPoint:
    """It has a `result`, or a `problem` that says why not. `folder` is its place within the sweep's result folder."""

    values: dict[str, object]
    folder: str
    study: ResolvedStudy | None = None
    result: Result | None = None
    problem: str | None = None


def as_text(value: object) -> str:
    """A value as it could be typed after `--vary`."""
    return value if isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False)


@dataclass(frozen=True, eq=False)
class Sweep:
    """`points` are in the order of the values, with the last key changing fastest."""

    study: ResolvedStudy
    keys: list[str]
    points: list[SweepPoint]
    interrupted: bool

    @property
    def best(self) -> SweepPoint | None:
        """The feasible point with the best objective, if all have the same objective."""
        scored = [
            (point.result.study.goal.sign * point.result.figures.objective.value, index)
            for index, point in enumerate(self.points)
            if point.result and point.result.figures.feasible and point.result.figures.objective.value is not None
        ]
        return self.points[min(scored)[1]] if scored and self.has_one_objective else None

    @property
    def has_one_objective(self) -> bool:
        figures = [point.result.figures.objective for point in self.points if point.result]
        return len({(each.name, each.unit) for each in figures}) == 1

    def added_gwh(self, point: SweepPoint) -> float | None:
        """The AEP that each of a point's last turbines adds, since the next smaller count with all else the same."""

        def rest(other: SweepPoint) -> list[object]:
            return [value for key, value in other.values.items() if not key.endswith("n_turbines")]

        def is_smaller(other: SweepPoint) -> bool:
            differing = [key for key in self.keys if other.values[key] != point.values[key]]
            return len(differing) == 1 and rest(other) == rest(point)

        if not point.result:
            return None
        own = point.result.figures
        others = [other.result.figures for other in self.points if other.result and is_smaller(other)]
        before = max(
            (each for each in others if each.n_turbines < own.n_turbines),
            key=lambda each: each.n_turbines,
            default=None,
        )
        return None if before is None else (own.aep_gwh - before.aep_gwh) / (own.n_turbines - before.n_turbines)

    def __repr__(self) -> str:
        return f"<Sweep of {self.study.name!r} over {', '.join(self.keys)}: {len(self.points)} points>"


def _folders(combinations: list[dict[str, object]]) -> list[str]:
    """Named after the values, so that a sweep that is resumed with more of them finds the points it has."""
    texts = ["_".join(f"{key}-{as_text(value)}" for key, value in values.items()) for values in combinations]
    names = [re.sub(r"[^A-Za-z0-9_.+-]+", "-", text).strip("-.")[:LONGEST_NAME] for text in texts]
    uses = Counter(name.lower() for name in names)
    digests = [hashlib.sha256(text.encode(errors="replace")).hexdigest()[:6] for text in texts]
    return [
        f"points/{name}" if name == text and uses[name.lower()] == 1 else f"points/{name}-{digest}"
        for name, text, digest in zip(names, texts, digests)
    ]


def _combinations(vary: Mapping[str, Sequence[object]]) -> list[dict[str, object]]:
    if not vary:
        raise InputError("a sweep needs a key to vary, as in --vary n_turbines=30,35,40")
    lists = {}
    for key, values in vary.items():
        if isinstance(values, str | bytes | Mapping) or not hasattr(values, "__len__") or not len(values):
            raise InputError(f"--vary {key}: expected a list of values, as in {key}=A,B,C")
        lists[key] = [value.tolist() if hasattr(value, "tolist") else value for value in values]
        if repeated := [text for text, uses in Counter(map(as_text, lists[key])).items() if uses > 1]:
            raise InputError(f"--vary {key}: the value {repeated[0]} comes twice")
    if (count := math.prod(map(len, lists.values()))) > MOST_POINTS:
        raise InputError(f"these values make {count:,} points, and a sweep may have {MOST_POINTS:,}")
    return [dict(zip(lists, values)) for values in itertools.product(*lists.values())]


def sweep_points(
    vary: Mapping[str, Sequence[object]], load: Callable[[Mapping[str, object]], ResolvedStudy]
) -> list[SweepPoint]:
    """`load` reads the study with some keys changed. If it can't for any point, that is an error in the input."""
    combinations = _combinations(vary)
    points = [SweepPoint(values, folder) for values, folder in zip(combinations, _folders(combinations))]
    for point in points:
        try:
            point.study = load(point.values)
        except InputError as error:
            point.problem = str(error)
            for key in vary:
                point.problem = point.problem.replace(f"--set {key}", f"--vary {key}")
    if not any(point.study for point in points):
        raise InputError(str(points[0].problem))
    return points
