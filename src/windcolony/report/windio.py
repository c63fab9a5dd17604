"""A result as a windIO system."""

import numpy as np

from windcolony.files.maps.shapes import Shapes
from windcolony.files.windio.analysis import WAKE_MODELS, WindioWake
from windcolony.files.windio.farms import WindioFarm
from windcolony.files.windio.remainder import with_remainder
from windcolony.files.windio.site import boundary_and_exclusions
from windcolony.files.windio.system import WindioSystem, system_to_windio
from windcolony.geometry.area import polygons_of
from windcolony.study import inline
from windcolony.study.farm_energy import placed_farms
from windcolony.study.result import Result
from windcolony.study.wake_spec import WakeSpec

KEPT_IN_FULL = ("wake", "wind", "turbine", "fixed_turbines", "max_turbulence")


def _farms(result: Result) -> list[WindioFarm]:
    """The moving ones first. windIO has no place for a network that several farms share."""
    study = result.study
    if not study.spec.farms:
        return [WindioFarm(study.name, study.turbine, result.layout, network=result.network)]
    farms, first = [], 0
    for farm in sorted(placed_farms(study, result.layout), key=lambda farm: farm.fixed):
        network = next((each for each in result.networks if np.array_equal(each.turbines, farm.layout)), None)
        farms.append(WindioFarm(farm.name, farm.turbine, farm.layout, network=network, first_turbine=first))
        first += farm.n_turbines
    return farms


def _farms_in_full(result: Result) -> list[dict[str, object]]:
    """The study's `farms`, each moving one with its new layout and with the area that it may use as its boundary."""
    study = result.study
    farms = study.spec.plain()["farms"]
    owners_i = study.owners(result.layout)
    for index, farm in enumerate(farm for farm in farms if not farm["fixed"]):
        area = study.sites[index].area
        farm["boundary"] = inline.shapes_in_place(Shapes(polygons_of(area.shape), circle=area.circle))
        farm["layout"] = result.layout[owners_i == index].tolist()
    return [{key: value for key, value in farm.items() if key not in ("electrical", "n_turbines")} for farm in farms]


def _wake(wakes: list[WakeSpec]) -> WindioWake:
    """windIO holds one model: the first that it has a name for."""
    wake = next((each for each in wakes if each.model in WAKE_MODELS.values()), wakes[0])
    return WindioWake(wake.model, wake.options)


def windio(result: Result) -> bytes:
    """A windIO 2.x wind energy system. Its boundary is the area in which turbines may stand."""
    study = result.study
    boundary, exclusions = boundary_and_exclusions(study.site.area, study.frame.crs)
    if len(study.moving) > 1:  # Each farm's parcels stay apart, also where they touch.
        parcels = [part for site in study.sites for part in boundary_and_exclusions(site.area, None)[0].parts]
        boundary = Shapes(list(dict.fromkeys(parcels)), study.frame.crs)
    system = WindioSystem(
        name=study.name,
        wind=study.wind.record,
        farms=_farms(result),
        boundary=boundary,
        exclusions=exclusions,
        wake=_wake(study.spec.wakes),
        min_spacing=study.rules.spacing_m,
    )
    remainder = {key: value for key, value in study.spec.plain().items() if key in KEPT_IN_FULL}
    if study.spec.farms:
        remainder["farms"] = _farms_in_full(result)
    if study.spec.farms or study.rules.ellipse:
        remainder["min_spacing"] = study.spec.plain()["min_spacing"]
    return with_remainder(system_to_windio(system), remainder).encode()
