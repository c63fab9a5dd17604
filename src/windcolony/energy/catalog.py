"""Wake models by name. A name can only pick a wake model, so a study file can't run code.

To add one, write a function of a `Plant`, the ambient turbulence intensity and the study's `wake.options` that returns
an `EnergyModel`, and give it a line in `WAKE_MODELS`.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

from windcolony.catalog import Catalog
from windcolony.errors import InputError, unknown

if TYPE_CHECKING:
    from windcolony.energy.model import EnergyModel, WakeOptions
    from windcolony.energy.plant import Plant


WAKE_MODELS: "Catalog[Callable[[Plant, float, WakeOptions], EnergyModel]]" = Catalog(
    {
        "park": "windcolony.energy.compiled_models:park",
        "iea37-gaussian": "windcolony.energy.compiled_models:iea37_gaussian",
        "noj": "windcolony.energy.compiled_models:noj",
        "gaussian": "windcolony.energy.compiled_models:gaussian",
        "niayifar": "windcolony.energy.compiled_models:niayifar",
        "larsen": "windcolony.energy.pywake_models:larsen",
        "turbopark": "windcolony.energy.compiled_models:turbopark",
        "floris-jensen": "windcolony.energy.floris:floris_jensen",
        "floris-gauss": "windcolony.energy.floris:floris_gauss",
    }
)
# Any model of these is named as "library:model". Their functions take that model's name first.
LIBRARIES: "Catalog[Callable[[str, Plant, float, WakeOptions], EnergyModel]]" = Catalog(
    {
        "pywake": "windcolony.energy.pywake_models:pywake_energy",
        "floris": "windcolony.energy.floris:floris_energy",
    }
)

# Those that every run's layout is scored under. They are compiled; gaussian and niayifar add wakes linearly.
CROSS_CHECK_MODELS = ("park", "noj", "gaussian", "niayifar", "turbopark")
# PyWake's blockage models, the default first, each with its module in `py_wake.deficit_models`.
BLOCKAGE_MODELS = {
    "SelfSimilarityDeficit2020": "selfsimilarity",
    "SelfSimilarityDeficit": "selfsimilarity",
    "Rathmann": "rathmann",
    "RathmannScaled": "rathmann",
    "RankineHalfBody": "rankinehalfbody",
    "VortexCylinder": "vortexcylinder",
    "VortexDipole": "vortexdipole",
    "HybridInduction": "hybridinduction",
}


def comparable_models() -> list[str]:
    """All named models but IEA 37's, which ignores the turbine's own thrust."""
    return [name for name in WAKE_MODELS if name != "iea37-gaussian"]


def check_name(name: str) -> str:
    if name not in WAKE_MODELS and not name.startswith(tuple(f"{library}:" for library in LIBRARIES)):
        raise InputError(unknown("wake model", name, (*WAKE_MODELS, "pywake:<class>", "floris:<model>")))
    return name


def named_model(name: str, plant: "Plant", turbulence_intensity: float, options: "WakeOptions") -> "EnergyModel":
    """The wake model of that name, on a plant."""
    if check_name(name) in WAKE_MODELS:
        return WAKE_MODELS.load(name)(plant, turbulence_intensity, options)
    library, _, model = name.partition(":")
    return LIBRARIES.load(library)(model, plant, turbulence_intensity, options)
