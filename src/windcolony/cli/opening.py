"""From a command's arguments to its study and its layout."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windcolony.api import Study, load_study
from windcolony.arrays import Layout, Points
from windcolony.errors import InputError
from windcolony.files.account import keeping_account, note
from windcolony.files.maps.formats import read_points
from windcolony.files.text import about
from windcolony.files.yaml_io import parse_yaml
from windcolony.study.farms import layouts_of
from windcolony.study.membership import Zone, owners_in
from windcolony.study.resolving.points import site_points


@dataclass(frozen=True)
class SearchFlags:
    """The search settings that were given as flags. None leaves the study's own."""

    seed: int | None = None
    runs: int | None = None
    time_limit_s: float | None = None
    max_evals: int | None = None


NO_FLAGS = SearchFlags()


class GivenLayout(NamedTuple):
    """Turbines in the site's metres, the study with their numbers in its farms, and doubts from their reading."""

    study: Study
    layout: Layout
    warnings: list[str]


def _overrides(changes: list[str]) -> dict[str, object]:
    """The value of each `--set KEY.PATH=VALUE`, by its dotted key."""
    overrides = {}
    for change in changes:
        key, equals, text = change.partition("=")
        if not equals or "" in key.strip().split("."):
            raise InputError(f"--set {change}: expected KEY.PATH=VALUE, such as search.runs=4")
        with about(f"--set {key}"):
            overrides[key.strip()] = parse_yaml(text)
    return overrides


def open_study(name: str, changes: list[str] | None, flags: SearchFlags = NO_FLAGS) -> Study:
    """A study with its `--set` changes, and with the search settings that were given as flags."""
    overrides = _overrides(changes or [])
    if flags.time_limit_s is not None and not 0 < flags.time_limit_s < 1e9:
        raise InputError(f"--time-limit must be a number of seconds above zero, not {flags.time_limit_s:g}")
    study = load_study(name, overrides)
    for source in study.spec.sources.values():
        print(f"Read {source}", file=sys.stderr)
    return study.with_search(seed=flags.seed, runs=flags.runs, time_limit=flags.time_limit_s, max_evals=flags.max_evals)


def _arranged(study: Study, points: Points, labels: list[str] | None) -> tuple[Study, Layout]:
    """The points in the order of the study's farms, and the study with as many turbines as they give each."""
    if not study.spec.farms:
        if len(set(labels or ())) > 1:
            note("it lists several farms, and all their turbines are taken for the study's one")
        return study, points
    zones = [Zone(farm.name, farm.n_turbines, site.lease) for farm, site in zip(study.moving, study.sites)]
    owners_i = owners_in(points, labels, zones, [farm.name for farm in study.fixed])
    parts = [points[owners_i == index] for index in range(len(zones))]
    return study.with_counts([len(part) for part in parts]), np.concatenate(parts)


def read_layout(path: Path, study: Study) -> GivenLayout:
    with about(path), keeping_account() as account:
        shapes = read_points(path)
        study, layout = _arranged(study, site_points(shapes, study.frame), shapes.farms)
    print(f"Read {path.name}: {account.kind}", file=sys.stderr)
    return GivenLayout(study, layout, [f"{path.name}: {warning}" for warning in account.warnings])


def own_layout(study: Study) -> GivenLayout:
    """The layouts that the study itself gives."""
    for farm in study.moving:
        if not len(farm.layout):
            whose = f"the farm '{farm.name}'" if study.spec.farms else "the study"
            raise InputError(f"{whose} has no layout to score; give it one, or name a file with --layout")
    return GivenLayout(study.with_counts([len(farm.layout) for farm in study.moving]), layouts_of(study.moving), [])
