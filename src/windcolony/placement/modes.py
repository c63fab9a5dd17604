"""Choosing a placement by name."""

from typing import Any

import numpy as np

from windcolony.compiled import Array
from windcolony.errors import InputError, unknown
from windcolony.placement.base import Placement
from windcolony.placement.candidates import Candidates
from windcolony.placement.continuous import Continuous
from windcolony.placement.rules import Rules

KEYS = {"continuous": (), "candidates": ("candidates",)}


def placement_from_option(option: dict[str, Any] | None, rules: Rules, start: Array | None = None) -> Placement:
    """The placement that a mapping like a study file's `placement` names, with its lengths in metres."""
    given = dict(option or {})
    mode = given.pop("mode", "candidates" if "candidates" in given else "continuous")
    if mode not in KEYS:
        raise InputError(f"placement: {unknown('mode', mode, KEYS)}")
    for key in given.keys() - set(KEYS[mode]):
        raise InputError(f"placement: in mode '{mode}', {unknown('key', key, ('mode', *KEYS[mode]))}")
    if mode == "continuous":
        return Continuous(rules, start)
    if rules.boxes is not None:
        raise InputError(f"placement: mode '{mode}' needs the same bounds for all turbines")
    points = np.asarray(given.get("candidates", ()), float)
    if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all():
        raise InputError("placement: 'candidates' must be a list of [x, y]")
    return Candidates(rules, points)
