"""The named wake models that run on the kernels. They take no account of turbulence."""

from windcolony.energy.deficits import IEA37_EXPANSION, SEA_ROUGHNESS_M, GaussianDeficit, ParkDeficit, wake_expansion
from windcolony.energy.model import CompiledModel, EnergyModel, WakeOptions
from windcolony.energy.plant import Plant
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
    turbine = plant.turbine
    given = _checked("park", options, {"roughness": turbine.hub_height_m / 2, "k": 1})
    expansion = float(wake_expansion(turbine.hub_height_m, given.get("roughness", SEA_ROUGHNESS_M)))
    return CompiledModel(plant, ParkDeficit(turbine.rotor_diameter_m / 2, given.get("k", expansion)))


def iea37_gaussian(plant: Plant, turbulence_intensity: float, options: WakeOptions) -> EnergyModel:
    """The wake's width grows by `k` for each metre."""
    given = _checked("iea37-gaussian", options, {"k": 1})
    return CompiledModel(plant, GaussianDeficit(plant.turbine.rotor_diameter_m, given.get("k", IEA37_EXPANSION)))
