"""A study: one layout problem, with all that it takes to score, to search and to report it."""

import os
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from windcolony.compiled import Array
from windcolony.costs.chain import LevelizedCost, designer_for
from windcolony.costs.lifetime import CostModel
from windcolony.costs.objectives import AnnualEnergy, CableCostPerEnergy, Objective
from windcolony.energy.catalog import named_model
from windcolony.energy.model import EnergyModel, Plant
from windcolony.errors import InputError, counted
from windcolony.files import limits
from windcolony.geometry.alignment import Screening
from windcolony.geometry.projection import Frame
from windcolony.placement.base import Placement
from windcolony.placement.grid_candidates import candidate_grid, search_grid
from windcolony.placement.modes import in_metres
from windcolony.placement.rules import Rules
from windcolony.schema import validated
from windcolony.study import inline
from windcolony.study.resolve import under
from windcolony.study.site import build_site, require_near, scaled_pattern, screen, template_candidates
from windcolony.study.spec import SearchSpec, Spec, WakeSpec
from windcolony.wind.climate import USUAL_TURBULENCE, Resolution

if TYPE_CHECKING:
    from windcolony.study.result import Result


def _checked(layouts: ArrayLike) -> Array:
    array = np.asarray(layouts, float)
    if array.ndim != 3 or array.shape[2] != 2 or not array.shape[1]:
        raise InputError(f"layouts must have the shape (m, n, 2), with n at least 1, not {array.shape}")
    limits.require_at_most(array.shape[1], limits.TURBINES, "turbines")
    if array.size and not -1e9 < array.min() <= array.max() < 1e9:
        raise InputError("all coordinates must be finite, and in metres")
    return array


