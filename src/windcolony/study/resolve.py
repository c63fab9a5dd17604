"""Reading a study's files, and writing their content in their place."""

from pathlib import Path

from windcolony.geometry.projection import Frame
from windcolony.schema import under, validated
from windcolony.study.resolving.defaults import fill_defaults, note_grid_north
from windcolony.study.resolving.draft import Draft
from windcolony.study.resolving.farms import name_farms, resolve_farm_layouts
from windcolony.study.resolving.points import resolve_ports_and_substations, resolve_template, resolve_turbine_positions
from windcolony.study.resolving.site import resolve_depth, resolve_site
from windcolony.study.resolving.turbine import resolve_turbines
from windcolony.study.resolving.wind import resolve_wind
from windcolony.study.spec import Spec


def resolve(spec: Spec, folder: Path) -> tuple[Spec, Frame]:
    """The same study with no files to read, and the frame whose metres it is in. `folder` is the study file's."""
    draft = Draft(spec, folder)
    name_farms(draft)
    turbine = resolve_turbines(draft)
    resolve_site(draft)  # It chooses the frame that the later steps need.
    resolve_turbine_positions(draft)
    if spec.farms:
        resolve_farm_layouts(draft)
    resolve_template(draft)
    resolve_ports_and_substations(draft)
    with under("site", "depth"):
        resolve_depth(draft)
    with under("wind"):
        resolve_wind(draft, turbine.hub_height_m)
    fill_defaults(draft, turbine)
    note_grid_north(draft)
    draft.plain["notes"] = list(dict.fromkeys(draft.plain["notes"]))  # A resolved study may be read again.
    return validated(Spec, draft.plain), draft.frame
