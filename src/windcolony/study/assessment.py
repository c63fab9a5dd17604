"""A layout through the study's exact models, to its result."""

from dataclasses import replace
from importlib.metadata import version
from itertools import combinations

import numpy as np
import shapely
from scipy.spatial import KDTree

from windcolony.arrays import Layout
from windcolony.cables.design import Network
from windcolony.cables.tree import spanning_tree
from windcolony.costs.lifetime import discount_factors, net_present_value
from windcolony.errors import InputError, RunError
from windcolony.geometry.area import Area
from windcolony.geometry.spacing import distance_to_nearest, least_spacing
from windcolony.objectives.lcoe import LevelizedCost
from windcolony.placement.rules import TOLERANCE_M
from windcolony.study.energy import mean_of
from windcolony.study.farm_energy import farm_figures
from windcolony.study.limits import too_turbulent, turbulence_warnings
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.result import Result
from windcolony.study.summary import CostCentre, CostFigures, Figures, NetworkFigures, ObjectiveFigure

PACKAGES = ("windcolony", "topfarm", "py_wake", "openmdao", "floris", "optiwindnet", "numpy", "numba")
AEP_TOLERANCE = 0.02  # The AEP may differ by this share from that on the fine rose without a warning.


def _violation_m(study: ResolvedStudy, layout: Layout) -> float:
    """How far a layout breaks the site or the spacing. Without a boundary, only the exclusions are closed."""
    rules = replace(study.rules, turbulence=None) if study.rules.turbulence else study.rules
    if not study.site.bounded:
        everywhere = Area(shapely.box(-1e9, -1e9, 1e9, 1e9))
        areas = [site.area if site.bounded else everywhere.without(site.exclusions) for site in study.sites]
        rules = (
            replace(rules, kinds=replace(rules.kinds, areas=areas)) if rules.kinds else replace(rules, area=areas[0])
        )
    return rules.violation_m(layout)


def _blades_meet(study: ResolvedStudy, layout: Layout) -> bool:
    radii_m = np.array([farm.turbine.rotor_diameter_m / 2 for farm in study.moving])[study.owners(layout)]
    i, j = KDTree(layout).query_pairs(study.diameter_m, output_type="ndarray").T
    return bool((np.linalg.norm(layout[i] - layout[j], axis=1) < radii_m[i] + radii_m[j] - TOLERANCE_M).any())


def _blockage_notes(study: ResolvedStudy, n_turbines: int) -> list[str]:
    if not study.spec.has_blockage:
        return []
    from windcolony.energy.blockage import BlockedModel  # PyWake takes seconds to import.

    blocked = [
        each for each in (*study.final.models.values(), *study.final_fine_models) if isinstance(each, BlockedModel)
    ]
    return list(dict.fromkeys(note for model in blocked for note in model.notes(n_turbines)))


def _warnings(
    study: ResolvedStudy, layout: Layout, aep_gwh: float, aep_fine_gwh: float, violation_m: float
) -> list[str]:
    warnings = [*study.spec.notes, *_blockage_notes(study, len(layout))]
    if abs(aep_gwh - aep_fine_gwh) > AEP_TOLERANCE * aep_fine_gwh:
        difference = abs(aep_gwh / aep_fine_gwh - 1)
        side = "above" if aep_gwh > aep_fine_gwh else "below"
        warnings.append(
            f"the AEP on the study's {study.spec.resolution} flow cases is {difference:.1%} "
            f"{side} that on the fine rose; the fine figure is the one to quote"
        )
    if violation_m > TOLERANCE_M:
        warnings.append(f"the layout breaks the boundary or the spacing by up to {violation_m:.4g} m")
    if _blades_meet(study, layout):
        warnings.append("some turbines are less than a rotor diameter apart, so their blades would meet")
    return warnings


def _network_warnings(study: ResolvedStudy, layout: Layout, networks: list[Network]) -> list[str]:
    """Each network is designed without regard to the other farms."""
    warnings = [f"{each.milp_failure}; the heuristic's network is used" for each in networks if each.milp_failure]
    cables = [shapely.MultiLineString(network.routes) for network in networks]
    for first, second in combinations(range(len(networks)), 2):
        if cables[first].intersects(cables[second]):
            names = " and ".join(networks[index].substation_id(0) for index in (first, second))
            warnings.append(f"the cables of the networks of {names} cross; crossings are neither avoided nor priced")
    for network in networks:
        if network.electrical.given_roots is None:
            nearest_m = distance_to_nearest(network.substations, np.r_[layout, study.rules.fixed])
            for index in np.flatnonzero(nearest_m < network.electrical.substation_clearance - TOLERANCE_M):
                warnings.append(
                    f"substation {network.substation_id(int(index))} is {nearest_m[index]:.0f} m from another "
                    "farm's turbine; give the substations' positions"
                )
    return warnings


