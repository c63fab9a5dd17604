"""From a command's arguments to its study and its layout."""

import sys
from dataclasses import dataclass
from pathlib import Path

from windcolony.api import Study, load_study
from windcolony.arrays import Layout
from windcolony.errors import InputError
from windcolony.files.account import Account, keeping_account
from windcolony.files.maps.formats import read_points
from windcolony.files.text import about
from windcolony.files.yaml_io import parse_yaml
from windcolony.study.resolving.points import site_points


@dataclass(frozen=True)
class SearchFlags:
    """The search settings that were given as flags. None leaves the study's own."""

    seed: int | None = None
    runs: int | None = None
    time_limit_s: float | None = None
    max_evals: int | None = None


NO_FLAGS = SearchFlags()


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


def read_layout(path: Path, study: Study) -> tuple[Layout, Account]:
    """The turbines in a file, in the site's metres, and the account of its reading."""
    with about(path), keeping_account() as account:
        layout = site_points(read_points(path), study.frame)
    print(f"Read {path.name}: {account.kind}", file=sys.stderr)
    return layout, Account(account.kinds, [f"{path.name}: {warning}" for warning in account.warnings])
