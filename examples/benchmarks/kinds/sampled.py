"""A layout posed for stochastic gradient descent: no cost, a gradient from a few random winds, and one penalty."""

import time
from functools import cached_property

import numpy as np
from py_wake.utils.gradients import autograd
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import XYBoundaryConstraint
from topfarm.constraint_components.constraint_aggregation import DistanceConstraintAggregation
from topfarm.cost_models.cost_model_wrappers import CostModelComponent
from topfarm.easy_drivers import EasySGDDriver

from kinds.base import LayoutCase

DEGREES = np.arange(360)
PILOT_ITERATIONS = 10


class SampledGradient(LayoutCase):
    """Judged by the true AEP on 360 directions. SGD ends a little outside its constraints, so 1 m is let pass."""

    usual_name = "SGD"
    full_size = 20
    spacing_m = 240.0
    tolerance_m = 1.0
    samples = 100  # The time of a gradient hardly grows up to here.
    first_step_diameters = 1.0
    steady_share = 0.5  # Of the iterations, which keep the first step's length.

    def value(self, state):
        return -self.model.aep(state["x"], state["y"], wd=DEGREES)

    @cached_property
    def climate(self):
        """For each degree: its chance, and its Weibull scale and shape."""
        wind = self.model.site.local_wind([0.0], [0.0], [self.model.windTurbines.hub_height()], wd=DEGREES)
        chance_l = wind.Sector_frequency_ilk.ravel()
        return chance_l / chance_l.sum(), wind.Weibull_A_ilk.ravel(), wind.Weibull_k_ilk.ravel()

    def sampled_gradient(self, x, y):
        """In kWh, for the driver's fixed floor under the squared gradient would blunt one in GWh."""
        chance_l, scale_l, shape_l = self.climate
        wd = np.random.choice(DEGREES, self.samples, p=chance_l)
        ws = scale_l[wd] * np.random.weibull(shape_l[wd])
        return 1e6 * np.array(self.model.aep_gradients(autograd, ["x", "y"], x=x, y=y, wd=wd, ws=ws, time=True))

    def boundary_constraint(self):
        return XYBoundaryConstraint(self.boundary)

    def problem(self, driver):
        return TopFarmProblem(
            {name: values.copy() for name, values in self.start.items()},
            CostModelComponent(["x", "y"], self.n, lambda x, y: 0.0, self.sampled_gradient, maximize=True),
            driver,
            DistanceConstraintAggregation(self.boundary_constraint(), self.n, self.spacing_m, self.model.windTurbines),
        )

    def _driver(self, iterations):
        steady = int(self.steady_share * iterations)
        return EasySGDDriver(
            maxiter=iterations - steady,
            additional_constant_lr_iterations=steady,
            learning_rate=self.first_step_diameters * self.model.windTurbines.diameter(),
            gamma_min_factor=0.1,  # The last step, in metres.
            upper=1.0,  # Of the search for the rate of decay. The default is too low for a short run.
        )

    def usual(self, seed, seconds):
        """SGD must know its iterations beforehand, so a pilot run times them. Its own time is not counted."""
        self.sampled_gradient(**self.start)
        pilot = self.problem(self._driver(PILOT_ITERATIONS))
        began = time.perf_counter()
        pilot.optimize()
        seconds_each = (time.perf_counter() - began) / (PILOT_ITERATIONS + 1)
        np.random.seed(seed)
        return self._driver(max(PILOT_ITERATIONS, round(seconds / seconds_each)))
