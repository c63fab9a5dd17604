from pathlib import Path

import numpy as np
import pytest
from support import SQUARE, case, cli, small_study, write_study
from topfarm.easy_drivers import EasyScipyOptimizeDriver

from windcolony import InputError, PSODriver, load_study
from windcolony.study.cases import built_in_cases


@pytest.mark.parametrize("name", [None, *built_in_cases()])
def test_init_writes_a_study_that_loads_from_anywhere(name):
    assert cli("init", *filter(None, [name])).status == 0
    assert load_study("study.yaml").rules.n_turbines >= 16
    assert cli("init", *filter(None, [name])).status == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"n_turbine": 3}, r"study.yaml, line \d+: unknown key 'n_turbine'; did you mean 'n_turbines'\?"),
        ({"search": {"run": 3}}, "search: unknown key 'run'; did you mean 'runs'"),
        ({"n_turbines": 0}, "n_turbines: must be greater than or equal to 1, not 0"),
        ({"n_turbines": True}, "expected a number"),
        ({"n_turbines": 10**9}, "less than or equal to 5000"),
        ({"n_turbines": None}, "n_turbines: this key is required"),
        ({"min_spacing": "five"}, "min_spacing: expected metres, or rotor diameters"),
        ({"min_spacing": float("nan")}, "min_spacing: expected metres"),
        ({"objective": "lcoee"}, "did you mean 'lcoe'"),
        ({"turbine": "iea15"}, "did you mean 'iea-15mw'"),
        ({"wind": "gone.csv"}, "wind: gone.csv: no such file"),
        ({"wind": "package:os/x"}, "unknown package"),
        ({"format": 2}, "reads format 1, not 2"),
        ({"site": {"boundary": [[0, 0], [1000, "a"], [0, 1000]]}}, r"site.boundary.*must be a valid number"),
        ({"site": {"boundary": SQUARE, "setback": 9000}}, "no area is left"),
        ({"site": {"boundary": SQUARE, "crs": "EPSG:1"}}, "site.crs: unknown coordinate system"),
        ({"site": {}}, "site.boundary: this key is required"),
        ({"placement": {"mode": "candidates"}}, "needs exactly one of"),
        ({"placement": {"min_lane_width": 5}}, "belongs to mode array or aligned"),
        ({"costs": {"rates": {"turbine_suply": 1}}}, "did you mean 'turbine_supply'"),
        ({"electrical": {"cables": []}}, "electrical.cables"),
    ],
)
def test_a_bad_study_gets_one_clear_message(changes, message):
    with pytest.raises(InputError, match=message):
        small_study(**changes)
    outcome = cli("run", "study.yaml")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert not Path("results").exists()


BOMB = "a: &a [1, 1]\n" + "".join(
    f"{chr(98 + k)}: &{chr(98 + k)} [{', '.join([f'*{chr(97 + k)}'] * 9)}]\n" for k in range(12)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name: !!python/object/apply:os.mkdir [made]", "line 1: not valid YAML"),
        ("a: [1\nb: 2", "line 2: not valid YAML"),
        ("name: a\nname: b", "line 2: the key 'name' is given twice"),
        ("a: " + "[" * 100_000, "nest"),
        (BOMB, "counting aliases"),
        ("a: &a [*a]", "refers to itself"),
        ("a: !include study.yaml", "include itself"),
        ("- 1", "keys and values"),
    ],
    ids=range(8),
)
def test_hostile_yaml(text, message):
    Path("study.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_study("study.yaml")
    assert not Path("made").exists()


def test_overrides_reach_into_short_forms_and_lists():
    path = write_study(wake="noj", electrical={"cables": [{"turbines": 3, "cost_per_m": 1}]})
    spec = load_study(
        path,
        {
            "wake.resolution": "sector-bins",
            "electrical.cables.0.turbines": 5,
            "site.boundary.circle": {"center": [0, 0], "radius": 900},
        },
    ).spec
    assert (spec.wake.model, spec.wake.resolution, spec.electrical.capacity) == ("noj", "sector-bins", 5)
    assert spec.site.boundary.circle.radius == 900
    assert "with --set search.runs: search.runs: must be" in cli("run", path, "--set", "search.runs=many").err


def test_paths_are_relative_to_the_study_file():
    Path("inputs").mkdir()
    Path("inputs/layout.csv").write_text("x,y\n100,100\n2000,3000\n")
    assert load_study(write_study("inputs/study.yaml", layout="layout.csv", n_turbines=None)).rules.n_turbines == 2


def test_score_equals_evaluate_and_checks_its_input():
    study = case("southwest-sea-a")
    layouts = np.random.default_rng(0).uniform(0, 2e4, (300, 80, 2))
    assert study.score(layouts)[-1] == pytest.approx(
        study.evaluate(*layouts[-1].T).summary["objective"]["value"], rel=1e-12
    )
    for bad in (layouts[0], layouts * np.nan):
        with pytest.raises(InputError):
            study.score(bad)


@pytest.mark.parametrize(
    "driver", [lambda: None, lambda: PSODriver(max_iter=3), lambda: EasyScipyOptimizeDriver(maxiter=5)]
)
def test_the_problem_takes_any_driver(driver):
    study = small_study()
    cost, state, _ = study.problem(driver()).optimize()
    assert -cost == pytest.approx(study.evaluate(state["x"], state["y"]).summary["aep_gwh"])
    assert -cost >= study.score([study.start])[0]
