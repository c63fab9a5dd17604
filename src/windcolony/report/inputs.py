"""The section with which every page ends: what the study was."""

from windcolony.placement.modes import in_metres
from windcolony.report.page import Listing, Section
from windcolony.study.limits import limit_in_words
from windcolony.study.limits_spec import EllipseSpec
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.wake_spec import WakeSpec
from windcolony.turbine import Turbine

RESOLUTIONS = {
    "fine": "360 directions with speed bins",
    "sector-bins": "sector centres with speed bins",
    "sector-mean": "sector centres at their mean speeds",
}


def _type(turbine: Turbine) -> str:
    return f"{turbine.name}, {turbine.rated_power_w / 1e6:.3g} MW"


def _size(turbine: Turbine) -> str:
    return f"{turbine.rotor_diameter_m:g} m across, {turbine.hub_height_m:g} m high"


def _wake_models(wakes: list[WakeSpec]) -> str:
    texts = []
    for wake in wakes:
        settings = wake.options | ({"blockage by": wake.blockage} if wake.blockage else {})
        options = ", ".join(f"{name} {value}" for name, value in settings.items())
        texts.append(f"{wake.model} ({options})" if options else wake.model)
    return texts[0] if len(texts) == 1 else f"the mean of {', '.join(texts)}"


def _length(study: ResolvedStudy, length: float | str) -> str:
    if len({farm.turbine.rotor_diameter_m for farm in study.farms}) > 1:
        return f"{length} of a pair's larger rotor" if isinstance(length, str) else f"{length:,.0f} m"
    metres = in_metres(length, study.diameter_m)
    return f"{metres:,.0f} m ({metres / study.diameter_m:.3g} rotor diameters)"


def _spacing(study: ResolvedStudy) -> str:
    spacing = study.spec.min_spacing
    if not isinstance(spacing, EllipseSpec):
        return _length(study, spacing)
    return f"{_length(study, spacing.along)} along {spacing.bearing:g}°, and {_length(study, spacing.across)} across"


def settings_table(study: ResolvedStudy) -> Listing:
    spec = study.spec
    turbine = study.moving[0].turbine
    rules = study.rules
    count = f"{rules.n_turbines}"
    if len(rules.fixed):
        count += f", and {len(rules.fixed)} fixed"
    if spec.farms:
        rows = [
            (farm.name, f"{farm.n_turbines} of {_type(farm.turbine)}; {_size(farm.turbine)}") for farm in study.farms
        ]
    else:
        rows = [("Turbine", _type(turbine)), ("Rotor and hub", _size(turbine))]
    rows += [
        ("Turbines", count),
        ("Least spacing", _spacing(study)),
        ("Usable area", f"{study.site.area.shape.area / 1e6:,.1f} km²" if study.site.bounded else "no boundary"),
        ("Placement", spec.placement.mode),
        ("Wake model", f"{_wake_models(spec.wakes)}; {RESOLUTIONS[spec.resolution]}"),
    ]
    varying = ", weighted by energy" if study.wind.record.turbulence else ""
    rows.append(("Ambient turbulence", f"{study.wind.turbulence_intensity:.1%}{varying}"))
    if spec.max_turbulence is not None:
        rows.append(("Most effective turbulence", limit_in_words(spec.max_turbulence)))
    if spec.wind.air_density:
        rows.append(("Air density", f"{spec.wind.air_density:.4g} kg/m³"))
    rows.append(("Coordinates", study.frame.crs or "local metres"))
    return Listing((), rows)


def _file_label(key: str) -> str:
    """From a key of `sources`, such as "fixed_turbines" or "layout of North"."""
    kind, of, farm = key.partition(" of ")
    return f"{kind.replace('_', ' ').capitalize()} file{of}{farm}"


def inputs_section(study: ResolvedStudy) -> Section:
    tables = [settings_table(study)]
    files = [(_file_label(key), source) for key, source in study.spec.sources.items()]
    if files:
        tables.append(Listing((), files))
    return Section("Inputs", tables, "study.yaml, beside this page, holds them all.")
