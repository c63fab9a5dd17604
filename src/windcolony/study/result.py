"""A layout with all its figures."""

from dataclasses import dataclass, field, replace
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np
import shapely

from windcolony.arrays import Array
from windcolony.cables.design import Network
from windcolony.cables.tree import spanning_tree
from windcolony.costs.lifetime import discount_factors, net_present_value
from windcolony.errors import InputError, RunError
from windcolony.geometry.area import Area
from windcolony.geometry.grid import Grid
from windcolony.geometry.spacing import least_spacing
from windcolony.objectives.lcoe import LevelizedCost
from windcolony.placement.rules import TOLERANCE_M
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.spec import FORMAT

PACKAGES = ("windcolony", "topfarm", "py_wake", "openmdao", "floris", "optiwindnet", "numpy", "numba")
PARTING = 0.02  # The two energy figures may differ by this share without a warning.


class Gain(NamedTuple):
    """A run's best objective after so many evaluations and seconds."""

    run: int
    evaluations: int
    seconds: float
    objective: float


@dataclass(frozen=True, eq=False)
class Result:
    """`summary` is the content of summary.json. `network.graph()` is a networkx graph."""

    study: ResolvedStudy
    layout: Array
    summary: dict[str, Any]
    aep_by_turbine: Array
    network: Network | None = None
    grid: Grid | None = None
    history: list[Gain] = field(default_factory=list)

    @property
    def x(self) -> Array:
        return self.layout[:, 0]

    @property
    def y(self) -> Array:
        return self.layout[:, 1]

    def __repr__(self) -> str:
        objective = self.summary["objective"]
        return f"<Result of {self.study.name!r}: {objective['name']} {objective['value']} {objective['unit']}>"


def _network_figures(lifetime: LevelizedCost, network: Network) -> dict[str, Any]:
    losses, model, costs = lifetime.losses(network), lifetime.model, lifetime.model.costs
    present, factors = model.present_cost(network), discount_factors(costs)
    centres = {
        name: dict(zip(("building", "yearly", "removal", "present"), [*row.tolist(), float(row @ factors)]))
        for name, row in model.centres(network).items()
    }
    return {
        "cable_km": float(network.lengths_m.sum() / 1e3),
        "net_aep_gwh": losses.net,
        "losses_gwh": {name: getattr(losses, name) for name in ("array", "export", "curtailment", "availability")},
        "network": {
            "substations": network.substations.tolist(),
            "feeders": int((network.parents >= len(network.parents)).sum()),
            "export_km": float(network.export_lengths_m.sum() / 1e3),
            "method": network.method,
            "gap": network.gap,
        },
        "lcoe": lifetime.of_network(network),
        "npv": None if costs.price is None else net_present_value(present, losses.net, costs.price, costs),
        "costs": {"currency": costs.currency, "present": present, "centres": centres},
    }


def assess(study: ResolvedStudy, layout: Array, thorough: bool = True, keep_going: bool = False) -> Result:
    """Put a layout through the exact models. With `keep_going`, a network that fails is reported, not raised."""
    energy, goal, rules = study.energy, study.goal, study.rules
    if not study.site.bounded:
        rules = replace(rules, area=Area(shapely.box(-1e9, -1e9, 1e9, 1e9)).without(study.site.exclusions))
    if least_spacing(layout) == 0:
        raise InputError("two turbines stand in the same place")
    assert energy.plant is not None
    by_turbine, violation_m = energy.aep_by_turbine(layout), rules.violation_m(layout)
    aep, fine, tree_km = float(by_turbine.sum()), study.fine_energy.aep(layout), spanning_tree(layout)[1] / 1e3
    warnings, figures, network = list(study.spec.notes), {}, None
    if abs(aep - fine) > PARTING * fine:
        warnings.append(
            f"the AEP on the study's {study.spec.wake.resolution} flow cases is {abs(aep / fine - 1):.1%} "
            f"{'above' if aep > fine else 'below'} that on the fine rose; the fine figure is the one to quote"
        )
    if violation_m > TOLERANCE_M:
        warnings.append(f"the layout breaks the boundary or the spacing by up to {violation_m:.4g} m")
    if least_spacing(layout) < study.turbine.rotor_diameter_m - TOLERANCE_M:
        warnings.append("some turbines are less than a rotor diameter apart, so their blades would meet")
    if lifetime := study.lifetime:
        try:
            network = lifetime.designer.final(layout, lifetime.of_network, thorough)
            figures = _network_figures(lifetime, network)
        except (InputError, RunError) as error:
            if not keep_going:
                raise
            figures = {"feasible": False}
            warnings.append(f"no network could be designed: {error}")
    summary = {
        "format": FORMAT,
        "name": study.name,
        "objective": {
            "name": goal.name,
            "value": figures.get("lcoe") if goal is lifetime else goal.value(layout),
            "unit": goal.unit,
        },
        "aep_gwh": aep,
        "aep_fine_gwh": fine,
        "wake_loss_pct": 100 * (1 - aep / (len(layout) * energy.plant.free_aep_gwh)),
        "cable_km": tree_km,
        "spanning_tree_km": tree_km,
        "n_turbines": len(layout),
        "min_spacing_m": least_spacing(layout) if len(layout) > 1 else None,
        "feasible": violation_m <= TOLERANCE_M,
        **figures,
        "crs": study.frame.crs,
        "warnings": warnings,
        "versions": {name: version(name) for name in PACKAGES},
    }
    return Result(study, np.array(layout), summary, by_turbine, network)
