"""A study's `farms`, each with what it takes from the study written out."""

import numpy as np

from windcolony.errors import InputError, counted
from windcolony.files import limits
from windcolony.files.account import keeping_account
from windcolony.files.text import about
from windcolony.schema import SettingError, under
from windcolony.study.membership import Zone, owners_in
from windcolony.study.resolving.draft import Draft
from windcolony.study.resolving.points import site_points
from windcolony.study.resolving.sources import point_source
from windcolony.study.spec import FIXED_TURBINES, PointsSpec


def name_farms(draft: Draft) -> None:
    """Files and `--set` tell farms by their names, in any letter case."""
    taken = {FIXED_TURBINES} if draft.spec.fixed_turbines else set()
    for index, farm in enumerate(draft.plain.get("farms", ())):
        name = farm.setdefault("name", f"farm {index + 1}")
        if name.lower() in taken:
            raise SettingError(("farms", index, "name"), "another farm has this name")
        taken.add(name.lower())


def _own_layout(draft: Draft, name: str, spec: PointsSpec) -> dict[str, object]:
    """Of a file that lists several farms, the rows with this farm's name, if it has any."""
    source = point_source(draft, f"layout of {name}", spec)
    with about(source.name):
        points = site_points(source.shapes, draft.frame)
        labels = [label.lower() for label in source.shapes.farms or ()]
        if name.lower() in labels:
            points = points[np.array(labels) == name.lower()]
        elif len(set(labels)) > 1:
            draft.note(f"the layout of {name} lists {len(set(labels))} farms, and all are taken; where picks one")
        limits.require_at_most(len(points), limits.TURBINES, "points")
    return {"points": points.tolist()}


def _share_out_layout(draft: Draft, spec: PointsSpec) -> None:
    """The study's `layout` goes to the moving farms that have none."""
    farms = draft.plain["farms"]
    takers = [farm for farm in farms if "layout" not in farm]
    if not takers:
        raise InputError("every farm has a layout of its own; set farms.NAME.layout")
    zones = []
    for farm in takers:
        count = farm.get("n_turbines", draft.spec.n_turbines)
        zones.append(Zone(farm["name"], count, draft.lease(farm)))
    source = point_source(draft, "layout", spec)
    with about(source.name), keeping_account() as account:
        points = site_points(source.shapes, draft.frame)
        owners_i = owners_in(points, source.shapes.farms, zones, [farm["name"] for farm in farms if "layout" in farm])
    for warning in account.warnings:
        draft.note(f"layout: {warning}")
    for index, farm in enumerate(takers):
        farm["layout"] = {"points": points[owners_i == index].tolist()}
        if draft.spec.n_turbines:  # As in a study of one farm, a count goes before a layout.
            farm.setdefault("n_turbines", draft.spec.n_turbines)


def _count_turbines(draft: Draft) -> None:
    for index, farm in enumerate(draft.plain["farms"]):
        given = len(farm["layout"]["points"]) if "layout" in farm else 0
        count = farm.setdefault("n_turbines", given or draft.spec.n_turbines)
        keys = ("farms", index, "n_turbines")
        if not count:
            raise SettingError(keys, "this key is required, unless the farm has a layout or the study an n_turbines")
        if given and given != count:
            if farm["fixed"]:
                raise SettingError(keys, f"a fixed farm has the {counted(given, 'turbine')} of its layout")
            draft.note(f"{farm['name']} has {counted(count, 'turbine')}, so its layout of {given} is no start")


def resolve_farm_layouts(draft: Draft) -> None:
    """Each farm's layout and count. The study's own two keys are only defaults for these, and go."""
    spec, plain = draft.spec, draft.plain
    assert spec.farms
    for index, (farm, resolved) in enumerate(zip(spec.farms, plain["farms"])):
        if farm.layout:
            with under("farms", index, "layout"):
                resolved["layout"] = _own_layout(draft, resolved["name"], farm.layout)
    if spec.layout:
        with under("layout"):
            _share_out_layout(draft, spec.layout)
    if spec.n_turbines and all(farm.n_turbines or farm.layout for farm in spec.farms):
        draft.note("n_turbines is not used, as every farm has a count or a layout; set farms.NAME.n_turbines")
    _count_turbines(draft)
    plain.pop("layout", None)
    plain.pop("n_turbines", None)
