"""A layout posed for stochastic gradient descent: no cost, a gradient from a few random winds, and one penalty."""

import time
from functools import cached_property

import numpy as np
from py_wake.utils.gradients import autograd
from topfarm import TopFarmProblem
from topfarm.constraint_components.constraint_aggregation import DistanceConstraintAggregation
from topfarm.cost_models.cost_model_wrappers import CostModelComponent
from topfarm.easy_drivers import EasySGDDriver

from kinds.base import LayoutCase

DEGREES = np.arange(360)
PILOT_ITERATIONS = 10
LAST_STEP_M = 0.01
PENALTY_ALONE_BELOW = 0.1  # Of the first step.


class Sampled(LayoutCase):
    """Poses a layout case for SGD, to be judged by the true AEP on 360 directions.

    SGD ends a little outside its constraints, so 1 m is let pass.
    """

    usual_name = "SGD"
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

    def problem(self, driver):
        return TopFarmProblem(
            {name: values.copy() for name, values in self.start.items()},
            CostModelComponent(["x", "y"], self.n, lambda x, y: 0.0, self.sampled_gradient, maximize=True),
            driver,
            DistanceConstraintAggregation(self.boundary_constraint(), self.n, self.spacing_m, self.model.windTurbines),
        )

    def _driver(self, iterations):
        """With so many gradients of the AEP. The shortest steps follow the penalty alone, and cost next to nothing."""
        steady = int(self.steady_share * iterations)
        first_step_m = self.first_step_diameters * self.model.windTurbines.diameter()
        # The logarithm of the step falls with the square of the iteration.
        paid_share = np.sqrt(np.log(PENALTY_ALONE_BELOW) / np.log(LAST_STEP_M / first_step_m))
        return EasySGDDriver(
            maxiter=round((iterations - steady) / paid_share),
            additional_constant_lr_iterations=steady,
            learning_rate=first_step_m,
            gamma_min_factor=LAST_STEP_M,
            upper=1.0,  # Of the search for the rate of decay. The default is too low for a short run.
            speedupSGD=True,
            sgd_thresh=PENALTY_ALONE_BELOW,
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


class SampledGradient(Sampled):
    full_size = 20
    spacing_m = 240.0
