"""A study: one layout problem, with all that it takes to score, to search and to report it."""

from functools import cached_property
from typing import Self

import numpy as np
import shapely

from windcolony.arrays import Layout, Points
from windcolony.costs.export import designer_for
from windcolony.costs.lifetime import CostModel
from windcolony.energy.model import EnergyModel
from windcolony.energy.plant import Fleet
from windcolony.errors import InputError, counted
from windcolony.files import limits
from windcolony.geometry.alignment import Screening
from windcolony.geometry.projection import Frame
from windcolony.objectives.base import Objective
from windcolony.objectives.catalog import OBJECTIVES
from windcolony.objectives.lcoe import LevelizedCost
from windcolony.objectives.settings import StudyParts
from windcolony.placement.base import Placement
from windcolony.placement.modes import in_metres
from windcolony.placement.rules import Rules
from windcolony.refine.grids.candidates import candidate_grid, search_grid
from windcolony.schema import under, validated
from windcolony.study import inline
from windcolony.study.energy import energy_of
from windcolony.study.site import build_site, require_near, scaled_pattern, screen, template_candidates
from windcolony.study.spec import SearchSpec, Spec, WakeSpec
from windcolony.study.wind import SiteWind
from windcolony.wind.climate import Resolution


class ResolvedStudy:
    """A study with the content of all its files. Coordinates are in the site's metres, x east and y north."""

    def __init__(self, spec: Spec, frame: Frame | None = None) -> None:
        self.spec, self.name = spec, spec.name or "study"
        self.frame = frame or Frame(spec.site.crs, spec.site.crs)
        self.turbine = inline.turbine_of(spec.turbine)
        self.wind = SiteWind(spec.wind, self.turbine.hub_height_m)
        self.climate = self.wind.climate
        diameter_m, placement = self.turbine.rotor_diameter_m, spec.placement
        spacing_m = in_metres(spec.min_spacing, diameter_m)
        self._listed = inline.points_of(placement.candidates) if placement.candidates else None
        if placement.template:
            self._listed = template_candidates(placement.template, diameter_m, spacing_m, self.climate, spec.site)
        self.site = build_site(spec.site, diameter_m, self._listed, spec.electrical)
        self.rules = Rules(self.site.area, spec.n_turbines or 1, spacing_m, inline.points_of(spec.fixed_turbines))
        self._check_places()
        if spec.electrical:
            with under("electrical"):
                spec.electrical.require_room(self.rules.n_turbines)
        with under("wake"):
            self.energy = self.energy_model(spec.wake)

    def _check_places(self) -> None:
        """Points far from the site are in other coordinates, or have theirs swapped."""
        spec, electrical = self.spec, self.spec.electrical
        near = {"layout": inline.points_of(spec.layout).tolist(), "fixed_turbines": self.rules.fixed.tolist()}
        ashore = {"costs.port": spec.costs.port, "costs.service_port": spec.costs.service_port}
        if electrical:
            if electrical.substations:
                near["electrical.substations"] = electrical.substations.positions
            ashore |= {"electrical.landing": electrical.landing, "electrical.connection": electrical.connection}
        for places, kilometres in ((near, 200), (ashore, 1000)):
            for key, points in places.items():
                with under(*key.split(".")):
                    if points:
                        require_near(shapely.MultiPoint(np.reshape(points, (-1, 2))), self.site.lease, kilometres)

    def __repr__(self) -> str:
        return f"<Study {self.name!r}: {counted(self.rules.n_turbines, 'turbine')}, {self.spec.objective.name}>"

    def energy_model(self, wake: WakeSpec, resolution: Resolution | None = None) -> EnergyModel:
        """A wake model on this study's turbine, wind and neighbours."""
        fleet = Fleet.of([self.turbine] * self.rules.n_turbines, [self.turbine] * len(self.rules.fixed))
        return energy_of(wake, self.wind, fleet, self.rules.fixed, self.site.area, resolution)

    @cached_property
    def fine_energy(self) -> EnergyModel:
        return self.energy if self.spec.wake.resolution == "fine" else self.energy_model(self.spec.wake, "fine")

    @cached_property
    def _parts(self) -> StudyParts:
        spec, site = self.spec, self.site
        designer = cost_model = None
        if spec.electrical:
            cost_model = CostModel(spec.costs, self.turbine, site.depth)
            n = self.rules.n_turbines
            designer = designer_for(spec.electrical, cost_model, n, site.area, site.lease, site.exclusions)
        return StudyParts(spec.objective, self.energy, spec.wind.hours_per_year, designer, cost_model)

    @cached_property
    def goal(self) -> Objective:
        """What the search optimizes."""
        return OBJECTIVES.load(self.spec.objective.name).for_study(self._parts)

    @cached_property
    def lifetime(self) -> LevelizedCost | None:
        """The full chain of network, losses and costs, if the study has an electrical section."""
        if isinstance(self.goal, LevelizedCost):
            return self.goal
        designer, cost_model = self._parts.designer, self._parts.cost_model
        return LevelizedCost(self.energy, designer, cost_model) if designer and cost_model else None

    def _grid_candidates(self) -> Points | None:
        """The grid's nodes. What the search for its angle and offset finds goes into the study, to be found once."""
        if not (settings := self.spec.placement.grid):
            return None
        along_m, across_m = (
            in_metres(length, self.turbine.rotor_diameter_m) for length in (settings.along, settings.across)
        )
        if not self.site.bounded or not along_m or not across_m:
            raise InputError("a grid needs a boundary, and lengths above zero")
        limits.require_at_most(self.site.lease.envelope.area / (along_m * across_m), limits.CANDIDATES, "grid nodes")
        angle, offset = settings.angle, np.array(settings.offset)
        if angle is None or settings.offset is None:
            angle, offset = search_grid(self.rules, along_m, across_m, settings.angle, self.goal)
            found = settings.model_copy(update={"angle": angle, "offset": tuple(offset.tolist())})
            self.spec = self.spec.model_copy(
                update={"placement": self.spec.placement.model_copy(update={"grid": found})}
            )
        grid = candidate_grid(self.rules, along_m, across_m, angle, offset)
        return grid.points(grid.nodes(self.site.area))

    @cached_property
    def placement(self) -> Placement:
        candidates = self._grid_candidates() if self._listed is None else self._listed
        given = inline.points_of(self.spec.layout)
        start = given if len(given) == self.rules.n_turbines else None
        return self.spec.placement.build(self.rules, start, candidates, self.turbine.rotor_diameter_m)

    def settle(self) -> None:
        """Find a first layout, and a candidate grid's angle, which all runs then share. Raises if nothing fits."""
        self.placement.first()

    @cached_property
    def start(self) -> Layout:
        """The layout that gains are measured from: the study's own, or else a plain feasible one."""
        first, given = self.placement.first().designs.reshape(-1, 2), inline.points_of(self.spec.layout)
        return given if len(given) == len(first) else first

    def screening(self, rule: str | None = None, layout: Layout | None = None) -> Screening:
        """The alignment score of the template as it was built; without one, of a layout or the starting one."""
        template, diameter_m = self.spec.placement.template, self.turbine.rotor_diameter_m
        if template:
            layout = scaled_pattern(template, diameter_m)
            if not rule and isinstance(template.turn, str):
                rule = template.turn
        elif layout is None:
            layout = self.start
        return screen(layout, diameter_m, self.climate, rule or "prevailing")

    def with_search(self, **changes: float | str | None) -> Self:
        """The same problem with other search settings. Changes of None are left out."""
        given = {key: value for key, value in changes.items() if value is not None}
        if not given:
            return self
        search = validated(SearchSpec, self.spec.search.model_dump() | given, "search")
        return type(self)(self.spec.model_copy(update={"search": search}), self.frame)
