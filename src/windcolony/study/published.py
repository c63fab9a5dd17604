"""What the papers found on the built-in cases. It holds only as long as a study poses the very same problem."""

from functools import cache
from typing import NamedTuple

from windcolony.files.yaml_io import read_yaml
from windcolony.schema import validated
from windcolony.study.cases import built_in_cases
from windcolony.study.resolve import resolve
from windcolony.study.spec import Spec


class Published(NamedTuple):
    """Without an `objective`, the source gives the case's `layout`. `stand_in` is what the source doesn't publish."""

    name: str
    source: str
    objective: float | None = None
    stand_in: str | None = None


PARK_2026, PAPER = "Park et al. (2026)", "the paper's result"
CASE_STUDY = Published("the case study's baseline", "IEA Wind Task 37")
PUBLISHED = {
    "southwest-sea-a": Published(PAPER, PARK_2026, 2.660, "20 added candidates"),
    "southwest-sea-a-worst": Published(PAPER, PARK_2026, 2.801, "20 added candidates"),
    "southwest-sea-b": Published(PAPER, PARK_2026, 2.686, "boundary"),
    "donghae": Published(PAPER, "Park et al. (2025)", 23.64, "six blocks"),
    "iea37-cs1-16": CASE_STUDY,
    "iea37-cs1-36": CASE_STUDY,
    "iea37-cs1-64": CASE_STUDY,
    "iea37-cs4": CASE_STUDY,
    "iea37-cs4-aligned": Published(PAPER, "Malisani et al. (2025), from their gain of 0.41 %", 2862.8),
}  # Pillai et al. don't publish the cost rates behind their figures for Mosetti's cases.
NOT_THE_PROBLEM = ("name", "notes", "sources", "search", "cross_check", "electrical", "costs")
SEARCH_CHOICES = ("method", "angles", "length_step", "max_length")


def _problem(spec: Spec) -> dict[str, object]:
    """A resolved study, less what changes neither the layouts that are allowed nor their objective."""
    plain = spec.plain()
    for key in SEARCH_CHOICES:
        plain["placement"].pop(key, None)
    for key in ("angle", "offset"):  # They are searched, and then written into the study.
        plain["placement"].get("grid", {}).pop(key, None)
    return {key: value for key, value in plain.items() if key not in NOT_THE_PROBLEM}


@cache
def _as_written(case: str) -> Spec:
    return validated(Spec, read_yaml(built_in_cases()[case]))


@cache
def _problem_of(case: str) -> dict[str, object]:
    spec, _ = resolve(_as_written(case), built_in_cases()[case].parent)
    return _problem(spec)


def published_for(spec: Spec) -> Published | None:
    """A copy of a case has its figure too, as has the study in its result folder."""
    for case, published in PUBLISHED.items():
        written = _as_written(case)
        alike = (written.n_turbines, written.wake, written.objective) == (spec.n_turbines, spec.wake, spec.objective)
        if alike and _problem_of(case) == _problem(spec):
            return published
    return None
