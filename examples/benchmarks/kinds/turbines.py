"""Problems that choose something for each turbine: its type, its hub height or its yaw."""

from functools import cached_property

import numpy as np
import shapely
from py_wake.deflection_models import JimenezWakeDeflection
from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site
from py_wake.site.shear import PowerShear
from py_wake.utils.gradients import autograd
from py_wake.wind_turbines import WindTurbines
from py_wake.wind_turbines.generic_wind_turbines import GenericWindTurbine
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import ExclusionZone, InclusionZone, XYBoundaryConstraint
from topfarm.constraint_components.capacity import CapacityConstraint
from topfarm.constraint_components.spacing import SpacingTypeConstraint
from topfarm.cost_models.cost_model_wrappers import AEPCostModelComponent, CostModelComponent
from topfarm.drivers.random_search_driver import RandomizeTurbineTypeAndPosition, randomize_turbine_type
from topfarm.easy_drivers import EasyScipyOptimizeDriver, EasySimpleGADriver

from kinds.base import TOLERANCE_M, Case, LayoutCase, at_most, gaussian, random_search
from kinds.money import MEUR_PER_GWH, TURBINE_MEUR

DIAMETERS_M = np.array([90.0, 110.0, 130.0, 150.0])
HUBS_M = np.array([80.0, 90.0, 105.0, 120.0])
RATED_KW = np.array([2000, 3000, 4200, 5600])
PRICES_MEUR = np.array([4.9, 7.3, 10.3, 13.8])  # Installed, with foundations and grid.
LAST_TYPE = len(RATED_KW) - 1


def rows(n, pitch_m):
    """x and y of skewed rows that run from west to east."""
    row, column = np.divmod(np.arange(n), int(np.ceil(np.sqrt(n))))
    return pitch_m * (column + 0.15 * row), 0.9 * pitch_m * row


class MixedTypes(Case):
    """Four sizes of turbine to choose from."""

    @cached_property
    def model(self):
        types = [
            GenericWindTurbine(f"{rated_kw} kW", diameter_m, hub_m, rated_kw, ws_cutin=3, ws_cutout=25)
            for diameter_m, hub_m, rated_kw in zip(DIAMETERS_M, HUBS_M, RATED_KW)
        ]
        return gaussian(Hornsrev1Site(), WindTurbines.from_WindTurbine_lst(types))

    def npv_meur(self, x, y, type):
        types = type.astype(int)
        return MEUR_PER_GWH * self.aep(x, y, type=types) - PRICES_MEUR[types].sum()

    def are_types(self, types):
        return np.isin(types, np.arange(LAST_TYPE + 1)).all()


class TypesAndLayout(MixedTypes, LayoutCase):
    """Larger turbines earn more, but need more room and take more of each other's wind."""

    value_name = "-NPV (MEUR)"
    spacings_by_type_m = 3.5 * DIAMETERS_M

    def spacings_m(self, state):
        return self.spacings_by_type_m[state["type"].astype(int)]

    def random_start(self, rng):
        return super().random_start(rng, type=rng.integers(0, 2, self.n))

    def value(self, state):
        return -self.npv_meur(state["x"], state["y"], state["type"])

    def feasible(self, state):
        return self.are_types(state["type"]) and super().feasible(state)


class TurbineTypes(TypesAndLayout):
    """Blades may not reach over the boundary, and a turbine keeps its tip height from a road and 4 hubs from a farm."""

    usual_name = "Random search"
    full_size, small_size = 12, 4
    outline = ((0, 0), (2400, 0), (2600, 1700), (1200, 2100), (0, 1700))
    road = ((-200, 600), (1200, 900), (2800, 700))
    farmhouse = ((1900, 1750), (2000, 1750), (2000, 1850), (1900, 1850))
    step_m = 400

    def areas(self, state):
        lease, farmhouse = shapely.Polygon(self.boundary), shapely.Polygon(self.scaled(self.farmhouse))
        road = shapely.LineString(self.scaled(self.road))
        by_type = [
            lease.buffer(-diameter_m / 2, join_style="mitre")
            - road.buffer(hub_m + diameter_m / 2, join_style="mitre")
            - farmhouse.buffer(4 * hub_m, join_style="mitre")
            for diameter_m, hub_m in zip(DIAMETERS_M, HUBS_M)
        ]
        return [by_type[each] for each in state["type"].astype(int)]

    def problem(self, driver):
        zones = [
            InclusionZone(self.boundary, dist2wt=lambda D: D / 2),
            ExclusionZone(self.scaled(self.road), dist2wt=lambda D, H: H + D / 2, geometry_type="line"),
            ExclusionZone(self.scaled(self.farmhouse), dist2wt=lambda H: 4 * H),
        ]
        constraints = [
            XYBoundaryConstraint(zones, "turbine_specific", turbines=self.model.windTurbines),
            SpacingTypeConstraint(self.spacings_by_type_m),
        ]
        x, y, types = (self.start[name].copy() for name in ("x", "y", "type"))
        npv = CostModelComponent(["x", "y", "type"], self.n, self.npv_meur, output_keys=["NPV"], maximize=True)
        return TopFarmProblem({"x": x, "y": y, "type": (types, 0, LAST_TYPE)}, npv, driver, constraints)

    def usual(self, seed, seconds):
        return random_search(RandomizeTurbineTypeAndPosition(self.step_m), seed, seconds)


