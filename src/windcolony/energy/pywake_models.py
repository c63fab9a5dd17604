"""PyWake's wake models by the name of their class."""

from functools import partial
from importlib import import_module

from py_wake.deficit_models.deficit_model import WakeDeficitModel
from py_wake.deficit_models.gaussian import IEA37SimpleBastankhahGaussianDeficit
from py_wake.superposition_models import SquaredSum
from py_wake.turbulence_models import STF2017TurbulenceModel
from py_wake.wind_farm_models.engineering_models import All2All, PropagateDownwind
from py_wake.wind_farm_models.wind_farm_model import WindFarmModel

from windcolony.energy.deficits import IEA37_CT
from windcolony.energy.downwind.model import DownwindModel
from windcolony.energy.model import EnergyModel, WakeOptions
from windcolony.energy.plant import Plant
from windcolony.energy.pywake import PlantSite, PyWakeModel, pywake_turbines
from windcolony.energy.pywake_parts import parts_of
from windcolony.errors import InputError, unknown

MODULES = (
    "literature.noj", "literature.gaussian_models", "literature.turbopark", "deficit_models.noj",
    "deficit_models.gaussian", "deficit_models.gcl",
)  # fmt: skip
IEA37 = "IEA37CaseStudy1"  # Its class builds its own site and turbine, so it is put together from its parts.


def _classes() -> dict[str, type]:
    """The wind farm models and the deficits that a study may name."""
    classes = {}
    for module in (import_module(f"py_wake.{name}") for name in MODULES):
        for name, value in vars(module).items():
            is_model = isinstance(value, type) and issubclass(value, WindFarmModel | WakeDeficitModel)
            if is_model and value.__module__ == module.__name__:
                classes[name] = value
    return classes


def _build(name: str, plant: Plant, turbulence_intensity: float, options: WakeOptions) -> WindFarmModel:
    site, turbines = PlantSite(plant, turbulence_intensity), pywake_turbines(plant.types)
    if name == IEA37:
        return All2All(site, turbines, IEA37SimpleBastankhahGaussianDeficit(**options), SquaredSum())
    kind = _classes()[name]
    if issubclass(kind, WindFarmModel):
        return kind(site, turbines, **options)
    deficit = kind(**options)
    added = STF2017TurbulenceModel() if deficit.TI_key == "TI_eff_ilk" else None
    return PropagateDownwind(site, turbines, deficit, SquaredSum(), turbulenceModel=added)


def pywake_model(name: str, plant: Plant, turbulence_intensity: float, options: WakeOptions) -> PyWakeModel:
    """A wind farm model's class as it is, or a deficit's class with root-sum-square addition."""
    known = [*_classes(), IEA37]
    if name not in known:
        raise InputError(unknown("PyWake model", name, known))
    if name == IEA37:
        plant = plant.with_constant_ct(IEA37_CT)
    try:
        model = _build(name, plant, turbulence_intensity, options)
        model([0.0, 0.0], [0.0, 1e3], wd=plant.rose.directions_l[:1])
    except (TypeError, AssertionError, AttributeError, ValueError, LookupError) as error:
        raise InputError(f"PyWake's {name} can't run with the options {dict(options)}: {error}") from None
    energy = PyWakeModel(model, plant, plant.fixed)
    energy.turbulence_intensity = turbulence_intensity
    energy.has_gradient = plant.area is None  # PyWake can't see how our wind changes with the place.
    return energy


def pywake_energy(name: str, plant: Plant, turbulence_intensity: float, options: WakeOptions) -> EnergyModel:
    """The same, compiled if all its parts are."""
    energy = pywake_model(name, plant, turbulence_intensity, options)
    parts = parts_of(energy.model)
    return energy if parts is None else DownwindModel(plant, parts, turbulence_intensity, lambda: energy)


larsen = partial(pywake_energy, "GCLDeficit")
