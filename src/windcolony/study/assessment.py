"""A layout through the study's exact models, to its result."""

from dataclasses import replace
from importlib.metadata import version

import numpy as np
import shapely

from windcolony.arrays import Layout
from windcolony.cables.design import Network
from windcolony.cables.tree import spanning_tree
from windcolony.costs.lifetime import discount_factors, net_present_value
from windcolony.errors import InputError, RunError
from windcolony.geometry.area import Area
from windcolony.geometry.spacing import least_spacing
from windcolony.objectives.lcoe import LevelizedCost
from windcolony.placement.rules import TOLERANCE_M
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.result import Result
from windcolony.study.summary import CostCentre, CostFigures, Figures, NetworkFigures, ObjectiveFigure

PACKAGES = ("windcolony", "topfarm", "py_wake", "openmdao", "floris", "optiwindnet", "numpy", "numba")
AEP_TOLERANCE = 0.02  # The AEP may differ by this share from that on the fine rose without a warning.


def _violation_m(study: ResolvedStudy, layout: Layout) -> float:
    """How far a layout breaks the site or the spacing. Without a boundary, only the exclusions are closed."""
    rules = study.rules
    if not study.site.bounded:
        everywhere = Area(shapely.box(-1e9, -1e9, 1e9, 1e9))
        rules = replace(rules, area=everywhere.without(study.site.exclusions))
    return rules.violation_m(layout)


def _warnings(
    study: ResolvedStudy, aep_gwh: float, aep_fine_gwh: float, violation_m: float, spacing_m: float
) -> list[str]:
    warnings = list(study.spec.notes)
    if abs(aep_gwh - aep_fine_gwh) > AEP_TOLERANCE * aep_fine_gwh:
        difference = abs(aep_gwh / aep_fine_gwh - 1)
        side = "above" if aep_gwh > aep_fine_gwh else "below"
        warnings.append(
            f"the AEP on the study's {study.spec.wake.resolution} flow cases is {difference:.1%} "
            f"{side} that on the fine rose; the fine figure is the one to quote"
        )
    if violation_m > TOLERANCE_M:
        warnings.append(f"the layout breaks the boundary or the spacing by up to {violation_m:.4g} m")
    if spacing_m < study.turbine.rotor_diameter_m - TOLERANCE_M:
        warnings.append("some turbines are less than a rotor diameter apart, so their blades would meet")
    return warnings


def _network_figures(lifetime: LevelizedCost, network: Network) -> NetworkFigures:
    ends_at_substation = network.parents >= len(network.parents)
    return NetworkFigures(
        cable_km=float(network.lengths_m.sum() / 1e3),
        export_km=float(network.export_lengths_m.sum() / 1e3),
        substations=network.substations,
        feeders=int(ends_at_substation.sum()),
        method=network.method,
        gap=network.gap,
        losses_gwh=lifetime.losses(network),
    )


def _cost_figures(lifetime: LevelizedCost, network: Network) -> CostFigures:
    model = lifetime.model
    costs = model.costs
    factors = discount_factors(costs)
    centres = {}
    for name, amounts in model.centres(network).items():
        building, yearly, removal = amounts.tolist()
        centres[name] = CostCentre(building, yearly, removal, present=float(amounts @ factors))
    present = model.present_cost(network)
    npv = None
    if costs.price is not None:
        npv = net_present_value(present, lifetime.losses(network).net, costs.price, costs)
    return CostFigures(costs.currency, lifetime.of_network(network), npv, present, centres)


def _objective_figure(study: ResolvedStudy, layout: Layout, costs: CostFigures | None) -> ObjectiveFigure:
    goal = study.goal
    if goal is study.lifetime:  # The LCOE is that of the final network, not of the quick one that a search uses.
        return ObjectiveFigure(goal.name, costs.lcoe if costs else None, goal.unit)
    return ObjectiveFigure(goal.name, goal.value(layout), goal.unit)


def assess(study: ResolvedStudy, layout: Layout, thorough: bool = True, keep_going: bool = False) -> Result:
    """Put a layout through the exact models.

    `thorough` gives the network's MILP its time. With `keep_going`, a network that fails is reported, not raised.
    """
    spacing_m = least_spacing(layout)
    if spacing_m == 0:
        raise InputError("two turbines stand in the same place")
    assert study.energy.plant is not None
    aep_by_turbine = study.energy.aep_by_turbine(layout)
    aep_gwh = float(aep_by_turbine.sum())
    aep_fine_gwh = study.fine_energy.aep(layout)
    violation_m = _violation_m(study, layout)
    feasible = violation_m <= TOLERANCE_M
    warnings = _warnings(study, aep_gwh, aep_fine_gwh, violation_m, spacing_m)

    network = network_figures = costs = None
    if lifetime := study.lifetime:
        try:
            network = lifetime.designer.final(layout, lifetime.of_network, thorough)
            network_figures = _network_figures(lifetime, network)
            costs = _cost_figures(lifetime, network)
        except (InputError, RunError) as error:
            if not keep_going:
                raise
            feasible = False
            warnings.append(f"no network could be designed: {error}")

    _, tree_m = spanning_tree(layout)
    figures = Figures(
        name=study.name,
        objective=_objective_figure(study, layout, costs),
        aep_gwh=aep_gwh,
        aep_fine_gwh=aep_fine_gwh,
        wake_loss_pct=100 * (1 - aep_gwh / (len(layout) * study.energy.plant.free_aep_gwh)),
        spanning_tree_km=tree_m / 1e3,
        n_turbines=len(layout),
        min_spacing_m=spacing_m if len(layout) > 1 else None,
        feasible=feasible,
        network=network_figures,
        costs=costs,
        crs=study.frame.crs,
        warnings=warnings,
        versions={name: version(name) for name in PACKAGES},
    )
    return Result(study, np.array(layout), figures, aep_by_turbine, network)