class Nested(TypesAndLayout):
    """The driver chooses the types, and for each choice SLSQP moves the turbines on from where they last stood."""

    usual_name = "Random search around SLSQP"
    full_size, small_size = 10, 4
    outline = ((0, 0), (1500, 0), (1650, 1150), (100, 1300))

    def npv_gradient(self, x, y, type):
        slopes = self.model.aep_gradients(autograd, ["x", "y"], x=x, y=y, type=type.astype(int), wd=self.wd, ws=self.ws)
        return MEUR_PER_GWH * np.array(slopes)

    def problem(self, driver):
        x, y, types = (self.start[name].copy() for name in ("x", "y", "type"))
        npv = CostModelComponent(
            ["x", "y"],
            self.n,
            self.npv_meur,
            self.npv_gradient,
            output_keys=["NPV"],
            additional_input=[("type", types)],
            maximize=True,
        )
        layout = TopFarmProblem(
            {"x": x, "y": y},
            npv,
            EasyScipyOptimizeDriver(maxiter=20 if self.small else 5, tol=1e-3, disp=False),
            [XYBoundaryConstraint(self.boundary), SpacingTypeConstraint(self.spacings_by_type_m)],
            expected_cost=1e-4,
            ext_vars={"type": types},
        )
        return TopFarmProblem({"type": (types, 0, LAST_TYPE)}, layout, driver)

    def usual(self, seed, seconds):
        return random_search(randomize_turbine_type, seed, seconds)


class Capacity(MixedTypes):
    """The places are given, and the grid connection takes 3.6 MW for each."""

    usual_name = "Genetic algorithm"
    full_size, small_size = 25, 6
    population = 20

    @property
    def connection_mw(self):
        return 3.6 * self.n + 0.01  # So that rounding doesn't refuse a farm of exactly that size.

    def typed_aep(self, type):
        return self.aep(*rows(self.n, 520.0), type=type.astype(int))

    def random_start(self, rng):
        return {"type": rng.integers(0, 2, self.n)}

    def value(self, state):
        return -self.typed_aep(state["type"])

    def feasible(self, state):
        types = state["type"]
        return self.are_types(types) and at_most(RATED_KW[types.astype(int)].sum() / 1e3, self.connection_mw)

    def problem(self, driver):
        return TopFarmProblem(
            {"type": (self.start["type"].copy(), 0, LAST_TYPE)},
            AEPCostModelComponent(["type"], self.n, self.typed_aep),
            driver,
            [CapacityConstraint(self.connection_mw, RATED_KW)],
        )

    def usual(self, seed, seconds):
        np.random.seed(seed)
        return EasySimpleGADriver(max_gen=10**9, pop_size=self.population, Pm=0.02, random_state=seed)


class HubHeight(Case):
    """Taller towers reach better wind and rise over their neighbours' wakes, at a cost that grows ever faster."""

    value_name = "-NPV (MEUR)"
    usual_name = "SLSQP, autograd"
    full_size, small_size = 20, 6
    lowest_m, highest_m = 60.0, 125.0
    tower_meur_per_m2 = 6e-5
    expected_cost = 1e-4

    @cached_property
    def model(self):
        return gaussian(Hornsrev1Site(shear=PowerShear(h_ref=70, alpha=0.12)), V80())

    def npv_meur(self, h):
        towers_meur = self.tower_meur_per_m2 * np.sum(h**2)
        return MEUR_PER_GWH * self.aep(*rows(self.n, 320.0), h=h) - self.n * TURBINE_MEUR - towers_meur

    def npv_gradient(self, h):
        x, y = rows(self.n, 320.0)
        slopes = self.model.aep_gradients(autograd, ["h"], x=x, y=y, h=h, wd=self.wd, ws=self.ws)
        return [MEUR_PER_GWH * np.ravel(slopes) - 2 * self.tower_meur_per_m2 * h]

    def random_start(self, rng):
        return {"h": rng.uniform(self.lowest_m, self.highest_m, self.n)}

    def value(self, state):
        return -self.npv_meur(state["h"])

    def feasible(self, state):
        return self.lowest_m - TOLERANCE_M <= state["h"].min() and state["h"].max() <= self.highest_m + TOLERANCE_M

    def problem(self, driver):
        npv = CostModelComponent(["h"], self.n, self.npv_meur, self.npv_gradient, output_keys=["NPV"], maximize=True)
        variables = {"h": (self.start["h"].copy(), self.lowest_m, self.highest_m)}
        return TopFarmProblem(variables, npv, driver, n_wt=self.n, expected_cost=self.expected_cost)


class Yaw(Case):
    """An angle for each turbine in each of a few winds that blow nearly along the rows."""

    value_name = "-Mean power (MW)"
    full_size, small_size = 12, 4
    widest_deg = 25.0
    expected_cost = 1e-4

    def __init__(self, small=False):
        super().__init__(small)
        self.wd, self.ws = np.array([268] if small else [266, 269, 273]), np.array([8])
        self.shape_ilk = self.n, len(self.wd), len(self.ws)

    @cached_property
    def model(self):
        return gaussian(Hornsrev1Site(), V80(), deflectionModel=JimenezWakeDeflection())

    def power_mw(self, yaw):
        yearly_gwh = self.aep(*rows(self.n, 400.0), yaw=yaw, tilt=0, normalize_probabilities=True)
        return yearly_gwh / 8.76

    @cached_property
    def start(self):
        return {"yaw": np.zeros(self.shape_ilk)}

    def random_start(self, rng):
        return {"yaw": rng.uniform(-self.widest_deg, self.widest_deg, self.shape_ilk)}

    def value(self, state):
        return -self.power_mw(state["yaw"])

    def feasible(self, state):
        return at_most(np.abs(state["yaw"]), self.widest_deg)

    def problem(self, driver):
        yaw = self.start["yaw"].copy()
        power = CostModelComponent([("yaw", yaw)], self.n, self.power_mw, output_keys=["power"], maximize=True)
        variables = {"yaw": (yaw, -self.widest_deg, self.widest_deg)}
        return TopFarmProblem(variables, power, driver, n_wt=self.n, expected_cost=self.expected_cost)
