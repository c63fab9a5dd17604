"""Random clusters of mixed turbines in varying wind: as our plant, and apart from it as PyWake's objects."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
import xarray as xr
from py_wake.examples.data.dtu10mw import DTU10MW
from py_wake.examples.data.hornsrev1 import V80
from py_wake.site import XRSite
from py_wake.site.shear import PowerShear
from py_wake.wind_turbines import WindTurbines
from support import random_layout

from windcolony import IEA15MW
from windcolony.energy.plant import Plant
from windcolony.geometry.area import Area
from windcolony.plugins.pywake_plant import fleet_of, plant_of

SIDE_M = 7000
WS = np.arange(3.25, 26, 1.5)


def mixed_turbines():
    return WindTurbines.from_WindTurbine_lst([IEA15MW(), DTU10MW(), V80()])


def varying_site(rng, speed_ups=True):
    """Weibull parameters and speed-ups by place, turbulence by direction and speed, and shear."""
    by_place = ("x", "y", "wd")
    frequency = rng.uniform(0.5, 2, 12) * rng.uniform(0.9, 1.1, (3, 3, 12))
    eastwards = np.array([0.9, 1, 1.1])[:, None, None]
    data = {
        "Sector_frequency": (by_place, frequency / frequency.sum(axis=2, keepdims=True)),
        "Weibull_A": (by_place, rng.uniform(9, 11, (3, 3, 12)) * eastwards),
        "Weibull_k": (by_place, rng.uniform(2, 2.6, (3, 3, 12))),
        "TI": (("wd", "ws"), rng.uniform(0.8, 1.2, (12, 1)) * (0.04 + 0.3 / WS)),
    }
    if speed_ups:
        data["Speedup"] = (by_place, rng.uniform(0.95, 1.05, (3, 3, 12)))
    axis = np.linspace(-100, SIDE_M + 100, 3)
    coordinates = {"x": axis, "y": axis, "wd": np.arange(0, 360, 30), "ws": WS}
    return XRSite(xr.Dataset(data, coordinates), shear=PowerShear(h_ref=120, alpha=0.11))


class Cluster(NamedTuple):
    model: object
    points: np.ndarray  # The farm's own turbines, and then the fixed ones.
    types: np.ndarray
    n: int
    wd: np.ndarray

    @property
    def layout(self):
        return self.points[: self.n]

    def plant(self) -> Plant:
        fleet, _ = fleet_of(self.model.windTurbines, self.types, None, self.n)
        area = Area(shapely.box(0, 0, SIDE_M, SIDE_M))
        plant = plant_of(self.model, self.wd, WS, self.points[self.n :], self.layout, fleet, area)
        return replace(plant, map_side=15)

    def aep_by_turbine(self, layout=None):
        """By PyWake alone."""
        x, y = (self.points if layout is None else np.r_[layout, self.points[self.n :]]).T
        result = self.model(x, y, type=self.types, wd=self.wd, ws=WS)
        return result.aep().sum(["wd", "ws"]).values[: self.n]


def random_cluster(make_model, seed, n=10, fixed=3, directions=36, **options):
    rng = np.random.default_rng(seed)
    model = make_model(varying_site(rng), mixed_turbines(), **options)
    points = random_layout(rng, n + fixed, SIDE_M, 500)
    return Cluster(model, points, rng.integers(3, size=n + fixed), n, np.arange(directions) * 360 / directions)
