"""From what was read of a model to the space that is searched, and the design that the search starts from."""

import numpy as np

from windcolony.arrays import Array
from windcolony.placement.base import Placement
from windcolony.placement.space import DesignSpace
from windcolony.plugins.openmdao_internals import Variable
from windcolony.plugins.reading import Turbines, require_bounds
from windcolony.search.population import Start


def _joined(parts: list[Array]) -> Array:
    return np.concatenate([np.zeros(0), *parts])


def design_space(placement: Placement | None, others: list[Variable]) -> DesignSpace:
    """The layout, and then all other variables, each of which needs bounds."""
    for variable in others:
        require_bounds(variable)
    lower = _joined([variable.lower for variable in others])
    upper = _joined([variable.upper for variable in others])
    integer = _joined([np.full(len(variable.start), variable.integer) for variable in others]).astype(bool)
    start = np.nan_to_num(_joined([variable.start for variable in others]))
    return DesignSpace(placement, lower, upper, integer, np.clip(np.where(integer, start.round(), start), lower, upper))


def first_stage(space: DesignSpace, turbines: Turbines | None) -> Start:
    """The user's own design, repaired. A plain layout stands in where the placement can't hold theirs."""
    if not turbines or not space.placement:
        return Start(space.start, np.zeros(0))
    plain = space.placement.first()
    own = space.placement.adopt(turbines.start)
    layout = plain.designs[0] if own is None else own.ravel()
    return Start(np.r_[layout, space.start], plain.vectors[0])
