"""A study: one layout problem, with all that it takes to score, to search and to report it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike

from windcolony.arrays import Array, Layout, Points
from windcolony.energy.model import EnergyModel
from windcolony.energy.plant import Fleet, Plant
from windcolony.energy.turbulence import EffectiveTurbulence, reference_intensity
from windcolony.errors import InputError, counted
from windcolony.files import limits
from windcolony.geometry.alignment import Screening
from windcolony.geometry.projection import Frame
from windcolony.objectives.base import Objective
from windcolony.objectives.lcoe import LevelizedCost
from windcolony.objectives.settings import StudyParts
from windcolony.placement.base import Placement
from windcolony.placement.modes import in_metres
from windcolony.refine.grids.candidates import candidate_grid, search_grid
from windcolony.schema import SettingError, under, validated
from windcolony.study import inline
from windcolony.study.connections import connections_of, require_room
from windcolony.study.energy import mean_of, models_on, plant_of, with_blockage
from windcolony.study.farms import farms_of, layouts_of, owners_of, rules_of, turbines_of
from windcolony.study.judging import Judges
from windcolony.study.limits import least_spacing_of
from windcolony.study.limits_spec import EllipseSpec
from windcolony.study.regular_grid import best_regular_grid
from windcolony.study.site import build_site, joined_sites, require_near, scaled_pattern, screen, template_candidates
from windcolony.study.spec import FIXED_TURBINES, SearchSpec, Spec
from windcolony.study.wake_spec import WakeSpec, distinct_names
from windcolony.study.wind import SiteWind
from windcolony.wind.climate import Resolution


class Origin(NamedTuple):
    """The file that a study was read from, and the keys that were changed."""

    path: Path
    overrides: dict[str, object]


class ResolvedStudy:
    """A study with the content of all its files. Coordinates are in the site's metres, x east and y north.

    A layout lists the turbines of the `moving` farms in their order. `sites` has the ground of each, and `site` of all.
    `models` has each wake model by name, and `energy` is their mean.
    """

    def __init__(self, spec: Spec, frame: Frame | None = None) -> None:
        self.spec, self.name = spec, spec.name or "study"
        self.origin: Origin | None = None
        self.frame = frame or Frame(spec.site.crs, spec.site.crs)
        self.turbine = inline.turbine_of(spec.main_turbine)
        self.farms = farms_of(spec)
        self.moving = [farm for farm in self.farms if not farm.fixed]
        self.fixed = [farm for farm in self.farms if farm.fixed]
        self.wind = SiteWind(spec.wind, self.turbine.hub_height_m)
        self.climate = self.wind.climate
        # For lengths in D that belong to no one farm.
        self.diameter_m = max(farm.turbine.rotor_diameter_m for farm in self.moving)
        if isinstance(spec.min_spacing, EllipseSpec) and spec.min_spacing.bearing is None:
            turned = spec.min_spacing.model_copy(update={"bearing": self.climate.prevailing_deg})
            self.spec = spec = spec.model_copy(update={"min_spacing": turned})
        with under("min_spacing"):
            self._spacing = least_spacing_of(spec.min_spacing, self.farms)
        self._listed = self._listed_candidates()
        electricals = [each for farm in self.moving if (each := farm.electrical or spec.electrical)]
        self.sites = [build_site(spec.site, farm, self._listed, electricals) for farm in self.moving]
        self.site = joined_sites(self.sites)
        areas = [site.area for site in self.sites]
        rules = rules_of(self.moving, self.fixed, areas, self.site.area, self._spacing.length)
        self.rules = replace(rules, ellipse=self._spacing.ellipse)
        self._check_places()
        require_room(spec, self.moving)
        with under("wake"):
            self.plant = self._plant(spec.resolution)
            self.models = dict(zip(distinct_names(spec.wakes), models_on(self.plant, spec.wakes, self.wind)))
            self.energy = mean_of(list(self.models.values()))
        self._unkeepable: InputError | None = None
        if spec.max_turbulence is not None:
            try:
                limit = self.turbulence.limit(reference_intensity(spec.max_turbulence))
                self.rules = replace(self.rules, turbulence=limit)
            except InputError as error:  # No layout can be searched, but any can still be scored.
                self._unkeepable = SettingError(("max_turbulence",), str(error))

    def _listed_candidates(self) -> Points | None:
        spec, placement = self.spec, self.spec.placement
        if not placement.template:
            return inline.points_of(placement.candidates) if placement.candidates else None
        site = spec.site.model_copy(update={"boundary": spec.site.boundary or self.moving[0].boundary})
        spacing_m = in_metres(self._spacing.length, self.diameter_m)
        return template_candidates(placement.template, self.diameter_m, spacing_m, self.climate, site)

    def _check_places(self) -> None:
        """Points far from the site are in other coordinates, or have theirs swapped."""

        def check(points: ArrayLike | None, kilometres: float, *keys: str | int) -> None:
            if points is not None and np.size(points):
                with under(*keys):
                    require_near(shapely.MultiPoint(np.reshape(points, (-1, 2))), self.site.lease, kilometres)

        for farm, site in zip(self.moving[1:], self.sites[1:]):
            with under(*farm.keys, "boundary"):
                require_near(site.lease, self.sites[0].lease)
        for farm in self.farms:
            check(farm.layout, 200, *(farm.keys if farm.keys == (FIXED_TURBINES,) else (*farm.keys, "layout")))
        for keys, electrical in [((), self.spec.electrical), *((farm.keys, farm.electrical) for farm in self.moving)]:
            if electrical:
                if electrical.substations:
                    check(electrical.substations.positions, 200, *keys, "electrical", "substations")
                check(electrical.landing, 1000, *keys, "electrical", "landing")
                check(electrical.connection, 1000, *keys, "electrical", "connection")
        check(self.spec.costs.port, 1000, "costs", "port")
        check(self.spec.costs.service_port, 1000, "costs", "service_port")

    def owners(self, layout: Layout) -> Array:
        """The index in `moving` of each turbine's farm. Only a lone moving farm may have any number of turbines."""
        if len(self.moving) == 1:
            return np.zeros(len(layout), np.int64)
        if len(layout) != self.rules.n_turbines:
            counts = ", ".join(f"{farm.n_turbines} of {farm.name}" for farm in self.moving)
            raise InputError(f"the layout has {counted(len(layout), 'turbine')}, and needs in this order: {counts}")
        return owners_of(self.moving)

    def farm_names(self, layout: Layout) -> list[str] | None:
        """The farm of each turbine, if the study has `farms`."""
        return [self.moving[index].name for index in self.owners(layout)] if self.spec.farms else None

    def __repr__(self) -> str:
        return f"<Study {self.name!r}: {counted(self.rules.n_turbines, 'turbine')}, {self.spec.objective.name}>"

    def _plant(self, resolution: Resolution) -> Plant:
        fleet = Fleet.of(turbines_of(self.moving), turbines_of(self.fixed))
        return plant_of(self.wind, resolution, fleet, self.rules.fixed, self.site.area)

    @cached_property
    def fine_plant(self) -> Plant:
        return self.plant if self.spec.resolution == "fine" else self._plant("fine")

    @cached_property
    def turbulence(self) -> EffectiveTurbulence:
        return EffectiveTurbulence(self.fine_plant, self.wind.turbulence_intensity)

    def energy_model(self, wake: WakeSpec | list[WakeSpec], resolution: Resolution | None = None) -> EnergyModel:
        """A wake model, or the mean of several, on this study's turbine, wind and neighbours."""
        wakes = wake if isinstance(wake, list) else [wake]
        resolution = resolution or wakes[0].resolution
        plant = self.fine_plant if resolution == "fine" else self._plant(resolution)
        return mean_of(models_on(plant, wakes, self.wind))

    @cached_property
    def fine_energy(self) -> EnergyModel:
        return self.energy if self.spec.resolution == "fine" else self.energy_model(self.spec.wake, "fine")

    @cached_property
    def _parts(self) -> StudyParts:
        spec = self.spec
        connections = connections_of(spec, self.moving, self.sites)
        return StudyParts(spec.objective, self.energy, spec.wind.hours_per_year, connections)

    @cached_property
    def _searching(self) -> Judges:
        return Judges.of(self.models, self._parts)

    @property
    def goal(self) -> Objective:
        """What the search optimizes."""
        return self._searching.goal

    @property
    def lifetime(self) -> LevelizedCost | None:
        """The full chain of network, losses and costs, if the study has an electrical section."""
        return self._searching.lifetime

    @cached_property
    def final(self) -> Judges:
        """What gives the reported figures. They include any blockage, which is too slow for the search."""
        if not self.spec.has_blockage:
            return self._searching
        blocked = with_blockage(list(self.models.values()), self.spec.wakes, self.wind)
        return Judges.of(dict(zip(self.models, blocked)), replace(self._parts, energy=mean_of(blocked)))

    @cached_property
    def final_fine_models(self) -> list[EnergyModel]:
        """The same wake models on the fine rose."""
        if self.spec.resolution == "fine":
            return list(self.final.models.values())
        return with_blockage(models_on(self.fine_plant, self.spec.wakes, self.wind), self.spec.wakes, self.wind)

    @cached_property
    def regular_grid(self) -> Layout | None:
        """A good regular layout that keeps the study's rules, if a short search finds one."""
        return best_regular_grid(self.rules, self.goal, self.spec.placement, self.diameter_m)

    def _grid_candidates(self) -> Points | None:
        """The grid's nodes. What the search for its angle and offset finds goes into the study, to be found once."""
        if not (settings := self.spec.placement.grid):
            return None
        along_m, across_m = (in_metres(length, self.diameter_m) for length in (settings.along, settings.across))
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
        if self._unkeepable:
            raise self._unkeepable
        candidates = self._grid_candidates() if self._listed is None else self._listed
        settings = self.spec.placement
        start = layouts_of(self.moving) if self.has_own_start else None
        given = {index: farm.layout for index, farm in enumerate(self.moving) if len(farm.layout) == farm.n_turbines}
        if given and start is None and settings.mode == "continuous":  # The other farms start evenly spread.
            spread = settings.build(self.rules, None, None, self.diameter_m).first()
            start = spread.designs.reshape(-1, 2).copy()
            for index, layout in given.items():
                start[owners_of(self.moving) == index] = layout
        return settings.build(self.rules, start, candidates, self.diameter_m)

    @property
    def has_own_start(self) -> bool:
        """Whether the study gives a place for each turbine."""
        return all(len(farm.layout) == farm.n_turbines for farm in self.moving)

    def settle(self) -> None:
        """Find a first layout, and a candidate grid's angle, which all runs then share. Raises if nothing fits."""
        self.placement.first()

    @cached_property
    def start(self) -> Layout:
        """The layout that a search starts from: the study's own, or else a plain feasible one."""
        return layouts_of(self.moving) if self.has_own_start else self.placement.first().designs.reshape(-1, 2)

    def screening(self, rule: str | None = None, layout: Layout | None = None) -> Screening:
        """The alignment score of the template as it was built; without one, of a layout or the starting one."""
        template, diameter_m = self.spec.placement.template, self.diameter_m
        if template:
            layout = scaled_pattern(template, diameter_m)
            if not rule and isinstance(template.turn, str):
                rule = template.turn
        elif layout is None:
            layout = self.start
        return screen(layout, diameter_m, self.climate, rule or "prevailing")

    def with_counts(self, counts: Sequence[int]) -> Self:
        """The same study with so many turbines in each moving farm."""
        if len(self.moving) == 1 or list(counts) == [farm.n_turbines for farm in self.moving]:
            return self
        left = iter(counts)
        farms = [
            farm if farm.fixed else farm.model_copy(update={"n_turbines": next(left)}) for farm in self.spec.farms or ()
        ]
        return type(self)(self.spec.model_copy(update={"farms": farms}), self.frame)

    def with_search(self, **changes: float | str | None) -> Self:
        """The same problem with other search settings. Changes of None are left out."""
        given = {key: value for key, value in changes.items() if value is not None}
        if not given:
            return self
        search = validated(SearchSpec, self.spec.search.model_dump() | given, "search")
        study = type(self)(self.spec.model_copy(update={"search": search}), self.frame)
        if self.origin:
            changed = {f"search.{key}": value for key, value in given.items()}
            study.origin = self.origin._replace(overrides=self.origin.overrides | changed)
        return study
