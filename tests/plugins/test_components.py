import numpy as np
import openmdao.api as om
import pytest
from floris import FlorisModel, WindRose
from py_wake.literature.gaussian_models import Bastankhah_PorteAgel_2014
from support import CABLES, SQUARE, paper_site, random_layout, small_study
from topfarm import TopFarmGroup, TopFarmProblem
from topfarm.constraint_components.boundary import XYBoundaryConstraint
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.cost_models.cost_model_wrappers import CostModelComponent
from topfarm.easy_drivers import EasyScipyOptimizeDriver
from topfarm.plotting import XYPlotComp

import windcolony as wc

XY = random_layout(np.random.default_rng(3), 9, 6000, 1200)


def park():
    return wc.ParkModel(paper_site(), wc.IEA15MW())


SMOOTH = {
    "aep": lambda: wc.AEPComponent(park(), 9),
    "pywake": lambda: wc.AEPComponent(
        Bastankhah_PorteAgel_2014(paper_site(), wc.IEA15MW(), 0.03), 9, fixed=[[-900, 0]]
    ),
    "length": lambda: wc.CableLengthComponent(9),
    "ratio": lambda: wc.CableCostPerAEPComponent(park(), 9),
}


def problem_with(component, driver=None, **options):
    constraints = [XYBoundaryConstraint(SQUARE), SpacingConstraint(1200)]
    driver = driver or wc.CACODriver(seed=1, max_iter=5, disp=False)
    return TopFarmProblem({"x": XY[:, 0], "y": XY[:, 1]}, component, driver, constraints, **options)


@pytest.mark.parametrize("name", SMOOTH)
def test_partials_equal_differences_and_slsqp_uses_them(name):
    problem = problem_with(SMOOTH[name](), EasyScipyOptimizeDriver(maxiter=15, disp=False), expected_cost=1e-4)
    before = problem.evaluate()[0]
    checks = problem.check_partials(includes="cost_comp", form="central", step=1e-3, out_stream=None)["cost_comp"]
    for check in checks.values():
        np.testing.assert_allclose(check["J_fwd"], check["J_fd"], atol=1e-4 * np.abs(check["J_fd"]).max())
    assert problem.optimize()[0] < before - 1e-3 * abs(before)


def test_fixed_turbines_must_be_rows_of_x_and_y():
    with pytest.raises(wc.InputError, match="a row"):
        wc.AEPComponent(park(), 9, fixed=([0, 1, 2], [3, 4, 5]))


def test_units_convert_in_a_plain_model():
    problem = om.Problem()
    problem.model.add_subsystem("aep", wc.AEPComponent(park(), 2, objective=False), promotes=["*"])
    problem.model.add_subsystem("cable", wc.CableLengthComponent(2, objective=False), promotes=["*"])
    problem.setup()
    problem.set_val("y", [0, -1.2], units="km")
    problem.run_model()
    assert problem.get_val("AEP", units="MW*h") == pytest.approx(99523.8, rel=1e-5)
    assert problem.get_val("cable_length", units="m") == pytest.approx(1200)


def test_the_alignment_score_is_weighted_and_can_be_minimized():
    directions = np.arange(0, 360, 10)
    problem = problem_with(wc.AlignmentScoreComponent(240, 9, directions, np.full(36, 2)))
    before = problem.evaluate()[0]
    assert before == pytest.approx(wc.alignment_score(*XY.T, 240, directions).mean())
    assert problem.optimize()[0] < before


def test_floris_gives_its_own_aep_and_can_be_optimized():
    model = FlorisModel("defaults")
    frequencies = np.random.default_rng(0).random((12, 2))
    rose = WindRose(np.arange(0.0, 360, 30), np.array([8.0, 10]), 0.06, frequencies / frequencies.sum())
    model.set(layout_x=XY[:, 0], layout_y=XY[:, 1], wind_data=rose)
    model.run()
    problem = problem_with(wc.FlorisAEPComponent(model, 9), wc.CACODriver(seed=1, max_iter=2, disp=False))
    assert -problem.evaluate()[0] == pytest.approx(model.get_farm_AEP() / 1e9, rel=1e-9)
    assert -problem.optimize()[0] > model.get_farm_AEP() / 1e9
    assert problem.driver.path == "fast"
    np.testing.assert_array_equal(model.layout_x, XY[:, 0])


@pytest.mark.own_search
def test_network_and_lcoe_components_agree_with_a_study():
    electrical = {"cables": CABLES, "time_limit": 0}
    study = small_study(objective="lcoe", electrical=electrical)
    cases = [(wc.LCOEComponent(park(), 9, electrical, SQUARE), study.score([XY])[0])]
    network = study.lifetime.network(XY)
    cases += [(wc.NetworkComponent(9, electrical, SQUARE), network.lengths_m @ network.costs_per_m)]
    for component, expected in cases:
        problem = problem_with(component)
        assert problem.evaluate()[0] == pytest.approx(expected, rel=1e-9)
        assert np.abs(problem.evaluate_gradients()["final_cost"]["x"]).max() > 0
        cost, state, _ = problem.optimize()
        assert cost < expected
        assert component.network(state["x"], state["y"]).graph().number_of_edges() == 9


def test_components_connect_to_topfarms_plot_and_cost_components():
    plotted = problem_with(
        wc.AEPComponent(park(), 9), wc.CACODriver(max_iter=1, refine=False), plot_comp=XYPlotComp(delay=0)
    )
    plotted.optimize()
    assert plotted.driver.path == "fast" and plotted.plot_comp.counter >= 2
    parts = [wc.AEPComponent(park(), 9, objective=False), wc.CableLengthComponent(9, objective=False)]
    own = CostModelComponent([("AEP", 0.0), ("cable_length", 0.0)], 9, lambda AEP, cable_length: cable_length - AEP)
    grouped = problem_with(TopFarmGroup([*parts, own]))
    assert grouped.optimize()[0] == pytest.approx(grouped["cable_length"] - grouped["AEP"])
    assert grouped.driver.path == "fast"


@pytest.mark.parametrize(("unit", "metres"), [((), 1), (("m",), 1), (("km",), 1000)])
def test_design_variables_may_have_any_length_unit_or_none(unit, metres):
    variables = {name: (values / metres, 0, 6000 / metres, *unit) for name, values in zip("xy", XY.T)}
    problem = TopFarmProblem(variables, wc.AEPComponent(park(), 9), wc.CACODriver(seed=1, max_evals=200))
    before = problem.evaluate()[0]
    assert -before == pytest.approx(park().aep(*XY.T)) == problem.get_val("AEP", units="MW*h") / 1e3
    assert problem.optimize()[0] < before
