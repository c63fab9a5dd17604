"""The drivers on plain OpenMDAO problems."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import openmdao.api as om
import pytest
from openmdao.test_suite.components.sellar_feature import SellarMDA

from windcolony import AdaptiveGADriver, CACODriver, InputError, PSODriver

each_driver = pytest.mark.parametrize("driver", [CACODriver, PSODriver, AdaptiveGADriver])


def bowl(driver, component=None, **options):
    problem = om.Problem()
    component = component or om.ExecComp(["f = (x - 3)**2 + (y + 1)**2", "g = x + y"])
    problem.model.add_subsystem("bowl", component, promotes=["*"])
    for name in "xy":
        problem.model.add_design_var(name, lower=-10, upper=10)
    problem.model.add_objective("f")
    problem.driver = driver(**{"seed": 1, "max_iter": 30, "disp": False} | options)
    return problem


def solve(problem):
    problem.setup()
    return problem.run_driver()


@each_driver
@pytest.mark.parametrize("refine", [True, False])
@pytest.mark.own_search
def test_sellar(driver, refine):
    problem = om.Problem(SellarMDA())
    problem.model.add_design_var("x", lower=0, upper=10)
    problem.model.add_design_var("z", lower=[-10, 0], upper=10)
    problem.model.add_objective("obj")
    for name in ("con1", "con2"):
        problem.model.add_constraint(name, upper=0)
    problem.driver = driver(seed=1, max_evals=2000 if refine else 6000, refine=refine)
    problem.set_solver_print(-1)
    assert solve(problem).success
    assert problem["obj"] == pytest.approx(3.18339, rel=1e-4 if refine else 0.01)
    assert max(problem["con1"], problem["con2"]) <= 1e-6


@each_driver
@pytest.mark.parametrize("bound", [{"equals": 4.0}, {"lower": 4, "upper": 5}, {"lower": 4, "ref": -100}])
def test_constraints(driver, bound):
    problem = bowl(driver)
    problem.model.add_constraint("g", **bound)
    assert solve(problem).success
    np.testing.assert_allclose([problem["x"], problem["y"]], [[4], [0]], atol=5e-3)


@each_driver
def test_scaling_indices_units_and_maximizing(driver):
    problem = om.Problem()
    hill = om.ExecComp("f = -sum((v - 1500)**2)", v={"val": np.full(3, 7.0), "units": "m"})
    problem.model.add_subsystem("hill", hill, promotes=["*"])
    problem.model.add_design_var("v", lower=[1, 0], upper=[2, 1.2], indices=[0, 2], units="km", ref=50, ref0=10)
    problem.model.add_objective("f", scaler=-1e-3)
    problem.driver = driver(seed=1, max_iter=30)
    assert solve(problem).success
    np.testing.assert_allclose(problem["v"], [1500, 7, 1200], atol=0.1)


class Mixed(om.ExplicitComponent):
    def setup(self):
        self.add_discrete_input("count", 0)
        self.add_input("x")
        self.add_input("k")
        self.add_output("f")

    def compute(self, inputs, outputs, discrete_inputs, discrete_outputs):
        assert isinstance(discrete_inputs["count"], int) and inputs["k"] % 1 == 0
        outputs["f"] = (discrete_inputs["count"] - 6.8) ** 2 + (inputs["x"] - 0.25) ** 2 + (inputs["k"] + 2.4) ** 2


@each_driver
def test_integer_variables(driver):
    problem = om.Problem()
    problem.model.add_subsystem("given", om.IndepVarComp(), promotes=["*"]).add_discrete_output("count", 1)
    problem.model.add_subsystem("mixed", Mixed(), promotes=["*"])
    for name in ("count", "x", "k"):
        problem.model.add_design_var(name, lower=-7, upper=7)
    problem.model.add_objective("f")
    problem.driver = driver(seed=1, max_iter=30, integers=["k"])
    assert solve(problem).success
    assert (problem["count"], problem["k"], problem["x"]) == (7, -2, pytest.approx(0.25, abs=1e-3))


class Fragile(om.ExplicitComponent):
    def setup(self):
        self.add_input("x", -5.0)
        self.add_input("y")
        self.add_output("f")
        self.calls, self.edge = 0, getattr(self, "edge", 0)

    def compute(self, inputs, outputs):
        self.calls += 1
        if inputs["x"] < self.edge:
            raise om.AnalysisError("no solution here")
        outputs["f"] = np.nan if inputs["y"] > 0 else (inputs["x"] - 3) ** 2 + (inputs["y"] + 1) ** 2


@each_driver
def test_failures_are_bad_ants_and_the_budget_holds(driver):
    component = Fragile()
    problem = bowl(driver, component, max_iter=None, max_evals=900)
    problem.driver.add_recorder(om.SqliteRecorder("cases.sql"))
    assert solve(problem).success
    assert problem["f"] < 1e-6
    assert 600 < component.calls == problem.driver.evaluations <= 900
    problem.cleanup()
    cases = om.CaseReader(problem.get_outputs_dir() / "cases.sql").get_cases("driver")
    values = [case["f"].item() for case in cases]
    assert len(values) > 5 and values == sorted(values, reverse=True) and values[-1] == problem["f"]


@each_driver
def test_failure_is_reported(driver):
    impossible = bowl(driver, max_iter=5)
    impossible.model.add_constraint("g", lower=30)
    result = solve(impossible)
    assert (result.success, result.exit_status) == (False, "FAIL")
    assert impossible["g"] == pytest.approx(20, abs=0.5)
    broken = Fragile()
    broken.edge = 99
    assert not solve(bowl(driver, broken, max_iter=2)).success


@each_driver
def test_a_seed_repeats_exactly(driver):
    def ends_at(seed):
        solve(problem := bowl(driver, seed=seed, max_iter=3, refine=False))
        return problem["x"].item()

    assert ends_at(1) == ends_at(1) != ends_at(2)


def test_iterations_and_time_stop_the_search():
    solve(problem := bowl(CACODriver, max_iter=4, pop_size=10, refine=False))
    assert problem.driver.evaluations == 1 + 5 * 10 + 1
    assert solve(bowl(CACODriver, max_iter=10**9, max_time=0.3)).success
    assert solve(bowl(CACODriver, max_evals=1)).success


def test_bad_problems_and_options():
    problem = bowl(CACODriver, om.ExecComp("f = x + y + wide"))
    problem.model.add_design_var("wide", lower=0)
    problem.model.set_input_defaults("wide", 0.0)
    with pytest.raises(InputError, match="'wide' needs a finite lower and upper bound"):
        solve(problem)
    with pytest.raises(InputError, match="did you mean 'max_iter'"):
        CACODriver(maxiter=3)
    with pytest.raises(InputError, match="pop_size"):
        PSODriver(pop_size=0)


UNDER_MPI = """
import numpy as np, openmdao.api as om, openmdao.core.problem, sys
from py_wake.literature.iea37_case_study1 import IEA37CaseStudy1
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import CircleBoundaryConstraint
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent
from windcolony import CACODriver, PSODriver

