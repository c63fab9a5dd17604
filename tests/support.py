"""What several test files share."""

import contextlib
import io
import itertools
import json
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pytest
import shapely
import yaml

from windcolony import SectorWeibullSite, load_study
from windcolony.cli.main import main
from windcolony.study.cases import FOLDER

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "windcolony"]
WIND = "package:windcolony/cases/data/southwest-sea-wind.csv"
SQUARE = [[0, 0], [6000, 0], [6000, 6000], [0, 6000]]
CABLES = [
    {"turbines": 3, "cost_per_m": 220, "resistance_ohm_per_km": 0.128},
    {"turbines": 6, "cost_per_m": 590, "resistance_ohm_per_km": 0.04},
]
SMALL_TURBINE = {
    "rotor_diameter": 120,
    "hub_height": 90,
    "curves": {"wind_speed": [3, 8, 12, 25], "power_kw": [0, 1500, 4000, 4000], "ct": [0.8, 0.8, 0.6, 0.1]},
}
SMALL = {
    "turbine": "iea-15mw",
    "n_turbines": 9,
    "wind": WIND,
    "site": {"boundary": SQUARE},
    "wake": {"resolution": "sector-mean"},
    "search": {"runs": 1, "max_iter": 10},
}
case = cache(load_study)


def shared(name):
    """A public data file that is not the project's to ship."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} is not in ../shared/data")
    return path


def wind_table(name="southwest-sea"):
    return np.genfromtxt(FOLDER / "data" / f"{name}-wind.csv", delimiter=",", names=True)


def paper_site(resolution="sector-mean", name="southwest-sea"):
    table = wind_table(name)
    columns = (table[key] for key in ("frequency", "scale", "shape", "location", "mean_speed"))
    return SectorWeibullSite(*columns, resolution=resolution)


def write_study(path="study.yaml", **changes):
    Path(path).write_text(yaml.safe_dump(SMALL | changes), encoding="utf-8")
    return str(path)


def small_study(**changes):
    return load_study(write_study(**changes))


def random_layout(rng, n, size=8000.0, spacing=300.0):
    points = []
    while len(points) < n:
        point = rng.uniform(0, size, 2)
        if all(np.hypot(*(point - other)) >= spacing for other in points):
            points.append(point)
    return np.array(points)


def random_site(rng):
    """Two concave parcels, one of them with a hole."""

    def star(centre, radius):
        angles = np.linspace(0, 2 * np.pi, 9, endpoint=False) + rng.uniform(0, 0.4, 9)
        return shapely.Polygon(centre + rng.uniform(0.5, 1, (9, 1)) * radius * np.c_[np.cos(angles), np.sin(angles)])

    corner = rng.choice([0.0, 6e6]) * np.array([0.1, 1])
    return (star(corner, 5000) - star(corner, 1200)) | star(corner + np.array([9000, 0]), 3000)


def assert_feasible(layout, shape, spacing):
    assert shapely.distance(shape, shapely.points(layout)).max() <= 1e-3
    assert min(np.hypot(*(a - b)) for a, b in itertools.combinations(layout, 2)) >= spacing - 1e-3


def subclasses(kind):
    return [kind, *(each for child in kind.__subclasses__() for each in subclasses(child))]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def cli(*arguments):
    """Run the command line in this process."""
    out, err = io.StringIO(), io.StringIO()
    with (
        patch.object(sys, "argv", ["windcolony", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as ended,
    ):
        main()
    return Outcome(ended.value.code or 0, out.getvalue(), err.getvalue())


def handed_over(name):
    """A small file with made-up numbers, in a format that people use."""
    return ROOT / "tests" / "data" / "handed-over" / name


def cli_json(*arguments):
    outcome = cli(*arguments, "--json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def refusal(*arguments):
    """The message of a command that must refuse its input."""
    outcome = cli(*arguments)
    assert outcome.status == 2 and "Traceback" not in outcome.err, outcome
    return outcome.err
