"""Finding the wake model inside a user's cost, by watching which one runs."""

import contextlib
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from windcolony.arrays import Layout
from windcolony.energy.model import EnergyModel
from windcolony.errors import InputError
from windcolony.placement.rules import Rules
from windcolony.refine.guided.guide import WakeEstimate

if TYPE_CHECKING:
    from floris import FlorisModel

    from windcolony.energy.pywake_internals import PyWakeRun

NOT_FOUND = "no PyWake or FLORIS model runs in the cost"


class Found(NamedTuple):
    """A wake model and its estimate, or the reason why there is no estimate."""

    energy: EnergyModel | None = None
    estimate: WakeEstimate | None = None
    reason: str = NOT_FOUND


@dataclass
class Seen:
    pywake: "list[PyWakeRun]" = field(default_factory=list)
    floris: "list[FlorisModel]" = field(default_factory=list)


@contextlib.contextmanager
def watching() -> Iterator[Seen]:
    """A library that the script has not imported can't run, and takes seconds to import."""
    seen = Seen()
    with contextlib.ExitStack() as stack:
        if "py_wake" in sys.modules:
            from windcolony.energy.pywake_internals import watching_pywake

            seen.pywake = stack.enter_context(watching_pywake())
        if "floris" in sys.modules:
            from windcolony.plugins.floris_internals import watching_floris

            seen.floris = stack.enter_context(watching_floris())
        yield seen


def made_by(model: object, library: str, name: str) -> bool:
    """Whether a model is of a library's class, without importing that library."""
    return any(kind.__name__ == name and kind.__module__.startswith(library) for kind in type(model).__mro__)


def check_estimate(model: object) -> None:
    """The drivers' option `estimate`."""
    if not (model is None or made_by(model, "py_wake", "WindFarmModel") or made_by(model, "floris", "FlorisModel")):
        raise InputError(f"estimate must be a PyWake wind farm model or a FlorisModel, not {type(model).__name__}")


def of_energy(energy: EnergyModel, layout: Layout, rules: Rules, whole_cost: bool) -> Found:
    energy.confine(rules.area)
    compiled = energy.compiled(layout)
    if compiled is None:
        return Found(energy, None, "the wake model has setpoints, or wind or turbines that only it can read")
    return Found(energy, WakeEstimate(compiled, whole_cost))


def _of_floris(model: "FlorisModel", layout: Layout, rules: Rules) -> Found:
    from windcolony.plugins.floris_plant import without_setpoints

    return of_energy(without_setpoints(model, len(layout), rules.fixed), layout, rules, whole_cost=False)


def _of_pywake(run: "PyWakeRun", layout: Layout, rules: Rules) -> Found:
    from windcolony.plugins.pywake_estimate import pywake_estimate

    return Found(*pywake_estimate(run, layout, rules))


def _chosen(seen: Seen, given: object, layout: Layout, rules: Rules) -> Found:
    if made_by(given, "floris", "FlorisModel"):
        return _of_floris(given, layout, rules)
    runs = [run for run in seen.pywake if given is None or run.model is given]
    if runs:  # A cost may also run a few flow cases, for loads or noise. The AEP's run has most.
        sizes = [(360 if run.wd is None else len(run.wd)) * (20 if run.ws is None else len(run.ws)) for run in runs]
        return _of_pywake(runs[int(np.argmax(sizes))], layout, rules)
    if given is not None:
        from windcolony.energy.pywake_internals import PyWakeRun

        return _of_pywake(PyWakeRun(given, layout, np.zeros(1, int)), layout, rules)
    return _of_floris(seen.floris[0], layout, rules) if seen.floris else Found()


def find_wake_model(seen: Seen, given: object, layout: Layout, rules: Rules) -> Found:
    """The model that was `given` as the estimate, on the flow cases that it was seen to run; or else one that ran."""
    try:
        return _chosen(seen, given, layout, rules)
    except Exception as error:  # Users' models fail in many ways on a farm of two. The search can do without.
        reason = f"the wake model has no estimate: {str(error).splitlines()[0] if str(error) else type(error).__name__}"
        if given is not None:
            raise InputError(f"estimate: {reason}") from None
        return Found(reason=reason)
