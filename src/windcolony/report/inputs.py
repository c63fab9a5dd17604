"""The section with which every page ends: what the study was."""

from windcolony.report.page import Listing, Section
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
        options = ", ".join(f"{name} {value}" for name, value in wake.options.items())
        texts.append(f"{wake.model} ({options})" if options else wake.model)
    return texts[0] if len(texts) == 1 else f"the mean of {', '.join(texts)}"


def _settings(study: ResolvedStudy) -> Listing:
    spec = study.spec
    turbine = study.moving[0].turbine
    rules = study.rules
    count = f"{rules.n_turbines}"
    if len(rules.fixed):
        count += f", and {len(rules.fixed)} fixed"
    spacing_d = rules.spacing_m / turbine.rotor_diameter_m
    spacing = f"{rules.spacing_m:,.0f} m ({spacing_d:.3g} rotor diameters)"
    if spec.farms:
        rows = [
            (farm.name, f"{farm.n_turbines} of {_type(farm.turbine)}; {_size(farm.turbine)}") for farm in study.farms
        ]
        if len({farm.turbine.rotor_diameter_m for farm in study.farms}) > 1:
            by_rotor = isinstance(spec.min_spacing, str)
            spacing = f"{spec.min_spacing} of a pair's larger rotor" if by_rotor else f"{rules.spacing_m:,.0f} m"
    else:
        rows = [("Turbine", _type(turbine)), ("Rotor and hub", _size(turbine))]
    rows += [
        ("Turbines", count),
        ("Least spacing", spacing),
        ("Usable area", f"{study.site.area.shape.area / 1e6:,.1f} km²" if study.site.bounded else "no boundary"),
        ("Placement", spec.placement.mode),
        ("Wake model", f"{_wake_models(spec.wakes)}; {RESOLUTIONS[spec.resolution]}"),
    ]
    if not study.energy.exact:
        varying = ", weighted by energy" if study.wind.record.turbulence else ""
        rows.append(("Turbulence", f"{study.wind.turbulence_intensity:.1%}{varying}"))
    if spec.wind.air_density:
        rows.append(("Air density", f"{spec.wind.air_density:.4g} kg/m³"))
    rows.append(("Coordinates", study.frame.crs or "local metres"))
    return Listing((), rows)


def _file_label(key: str) -> str:
    """From a key of `sources`, such as "fixed_turbines" or "layout of North"."""
    kind, of, farm = key.partition(" of ")
    return f"{kind.replace('_', ' ').capitalize()} file{of}{farm}"


def inputs_section(study: ResolvedStudy) -> Section:
    tables = [_settings(study)]
    files = [(_file_label(key), source) for key, source in study.spec.sources.items()]
    if files:
        tables.append(Listing((), files))
    return Section("Inputs", tables, "study.yaml, beside this page, holds them all.")
