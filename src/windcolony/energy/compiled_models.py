"""The named wake models that are compiled."""

import inspect
from collections.abc import Callable
from functools import partial

from windcolony.energy.deficits import (
    IEA37_CT,
    IEA37_EXPANSION,
    SEA_ROUGHNESS_M,
    GaussianDeficit,
    ParkDeficit,
    wake_expansion,
)
from windcolony.energy.downwind import parts
from windcolony.energy.downwind.model import DownwindModel
from windcolony.energy.model import EnergyModel, WakeOptions
from windcolony.energy.plant import Plant
from windcolony.energy.squared_sum import CompiledModel
from windcolony.errors import InputError, unknown


def _checked(model: str, options: WakeOptions, upper_limits: dict[str, float]) -> dict[str, float]:
    numbers = {}
    for key, value in options.items():
        if key not in upper_limits:
            raise InputError(unknown(f"option of {model}", key, upper_limits))
        if isinstance(value, list) or not 0 < value < upper_limits[key]:
            raise InputError(f"{key} must be a small number above zero, not {value}")
        numbers[key] = float(value)
    return numbers


def park(plant: Plant, turbulence_intensity: float, options: WakeOptions) -> EnergyModel:
    """The wake's radius grows by `k` for each metre, or as the sea's `roughness` in metres has it."""
    turbine, lowest_m = plant.turbine, min(each.hub_height_m for each in plant.types)
    given = _checked("park", options, {"roughness": lowest_m / 2, "k": 1})
    roughness_m = given.get("roughness", SEA_ROUGHNESS_M)
    if not plant.is_plain:
        return DownwindModel(
            plant, parts.park(given.get("k", 0), 0 if "k" in given else roughness_m), turbulence_intensity
        )
    expansion = float(wake_expansion(turbine.hub_height_m, roughness_m))
    return CompiledModel(plant, ParkDeficit(turbine.rotor_diameter_m / 2, given.get("k", expansion)))


def iea37_gaussian(plant: Plant, turbulence_intensity: float, options: WakeOptions) -> EnergyModel:
    """The wake's width grows by `k` for each metre."""
    k = _checked("iea37-gaussian", options, {"k": 1}).get("k", IEA37_EXPANSION)
    if not plant.is_plain:
        return DownwindModel(plant.with_constant_ct(IEA37_CT), parts.iea37(k), turbulence_intensity)
    return CompiledModel(plant, GaussianDeficit(plant.turbine.rotor_diameter_m, k))


def _in_pywake(name: str, plant: Plant, turbulence_intensity: float, options: WakeOptions) -> EnergyModel:
    from windcolony.energy.pywake_models import pywake_model  # PyWake takes seconds to import.

    return pywake_model(name, plant, turbulence_intensity, options)


def _published(
    name: str, compose: Callable[..., parts.Parts], plant: Plant, turbulence_intensity: float, options: WakeOptions
) -> EnergyModel:
    """PyWake's model of this name, compiled. With options that `compose` lacks, PyWake itself has to read them."""
    known = inspect.signature(compose).parameters
    defaults = {key: parameter.default for key, parameter in known.items()}
    if not all(key in known and not isinstance(value, list) for key, value in options.items()):
        return _in_pywake(name, plant, turbulence_intensity, {**defaults, **options})
    _checked(name, {key: value for key, value in options.items() if key in ("k", "ceps")}, {"k": 1, "ceps": 1})
    twin = partial(_in_pywake, name, plant, turbulence_intensity, {**defaults, **options})
    return DownwindModel(plant, compose(**options), turbulence_intensity, twin)


noj = partial(_published, "Jensen_1983", parts.jensen)
gaussian = partial(_published, "Bastankhah_PorteAgel_2014", parts.bastankhah)
niayifar = partial(_published, "Niayifar_PorteAgel_2016", parts.niayifar)
turbopark = partial(_published, "Nygaard_2022", parts.turbopark)