class Study:
    """Made by `load_study`. Coordinates are in the site's metres, x east and y north."""

    def __init__(self, spec: Spec, frame: Frame | None = None) -> None:
        self.spec, self.name = spec, spec.name or "study"
        self.frame = frame or Frame(spec.site.crs, spec.site.crs)
        self.turbine, self.climate = inline.turbine_of(spec.turbine), inline.climate_of(spec.wind)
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
        near = {"layout": spec.layout and spec.layout.points, "fixed_turbines": self.rules.fixed.tolist()}
        ashore = {f"costs.{key}": getattr(spec.costs, key) for key in ("port", "service_port")}
        if electrical:
            near["electrical.substations"] = electrical.substations and electrical.substations.positions
            ashore |= {f"electrical.{key}": getattr(electrical, key) for key in ("landing", "connection")}
        for places, kilometres in ((near, 200), (ashore, 1000)):
            for key, points in places.items():
                with under(*key.split(".")):
                    if points:
                        require_near(shapely.MultiPoint(np.reshape(points, (-1, 2))), self.site.lease, kilometres)

    def __repr__(self) -> str:
        return f"<Study {self.name!r}: {counted(self.rules.n_turbines, 'turbine')}, {self.spec.objective.name}>"

    def energy_model(self, wake: WakeSpec, resolution: Resolution | None = None) -> EnergyModel:
        """A wake model on this study's turbine, wind and neighbours."""
        rose = self.climate.rose(resolution or wake.resolution, self.spec.wind.hours_per_year)
        running = self.turbine.power_w(rose.speeds_lk).any(axis=0) | self.turbine.ct(rose.speeds_lk).any(axis=0)
        rose = replace(rose, speeds_lk=rose.speeds_lk[:, running], probability_lk=rose.probability_lk[:, running])
        plant = Plant(self.turbine, rose, self.rules.fixed)
        if not plant.free_aep_gwh > 0:
            raise InputError("the turbine makes no energy in this wind; check the wind speeds and the power curve")
        return named_model(wake.model, plant, self.spec.wind.turbulence_intensity or USUAL_TURBULENCE, wake.options)

    @cached_property
    def fine_energy(self) -> EnergyModel:
        return self.energy if self.spec.wake.resolution == "fine" else self.energy_model(self.spec.wake, "fine")

    @cached_property
    def lifetime(self) -> LevelizedCost | None:
        """The full chain of network, losses and costs, if the study has an electrical section."""
        if not self.spec.electrical:
            return None
        model, site = CostModel(self.spec.costs, self.turbine, self.site.depth), self.site
        designer = designer_for(
            self.spec.electrical, model, self.rules.n_turbines, site.area, site.lease, site.exclusions
        )
        return LevelizedCost(self.energy, designer, model)

    @cached_property
    def goal(self) -> Objective:
        settings = self.spec.objective
        if settings.name == "cable-cost-per-aep":
            per_gwh, unit = (1e3, "MWh") if settings.per == "mwh" else (1e3 / self.spec.wind.hours_per_year, "MW")
            return CableCostPerEnergy(self.energy, settings.cost_per_km, per_gwh, f"{settings.currency}/{unit}")
        return self.lifetime if settings.name == "lcoe" and self.lifetime else AnnualEnergy(self.energy)

    def _grid_candidates(self) -> Array | None:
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
    def start(self) -> Array:
        """The layout that gains are measured from: the study's own, or else a plain feasible one."""
        first, given = self.placement.first().designs.reshape(-1, 2), inline.points_of(self.spec.layout)
        return given if len(given) == len(first) else first

    def screening(self, rule: str | None = None, layout: Array | None = None) -> Screening:
        """The alignment score of the template as it was built; without one, of a layout or the starting one."""
        template, diameter_m = self.spec.placement.template, self.turbine.rotor_diameter_m
        own_rule = template.turn if template and isinstance(template.turn, str) else "prevailing"
        pattern = scaled_pattern(template, diameter_m) if template else self.start if layout is None else layout
        return screen(pattern, diameter_m, self.climate, rule or own_rule)

    def with_search(self, **changes: Any) -> "Study":
        """The same problem with other search settings. Changes of None are left out."""
        given = {key: value for key, value in changes.items() if value is not None}
        search = validated(SearchSpec, self.spec.search.model_dump() | given, "search")
        twin = object.__new__(Study)
        twin.__dict__.update(self.__dict__, spec=self.spec.model_copy(update={"search": search}))
        return twin

    def score(self, layouts: ArrayLike) -> Array:
        """The objective of each layout in an array of shape (m, n, 2), feasible or not. Uses all cores."""
        array = _checked(layouts)
        return self.goal.values(array) if len(array) else np.zeros(0)

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> "Result":
        """All figures of one layout, which may have any number of turbines."""
        from windcolony.study.result import assess

        if np.ndim(x) != 1 or np.shape(x) != np.shape(y):
            raise InputError("x and y must be equally long lists of numbers")
        result = assess(self, _checked([np.column_stack([x, y])])[0])
        if (mode := self.spec.placement.mode) in ("array", "aligned"):
            result.summary["warnings"].append(
                f"feasible refers to the site and the spacing; mode {mode} is not checked"
            )
        return result

    def problem(self, driver: Any = None) -> Any:
        """The study as a `TopFarmProblem`, by default with its own driver. Other drivers place turbines freely."""
        from windcolony.study.problem import build_problem

        return build_problem(self, driver)

    def run(
        self,
        *,
        seed: int | None = None,
        runs: int | None = None,
        time_limit: float | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        progress: Callable[[float, float | None], None] | None = None,
        stop: threading.Event | None = None,
    ) -> "Result":
        """Optimize, and return the best layout of all runs. The first five arguments are the command line's.

        The search is saved to the file `checkpoint` as it goes, and goes on from that file if it exists. `progress`
        is called with the share done and the best objective. Setting `stop` ends the search with its best so far.
        """
        from windcolony.study.runs import run_study

        self.settle()
        study = self.with_search(seed=seed, runs=runs, time_limit=time_limit)
        path = None if checkpoint is None else Path(checkpoint)
        return run_study(study, workers, scheduler, path, progress or (lambda *_: None), stop or threading.Event())