def _network_figures(lifetime: LevelizedCost, networks: list[Network]) -> NetworkFigures:
    gaps = [network.gap for network in networks if network.gap is not None]
    return NetworkFigures(
        cable_km=float(sum(network.lengths_m.sum() for network in networks) / 1e3),
        export_km=float(sum(network.export_lengths_m.sum() for network in networks) / 1e3),
        substations=np.concatenate([network.substations for network in networks]),
        feeders=sum(int((network.parents >= len(network.parents)).sum()) for network in networks),
        method="milp" if any(network.method == "milp" for network in networks) else "heuristic",
        gap=max(gaps) if len(gaps) == len(networks) else None,
        losses_gwh=lifetime.losses(networks),
    )


def _cost_figures(lifetime: LevelizedCost, networks: list[Network]) -> CostFigures:
    costs = lifetime.costs
    factors = discount_factors(costs)
    centres = {}
    for name, amounts in lifetime.centres(networks).items():
        building, yearly, removal = amounts.tolist()
        centres[name] = CostCentre(building, yearly, removal, present=float(amounts @ factors))
    present = lifetime.present_cost(networks)
    npv = None
    if costs.price is not None:
        npv = net_present_value(present, lifetime.losses(networks).net, costs.price, costs)
    return CostFigures(costs.currency, lifetime.of_networks(networks), npv, present, centres)


def _objective_figure(study: ResolvedStudy, layout: Layout, costs: CostFigures | None) -> ObjectiveFigure:
    goal = study.final.goal
    if goal is study.final.lifetime:  # The LCOE is that of the final network, not of the quick one that a search uses.
        return ObjectiveFigure(goal.name, costs.lcoe if costs else None, goal.unit)
    return ObjectiveFigure(goal.name, goal.value(layout), goal.unit)


def assess(study: ResolvedStudy, layout: Layout, effort: float = 1.0, keep_going: bool = False) -> Result:
    """Put a layout through the exact models.

    `effort` is the share of its usual time that the network gets. With `keep_going`, a network that fails is reported,
    and not raised.
    """
    study.owners(layout)  # Refuses one that does not fit the farms.
    spacing_m = least_spacing(layout)
    if spacing_m == 0:
        raise InputError("two turbines stand in the same place")
    by_model = {name: model.aep_by_turbine(layout) for name, model in study.final.models.items()}
    aep_by_turbine = np.mean(list(by_model.values()), axis=0)
    aep_gwh = float(aep_by_turbine.sum())
    aep_fine_gwh = aep_gwh if study.spec.resolution == "fine" else mean_of(study.final_fine_models).aep(layout)
    waked_by_turbine = study.energy.aep_by_turbine(layout) if study.spec.has_blockage else aep_by_turbine
    waked_gwh, free_gwh = float(waked_by_turbine.sum()), float(study.plant.free_aep_by_turbine(layout).sum())
    violation_m = _violation_m(study, layout)
    feasible = violation_m <= TOLERANCE_M
    warnings = _warnings(study, layout, aep_gwh, aep_fine_gwh, violation_m)
    turbulence_i, limit = study.turbulence.by_turbine(layout), study.spec.max_turbulence
    warnings += turbulence_warnings(turbulence_i, study.turbulence.ambient, limit)
    if limit is not None and too_turbulent(turbulence_i, limit).any():
        feasible = False

    networks: list[Network] = []
    network_figures = costs = None
    if lifetime := study.final.lifetime:
        try:
            networks = lifetime.final_networks(layout, effort)
            network_figures = _network_figures(lifetime, networks)
            costs = _cost_figures(lifetime, networks)
            warnings += _network_warnings(study, layout, networks)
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
        aep_by_model={name: float(gwh_i.sum()) for name, gwh_i in by_model.items()},
        wake_loss_pct=100 * (1 - waked_gwh / free_gwh),
        aep_without_wakes_gwh=free_gwh,
        blockage_loss_gwh=waked_gwh - aep_gwh if study.spec.has_blockage else None,
        spanning_tree_km=tree_m / 1e3,
        n_turbines=len(layout),
        min_spacing_m=spacing_m if len(layout) > 1 else None,
        turbulence=float(turbulence_i.max()),
        feasible=feasible,
        network=network_figures,
        costs=costs,
        crs=study.frame.crs,
        warnings=warnings,
        versions={name: version(name) for name in PACKAGES},
        farms=farm_figures(study, layout, aep_by_turbine, waked_by_turbine - aep_by_turbine)
        if study.spec.farms
        else [],
    )
    return Result(study, np.array(layout), figures, aep_by_turbine, turbulence_i, networks)