model = IEA37CaseStudy1(9)
problem = TopFarmProblem(
    dict(zip("xy", model.site.initial_position.T)), PyWakeAEPCostModelComponent(model, 9),
    CACODriver(seed=1, max_iter=60, run_parallel=True, disp=False),
    [CircleBoundaryConstraint([0, 0], 900), SpacingConstraint(260)],
)
cost, state, _ = problem.optimize()
# Where PETSc is installed, the ranks take OpenMDAO's usual route. This class stands in for it, and is never used.
openmdao.core.problem.PETScVector = stand_in = type("StandIn", (om.DefaultVector,), {"distributed": True})
plain = om.Problem()
plain.model.add_subsystem("bowl", om.ExecComp(["f = (x - 3)**2 + y**2", "g = x + y"]), promotes=["*"])
plain.model.add_design_var("x", -9, 9), plain.model.add_design_var("y", -9, 9)
plain.model.add_objective("f"), plain.model.add_constraint("g", upper=1)
plain.driver = PSODriver(seed=1, max_iter=6, run_parallel=True, disp=False)
plain.driver.add_recorder(om.SqliteRecorder("cases.sql"))
plain.setup(distributed_vector_class=stand_in), plain.run_driver()
np.save(f"{sys.argv[1]}{plain.comm.rank}", [problem.cost_comp.n_func_eval, cost, *state["x"], *plain["x"]])
"""


def test_under_mpi_the_ranks_share_the_work_and_the_result_is_the_same():
    mpiexec = shutil.which("mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    if not mpiexec:
        pytest.skip("mpiexec is not installed")
    Path("script.py").write_text(UNDER_MPI)
    subprocess.run([sys.executable, "script.py", "alone"], check=True, timeout=400)
    subprocess.run([mpiexec, "-n", "2", sys.executable, "script.py", "rank"], check=True, timeout=400)
    alone = np.load("alone0.npy")
    for rank in range(2):
        shared = np.load(f"rank{rank}.npy")
        np.testing.assert_array_equal(shared[1:], alone[1:])
        assert shared[0] < alone[0]  # Every rank makes the trial runs; they share those of the proposals.
