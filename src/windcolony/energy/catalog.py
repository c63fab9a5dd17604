"""Wake models by name. A name can only pick a wake model's class, so a study file can't run code."""

from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from windcolony.energy.deficits import SEA_ROUGHNESS_M, GaussianDeficit, ParkDeficit, wake_expansion
from windcolony.energy.model import CompiledModel, EnergyModel, Plant
from windcolony.errors import InputError, unknown

COMPILED = ("park", "iea37-gaussian")
ALIASES: dict[str, tuple[str, dict[str, Any]]] = {
    "noj": ("pywake:Jensen_1983", {}),
    "gaussian": ("pywake:Bastankhah_PorteAgel_2014", {"k": 0.0324555}),
    "larsen": ("pywake:GCLDeficit", {}),
    "turbopark": ("pywake:Nygaard_2022", {}),
    "floris-jensen": ("floris:jensen", {}),
    "floris-gauss": ("floris:gauss", {}),
}
PYWAKE_MODULES = (
    "literature.noj", "literature.gaussian_models", "literature.turbopark", "deficit_models.noj",
    "deficit_models.gaussian", "deficit_models.gcl",
)  # fmt: skip


def check_name(name: str) -> str:
    if name not in (*COMPILED, *ALIASES) and not name.startswith(("pywake:", "floris:")):
        raise InputError(unknown("wake model", name, (*COMPILED, *ALIASES, "pywake:<class>", "floris:<model>")))
    return name


def _pywake(name: str, plant: Plant, turbulence_intensity: float, options: dict[str, Any]) -> EnergyModel:
    """A wind farm model's class as it is, or a deficit's class with root-sum-square addition."""
    from py_wake.deficit_models.deficit_model import WakeDeficitModel
    from py_wake.superposition_models import SquaredSum
    from py_wake.turbulence_models import STF2017TurbulenceModel
    from py_wake.wind_farm_models import All2All, PropagateDownwind
    from py_wake.wind_farm_models.wind_farm_model import WindFarmModel

    from windcolony.energy.pywake import PyWakeModel, RoseSite, pywake_turbine

    modules = [import_module(f"py_wake.{module}") for module in PYWAKE_MODULES]
    classes = {
        key: value
        for module in modules
        for key, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, WindFarmModel | WakeDeficitModel)
        if value.__module__ == module.__name__
    }
    if name not in (*classes, "IEA37CaseStudy1"):
        raise InputError(unknown("PyWake model", name, (*classes, "IEA37CaseStudy1")))
    turbine = plant.turbine
    if name == "IEA37CaseStudy1":  # Its class builds its own site and turbine, so it is put together from its parts.
        turbine = replace(turbine, ct_speeds_m_s=np.array([0.0, 200.0]), cts=np.full(2, 8 / 9))
    site, turbines = RoseSite(plant.rose, turbulence_intensity), pywake_turbine(turbine)
    try:
        if name == "IEA37CaseStudy1":
            model = All2All(site, turbines, classes["IEA37SimpleBastankhahGaussianDeficit"](**options), SquaredSum())
            plant = replace(plant, turbine=turbine)
        elif issubclass(classes[name], WindFarmModel):
            model = classes[name](site, turbines, **options)
        else:
            deficit = classes[name](**options)
            added = STF2017TurbulenceModel() if deficit.TI_key == "TI_eff_ilk" else None
            model = PropagateDownwind(site, turbines, deficit, SquaredSum(), turbulenceModel=added)
        model([0.0, 0.0], [0.0, 1e3], wd=plant.rose.directions_l[:1])
    except (TypeError, AssertionError, AttributeError, ValueError, LookupError) as error:
        raise InputError(f"PyWake's {name} can't run with the options {options}: {error}") from None
    return PyWakeModel(model, plant, plant.fixed)


def named_model(name: str, plant: Plant, turbulence_intensity: float, options: dict[str, Any]) -> EnergyModel:
    """The wake model of that name, on a plant. `options` go to its constructor."""
    turbine = plant.turbine
    if check_name(name) in COMPILED:
        known = ("roughness", "k") if name == "park" else ("k",)
        for key, value in options.items():
            if key not in known:
                raise InputError(unknown(f"option of {name}", key, known))
            if isinstance(value, list) or not 0 < value < (1 if key == "k" else turbine.hub_height_m / 2):
                raise InputError(f"{key} must be a small number above zero, not {value}")
        if name == "iea37-gaussian":
            return CompiledModel(plant, GaussianDeficit(turbine.rotor_diameter_m, *map(float, options.values())))
        expansion = wake_expansion(turbine.hub_height_m, options.get("roughness", SEA_ROUGHNESS_M))
        return CompiledModel(plant, ParkDeficit(turbine.rotor_diameter_m / 2, float(options.get("k", expansion))))
    full_name, defaults = ALIASES.get(name, (name, {}))
    library, _, model = full_name.partition(":")
    if library == "pywake":
        return _pywake(model, plant, turbulence_intensity, defaults | options)
    from windcolony.energy.floris import FlorisEnergy, floris_model

    return FlorisEnergy.on_plant(floris_model(model, plant, options), plant, turbulence_intensity)
