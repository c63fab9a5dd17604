"""A study's cable networks: one for each farm with an `electrical` of its own, and one that the others share."""

from collections.abc import Sequence

import numpy as np

from windcolony.costs.export import Connection, designer_for
from windcolony.costs.lifetime import CostModel
from windcolony.schema import under
from windcolony.study.farms import Farm, owners_of, turbines_of
from windcolony.study.site import Site, joined_sites, with_lease
from windcolony.study.spec import Spec


def _groups(moving: Sequence[Farm]) -> list[list[int]]:
    """The farms on each network, by their indices."""
    sharing = [index for index, farm in enumerate(moving) if not farm.electrical]
    groups = [[index] for index, farm in enumerate(moving) if farm.electrical]
    return sorted([*groups, sharing] if sharing else groups)


def require_room(spec: Spec, moving: Sequence[Farm]) -> None:
    """Refuse substations that don't suit the number of their turbines."""
    for group in _groups(moving):
        first = moving[group[0]]
        if electrical := first.electrical or spec.electrical:
            with under(*(first.keys if first.electrical else ()), "electrical"):
                electrical.require_room(sum(moving[index].n_turbines for index in group))


def connections_of(spec: Spec, moving: Sequence[Farm], sites: Sequence[Site]) -> list[Connection]:
    """Empty if the study has no electrical section. Substations are numbered through all networks."""
    connections: list[Connection] = []
    owners_i = owners_of(moving)
    for group in _groups(moving):
        farms = [moving[index] for index in group]
        electrical = farms[0].electrical or spec.electrical
        if not electrical:
            return []
        site = joined_sites([sites[index] for index in group])
        if len(group) > 1:  # Cables between the farms may use all of the study's lease.
            site = with_lease(site, spec.site)
        turbines = turbines_of(farms)
        largest = max(turbines, key=lambda turbine: turbine.rated_power_w)
        model = CostModel(spec.costs, largest, site.depth, turbines if len(group) > 1 else None)
        designer = designer_for(electrical, model, len(turbines), site.area, site.lease, site.exclusions)
        if len(moving) > 1:
            designer.members = np.flatnonzero(np.isin(owners_i, group))
            designer.first_substation = sum(each.designer.electrical.n_roots for each in connections)
        connections.append(Connection(designer, model))
    return connections
