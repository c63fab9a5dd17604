"""What the kinds share: flow cases, starting designs, and the judging of a design apart from its problem."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import shapely
from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site
from py_wake.literature.gaussian_models import Bastankhah_PorteAgel_2014
from scipy.spatial.distance import pdist
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import XYBoundaryConstraint
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.easy_drivers import EasyRandomSearchDriver, EasyScipyOptimizeDriver

TOLERANCE_M = 0.01
RELATIVE_TOLERANCE = 1e-4
WAKE_GROWTH = 0.0324555  # PyWake's default for this model.


def gaussian(site, turbines, **options):
    return Bastankhah_PorteAgel_2014(site, turbines, k=WAKE_GROWTH, **options)


def random_search(moves, seed, seconds):
    np.random.seed(seed)  # TOPFARM's moves draw from NumPy's global generator.
    return EasyRandomSearchDriver(moves, max_iter=10**9, max_time=seconds)


def at_most(values, limit):
    return bool(np.max(values) <= limit * (1 + RELATIVE_TOLERANCE))


class Verdict(NamedTuple):
    value: float  # Lower is better.
    feasible: bool


class Case:
    """A problem at full or small size. By default it is the AEP of V80s in Horns Rev's wind, for SLSQP.

    A state is TOPFARM's: a dict of the design variables.
    """

    value_name = "-AEP (GWh)"
    usual_name = "SLSQP, differences"
    full_size, small_size = 16, 5
    expected_cost = 1.0  # SLSQP's first step is the gradient over this.

    def __init__(self, small=False):
        self.small = small
        self.n = self.small_size if small else self.full_size
        self.wd = np.arange(0, 360, 30 if small else 10)
        self.ws = np.arange(6, 15, 4) if small else np.arange(4, 25, 2)

    @cached_property
    def model(self):
        return gaussian(Hornsrev1Site(), V80())

    def aep(self, x, y, **settings):
        return self.model.aep(x, y, wd=self.wd, ws=self.ws, **settings)

    @cached_property
    def start(self):
        return self.random_start(np.random.default_rng(0))

    def random_start(self, rng):
        """A feasible state."""
        raise NotImplementedError

    def problem(self, driver):
        raise NotImplementedError

    def usual(self, seed, seconds):
        return EasyScipyOptimizeDriver(maxiter=200, tol=1e-3, disp=False)

    def value(self, state):
        return -self.aep(state["x"], state["y"])

    def feasible(self, state):
        raise NotImplementedError

    def judge(self, state):
        return Verdict(float(self.value(state)), bool(self.feasible(state)))


class LayoutCase(Case):
    """A case whose turbines move, inside an outline and a spacing apart."""

    outline = ((0, 0), (1900, -150), (2250, 1100), (1300, 1750), (-100, 1400))
    spacing_m = 320.0
    tolerance_m = TOLERANCE_M

    def scaled(self, points):
        """The small site shrinks with the number of turbines, so that it is as crowded."""
        return np.array(points, float) * np.sqrt(self.n / self.full_size)

    @cached_property
    def boundary(self):
        return self.scaled(self.outline)

    def areas(self, state):
        """Where each turbine may stand."""
        return [shapely.Polygon(self.boundary)] * self.n

    def spacings_m(self, state):
        """For each turbine. A pair keeps the mean of its two."""
        return np.full(self.n, self.spacing_m)

    def suits(self, point):
        """Whether a start may have a turbine here, given the constraints that are not geometry."""
        return True

    def feasible(self, state):
        layout = np.column_stack([state["x"], state["y"]])
        spacings_m = self.spacings_m(state)
        i, j = np.triu_indices(self.n, 1)
        too_close_m = (spacings_m[i] + spacings_m[j]) / 2 - pdist(layout)
        outside_m = shapely.distance(self.areas(state), shapely.points(layout))
        return np.r_[too_close_m, outside_m].max() <= self.tolerance_m

    def _scatter(self, rng, others):
        """Turbines at random free places, one by one. None if one finds no room."""
        layout, spacings_m = np.zeros((0, 2)), self.spacings_m(others)
        for i, area in enumerate(self.areas(others)):
            for point in rng.uniform(area.bounds[:2], area.bounds[2:], (500, 2)):
                clear = (np.linalg.norm(layout - point, axis=1) > (spacings_m[:i] + spacings_m[i]) / 2).all()
                if clear and shapely.contains_xy(area, *point) and self.suits(point):
                    layout = np.r_[layout, [point]]
                    break
            else:
                return None
        return layout

    def random_start(self, rng, **others):
        for _ in range(1000):
            layout = self._scatter(rng, others)
            if layout is None:
                continue
            state = {"x": layout[:, 0].copy(), "y": layout[:, 1].copy(), **others}
            if self.feasible(state):
                return state
        raise RuntimeError(f"{type(self).__name__}: no feasible start found")

    def boundary_constraint(self):
        return XYBoundaryConstraint(self.boundary)

    def constraints(self):
        return [self.boundary_constraint(), SpacingConstraint(self.spacing_m)]

    def cost_component(self):
        raise NotImplementedError

    def problem(self, driver):
        variables = {name: values.copy() for name, values in self.start.items()}
        return TopFarmProblem(
            variables, self.cost_component(), driver, self.constraints(), expected_cost=self.expected_cost
        )


@cache
def _built(case_class, small):
    return case_class(small)


@dataclass(frozen=True)
class Kind:
    """A kind of problem. The small version has 4 to 6 turbines and few flow cases."""

    case_class: type[Case]

    def case(self, small=False) -> Case:
        return _built(self.case_class, small)

    @property
    def usual_name(self) -> str:
        return self.case_class.usual_name

    def problem(self, driver, small=False) -> TopFarmProblem:
        return self.case(small).problem(driver)

    def usual(self, seed, seconds):
        """The driver that TOPFARM's documentation uses for this kind, tuned for the full size."""
        return self.case().usual(seed, seconds)

    def judge(self, state, small=False) -> Verdict:
        """Feasible is within 1 cm for geometry (1 m for the kind `sgd`), and 1e-4 of any other limit."""
        return self.case(small).judge(state)
