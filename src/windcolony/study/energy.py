"""A study's wake models on some of its turbines."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.energy.catalog import named_model
from windcolony.energy.mean import MeanModel
from windcolony.energy.model import EnergyModel
from windcolony.energy.plant import Fleet, Plant
from windcolony.errors import InputError
from windcolony.geometry.area import Area
from windcolony.study.wake_spec import WakeSpec
from windcolony.study.wind import SiteWind
from windcolony.wind.climate import Resolution
from windcolony.wind.inflow import Inflow


def plant_of(wind: SiteWind, resolution: Resolution, fleet: Fleet, fixed: Points, area: Area) -> Plant:
    """Speeds at which no turbine runs are left out."""
    fleet = replace(fleet, types=tuple(map(wind.in_air, fleet.types)))
    heights_m = [turbine.hub_height_m for turbine in fleet.types]
    rose, inflow_at = wind.rose(resolution), wind.inflow_at(resolution, heights_m)
    running_k = np.zeros(rose.speeds_lk.shape[1], bool)
    for turbine in fleet.types:
        speeds_lk = rose.speeds_lk
        if inflow_at:
            speeds_lk = inflow_at(np.array(area.shape.centroid.coords), np.array([turbine.hub_height_m])).speeds_ilk[0]
        running_k |= turbine.power_w(speeds_lk).any(axis=0) | turbine.ct(speeds_lk).any(axis=0)
    plant = Plant(fleet.types[0], rose.only_speeds(running_k), fixed, fleet)
    if not plant.free_aep_gwh > 0:
        raise InputError("the turbine makes no energy in this wind; check the wind speeds and the power curve")
    if inflow_at is None:
        return plant

    def while_running(points: Points, heights_m: Array) -> Inflow:
        return inflow_at(points, heights_m).only_speeds(running_k)

    return replace(plant, inflow_at=while_running, area=area if wind.varies_over_site else None)


def models_on(plant: Plant, wakes: Sequence[WakeSpec], wind: SiteWind) -> list[EnergyModel]:
    return [named_model(wake.model, plant, wind.turbulence_intensity, wake.options) for wake in wakes]


def with_blockage(models: Sequence[EnergyModel], wakes: Sequence[WakeSpec], wind: SiteWind) -> list[EnergyModel]:
    """Each model with the blockage that its settings ask for, if any."""
    if not any(wake.blockage for wake in wakes):
        return list(models)
    from windcolony.energy.blockage import BlockedModel  # PyWake takes seconds to import.

    intensity = wind.turbulence_intensity
    return [
        BlockedModel(model, wake.model, wake.options, intensity, wake.blockage) if wake.blockage else model
        for model, wake in zip(models, wakes)
    ]


def mean_of(models: Sequence[EnergyModel]) -> EnergyModel:
    return models[0] if len(models) == 1 else MeanModel(models)
