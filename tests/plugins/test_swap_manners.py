"""What a driver says, shows and warns of."""

import itertools
import os
import re
import subprocess
import sys
import warnings

import numpy as np
import pytest
from floris import FlorisModel, WindRose
from scripts import LEASE, MODEL, N, by_hand, farm, ours, topfarms
from support import ROOT
from topfarm.constraint_components.boundary import XYBoundaryConstraint
from topfarm.plotting import XYPlotComp

from windcolony import AEPComponent, FlorisAEPComponent


def eastwards(x, y):
    return float(x.sum())


@pytest.fixture
def slow_clock(monkeypatch):
    """Each look at the clock takes a second."""
    ticks = itertools.count()
    for module in ("plugins.progress", "plugins.trial"):
        monkeypatch.setattr(f"windcolony.{module}.clock_s", lambda: next(ticks))


def test_costs_are_printed_as_optimize_returns_them(capsys, slow_clock):
    cost, _, _ = farm(topfarms(), ours(disp=True), expected_cost=1e-4).optimize()
    printed = [float(each) for each in re.findall(r"best cost (-[\d.]+)", capsys.readouterr().out)]
    assert printed[-1] == pytest.approx(cost, rel=1e-7)
    assert len(printed) > 2 and all(cost - 1e-5 <= each < 0.7 * cost for each in printed)


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_the_best_cost_and_the_time_left(terminal, capsys, monkeypatch, slow_clock):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: terminal)
    farm(by_hand(eastwards), ours(disp=True)).optimize()
    text = capsys.readouterr().out
    assert re.search(r"\d+%.* best cost -[\d.]+, \d+ (s|minutes) left", text) and ("\r" in text) == terminal


def test_the_general_path_says_why_how_long_and_what_would_help(capsys, slow_clock):
    def interrupted(x, y):
        if component.n_func_eval > 5:
            raise KeyboardInterrupt
        return eastwards(x, y)

    with pytest.raises(KeyboardInterrupt):
        farm(component := by_hand(interrupted), ours(disp=True, max_evals=None)).optimize()
    text = capsys.readouterr().out
    assert all(part in text for part in ("no PyWake or FLORIS model runs", "6 hours", "max_time", "estimate="))


@pytest.mark.own_search
def test_with_no_limit_topfarms_component_is_run_hundreds_of_times_and_not_thousands():
    farm(component := topfarms(grad_method=None), ours(max_evals=None)).optimize()
    assert component.n_func_eval < 200


def test_plots_are_drawn_rarely_and_last_of_the_result():
    plot = XYPlotComp(delay=0)
    _, state, recorder = farm(by_hand(eastwards), ours(max_evals=300), plot_comp=plot).optimize()
    assert 2 <= plot.counter < recorder.num_cases / 4
    assert {line.get_xdata()[0] for line in plot.ax.lines if line.get_marker() == "o"} == set(state["x"])


def test_an_infeasible_result_warns_every_time_even_without_disp():
    with warnings.catch_warnings(record=True, action="default") as caught:
        for _ in range(2):
            cost = by_hand(lambda x, y: [0.0, x.max()], output_keys=["Cost", "east"])
            problem = farm(cost, rules=[XYBoundaryConstraint(LEASE), ("east", {"lower": 1000.0})])
            problem.optimize()
    assert ["not feasible: it breaks 'east' by 100" in str(each.message) for each in caught].count(True) == 2
    assert not problem.driver.result.success


def test_a_script_that_silences_warnings_is_still_told(capsys):
    with warnings.catch_warnings(action="ignore"):
        farm(by_hand(lambda x, y: 0.0), ours(disp=True)).optimize()
    assert "the cost is flat" in capsys.readouterr().out


FEW = np.arange(0, 360, 30.0)


def floris_component():
    model = FlorisModel("defaults")
    model.set(wind_data=WindRose(FEW, np.array([9.0]), 0.06))
    return FlorisAEPComponent(model, N)


@pytest.mark.parametrize(
    "component",
    [lambda: topfarms(wd=FEW), lambda: AEPComponent(MODEL, N, FEW, [9.0]), floris_component],
    ids=["topfarm", "ours", "floris"],
)
def test_a_gain_that_vanishes_on_360_directions_is_a_warning_with_both_figures(component):
    x, y = np.mgrid[:3, :2].reshape(2, -1) * [[450.0], [900]]
    problem = farm(component(), ours(max_evals=None, max_iter=8), variables={"x": x, "y": y})
    before = problem.evaluate()[0]
    with pytest.warns(UserWarning, match="on 360") as caught:
        cost, state, _ = problem.optimize()
    few, fine = map(float, re.findall(r"([-+][\d.]+)%", str(caught.pop(UserWarning).message)))
    assert few == pytest.approx(100 * (cost / before - 1), abs=0.01)
    if component is not floris_component:
        gain = MODEL.aep(state["x"], state["y"], ws=[9.0]) / MODEL.aep(x, y, ws=[9.0]) - 1
        assert fine == pytest.approx(100 * gain, abs=0.01)


FIRST_RUN = """
from scripts import *
from windcolony import compiled
from windcolony.placement import moves
moves.draw_moves._cache.load_overload = lambda *_: None  # As on a new machine, for one kernel.
compile_kernel = moves.draw_moves._compiler.compile
moves.draw_moves._compiler.compile = lambda *given: (__import__("time").sleep(4), compile_kernel(*given))[1]
cost, _, _ = farm(by_hand(lambda x, y: float(x.sum())), ours(max_evals=None, max_time=3, disp=True)).optimize()
print(cost)
"""


@pytest.mark.own_search
def test_compiling_is_announced_and_takes_nothing_from_the_time_limit():
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT / "tests"), *sys.path])}
    lines = subprocess.run(
        [sys.executable, "-c", FIRST_RUN], env=environment, capture_output=True, text=True, check=True
    ).stdout
    assert lines.count("compiling kernels") == 1 and float(lines.split()[-1]) < -5000
