"""The wake model in a windIO system's `attributes`, and the spacing in its `optimisation`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from windcolony.energy.deficits import IEA37_EXPANSION
from windcolony.errors import InputError, unknown
from windcolony.files.documents import number_at

WAKE_MODELS = {  # From windIO's names to ours.
    "Jensen": "noj",
    "Bastankhah2014": "gaussian",
    "Bastankhah2016": "floris-gauss",
    "TurbOPark": "turbopark",
    "SuperGaussian": "pywake:Blondel_Cathelain_2020",
}
NO_EXPANSION = "the file gives no wake expansion"
USUAL_EXPANSIONS = {"noj": 0.1, "gaussian": IEA37_EXPANSION}
PLAUSIBLE_EXPANSIONS = (0.01, 0.15)
NYGAARD_2022_DEFICIT = {  # What PyWake's model of that name is made of, in windIO's words.
    "wake_expansion_coefficient": ({"k_a": 0.04}, {"k_a": 0.04, "k_b": 0}),
    "ceps": (0.25,),
    "use_effective_ws": (False,),
}
NYGAARD_2022_ANALYSIS = {"axial_induction_model": ("1D",), "superposition_model": ({"ws_superposition": "Squared"},)}
SPACING_KEY = "optimisation.constraints.minimum_spacing.radius"


@dataclass(frozen=True)
class WindioWake:
    """A wake model and its options, by our names for them."""

    model: str
    options: dict[str, object] = field(default_factory=dict)


def _dotted_keys(data: object, path: str, depth: int) -> list[str]:
    """The paths of all that a mapping holds, down to so many levels."""
    if not isinstance(data, dict) or not depth:
        return [path]
    return [leaf for key, value in data.items() for leaf in _dotted_keys(value, f"{path}.{key}", depth - 1)]


def _other_than(given: Mapping[str, object], modelled: Mapping[str, Sequence[object]]) -> dict[str, object]:
    return {key: value for key, value in given.items() if value not in modelled.get(key, ())}


def _expansion(given: Mapping[str, float], turbulence_intensity: float, notes: list[str]) -> float:
    """windIO's schema has k_a + k_b TI. WIFA and FOXES read k_a TI + k_b, and write their examples so."""
    k_a, k_b = float(given.get("k_a", 0.04)), float(given.get("k_b", 0))
    readings = {"k_a + k_b x TI": k_a + k_b * turbulence_intensity, "k_a x TI + k_b": k_a * turbulence_intensity + k_b}
    least, most = PLAUSIBLE_EXPANSIONS
    for formula, k in readings.items():
        if least <= k <= most:
            notes.append(
                f"the wake expansion is taken as {formula}: k = {k:.4g}, at a TI of {turbulence_intensity:.3g}"
            )
            return k
    values = " or ".join(f"{k:.3g}" for k in readings.values())
    raise InputError(
        f"wake_expansion_coefficient gives k = {values}, but wakes grow by {least} to {most}; correct k_a and k_b"
    )


def wake_from_windio(attributes: dict[str, Any], turbulence_intensity: float, notes: list[str]) -> WindioWake:
    """What is assumed or not modelled is added to the `notes`."""
    # Keys are taken out of these copies as they are used, so that what stays is what is not modelled.
    analysis = dict(attributes.get("analysis") or attributes.get("analyses") or {})
    deficit = dict(analysis.pop("wind_deficit_model", None) or analysis.pop("wake_model", None) or {})
    name = deficit.pop("name", None)
    model = WAKE_MODELS.get(name, "park")
    if name not in WAKE_MODELS:
        reason = unknown("wake model", name, WAKE_MODELS) if name else "the file names no wake model"
        notes.append(f"{reason}; park is used, unless you set wake.model")
    options: dict[str, object] = {}
    if model in USUAL_EXPANSIONS:
        if expansion := deficit.pop("wake_expansion_coefficient", None):
            options["k"] = _expansion(expansion, turbulence_intensity, notes)
        else:
            notes.append(f"{NO_EXPANSION}: k = {USUAL_EXPANSIONS[model]:g} is used; see wake.options.k")
    if model == "gaussian":
        options |= {key: deficit.pop(key) for key in ("ceps", "use_effective_ws") if key in deficit}
    if model == "turbopark":
        deficit, analysis = _other_than(deficit, NYGAARD_2022_DEFICIT), _other_than(analysis, NYGAARD_2022_ANALYSIS)
        attributes = _other_than(attributes, {"flow_model": ({"name": "pywake"},)})
    notes += [f"not modelled: attributes.analysis.wind_deficit_model.{key}" for key in deficit]
    notes += [f"not modelled: attributes.analysis.{key}" for key in analysis]
    if deficit or analysis:
        notes.append(f"the wake model {model} is used with its own parts; to change it, set wake.model or wake.options")
    notes += [f"not modelled: attributes.{key}" for key in attributes if key not in ("analysis", "analyses")]
    return WindioWake(model, options)


def wake_to_windio(wake: WindioWake) -> dict[str, object] | None:
    """The `attributes` that name the model, with the options that windIO has. None if windIO has no name for it."""
    for name, ours in WAKE_MODELS.items():
        if ours == wake.model:
            deficit: dict[str, object] = {"name": name}
            if ours in USUAL_EXPANSIONS:
                deficit["wake_expansion_coefficient"] = {
                    "k_a": wake.options.get("k", USUAL_EXPANSIONS[ours]),
                    "k_b": 0.0,
                }
            if ours == "gaussian":
                deficit |= {key: wake.options[key] for key in ("ceps", "use_effective_ws") if key in wake.options}
            return {"analysis": {"wind_deficit_model": deficit}}
    return None


def spacing_from_windio(system: dict[str, object], kept_diameters: float, notes: list[str]) -> float | str:
    """The file's spacing in metres, or else what its layout keeps, up to "5D". Adds to the `notes`."""
    optimisation = system.get("optimisation")
    keys = _dotted_keys(optimisation, "optimisation", 3) if optimisation else []
    notes += [f"not modelled: {key}" for key in keys if key != SPACING_KEY]
    if SPACING_KEY in keys:
        return number_at(system, SPACING_KEY)
    spacing = f"{math.floor(min(kept_diameters, 5) * 10) / 10:g}D"
    notes.append(f"the file gives no spacing: {spacing} is used, which its layout keeps; change it with min_spacing")
    return spacing


def spacing_to_windio(spacing: float | str) -> dict[str, object]:
    """The `optimisation` that holds a spacing, which must be in metres."""
    assert not isinstance(spacing, str)
    return {"constraints": {"minimum_spacing": {"radius": spacing}}}
