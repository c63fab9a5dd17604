"""Each farm's energy: without wakes, alone, and among the others."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from windcolony.arrays import Array, Layout
from windcolony.energy.model import EnergyModel
from windcolony.energy.plant import Fleet
from windcolony.geometry.area import Area
from windcolony.schema import under
from windcolony.study.energy import mean_of, models_on, plant_of, with_blockage
from windcolony.study.farms import Farm, layouts_of, owners_of, turbines_of
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.summary import FarmFigures


def placed_farms(study: ResolvedStudy, layout: Layout) -> list[Farm]:
    """All of the study's farms, the moving ones with their parts of a layout."""
    owners_i = study.owners(layout)
    parts = {farm.name: layout[owners_i == index] for index, farm in enumerate(study.moving)}
    return [
        farm if farm.fixed else replace(farm, layout=parts[farm.name], n_turbines=len(parts[farm.name]))
        for farm in study.farms
    ]


def _models(study: ResolvedStudy, farms: Sequence[Farm], others: Sequence[Farm]) -> list[EnergyModel]:
    """The study's wake models of some farms, in the wakes of others."""
    ground = Area(shapely.MultiPoint(layouts_of(farms)).convex_hull.buffer(1.0))
    fleet = Fleet.of(turbines_of(farms), turbines_of(others))
    plant = plant_of(study.wind, study.spec.resolution, fleet, layouts_of(others), ground)
    return models_on(plant, study.spec.wakes, study.wind)


def _sums_by_name(farms: Sequence[Farm], aep_by_turbine: Array) -> dict[str, float]:
    return {farm.name: float(gwh) for farm, gwh in zip(farms, np.bincount(owners_of(farms), aep_by_turbine))}


def farm_figures(
    study: ResolvedStudy, layout: Layout, aep_by_turbine: Array, blockage_by_turbine: Array
) -> list[FarmFigures]:
    """On the study's flow cases. The turbines' AEP and their loss to blockage, in GWh, are those among all farms."""
    farms = placed_farms(study, layout)
    moving, fixed = [farm for farm in farms if not farm.fixed], [farm for farm in farms if farm.fixed]
    together_gwh = _sums_by_name(moving, aep_by_turbine)
    blockage_gwh = _sums_by_name(moving, blockage_by_turbine)
    if fixed:
        models, built = _models(study, fixed, moving), layouts_of(fixed)
        waked_j = blocked_j = mean_of(models).aep_by_turbine(built)
        if study.spec.has_blockage:
            blocked_j = mean_of(with_blockage(models, study.spec.wakes, study.wind)).aep_by_turbine(built)
        together_gwh |= _sums_by_name(fixed, blocked_j)
        blockage_gwh |= _sums_by_name(fixed, waked_j - blocked_j)
    figures = []
    for farm in farms:
        with under(*farm.keys):
            alone = mean_of(_models(study, [farm], []))
        assert alone.plant is not None
        figures.append(
            FarmFigures(
                name=farm.name,
                fixed=farm.fixed,
                turbine=farm.turbine.name,
                n_turbines=farm.n_turbines,
                aep_gwh=together_gwh[farm.name],
                aep_alone_gwh=alone.aep(farm.layout)
                if len(farms) > 1
                else together_gwh[farm.name] + blockage_gwh[farm.name],
                aep_without_wakes_gwh=float(alone.plant.free_aep_by_turbine(farm.layout).sum()),
                blockage_loss_gwh=blockage_gwh[farm.name] if study.spec.has_blockage else None,
            )
        )
    return figures
