"""The layouts of a study that no other beats in both AEP and cable cost."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Layouts
from windcolony.errors import RunError
from windcolony.objectives.network import LaidNetworkCost
from windcolony.search.front import unbeaten
from windcolony.study.assessment import assess
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.result import Result


class FrontPoint(NamedTuple):
    """`cable_cost` is that of buying and laying the array cables, or else the spanning tree's."""

    aep_gwh: float
    cable_km: float
    cable_cost: float
    lcoe: float | None
    result: Result

    @staticmethod
    def of(result: Result) -> "FrontPoint":
        figures, lifetime = result.figures, result.study.lifetime
        if figures.costs is None or lifetime is None:
            cost = figures.cable_km * result.study.spec.objective.cost_per_km
            return FrontPoint(figures.aep_gwh, figures.cable_km, cost, None, result)
        cost = LaidNetworkCost(*lifetime.designers).of_networks(result.networks)
        return FrontPoint(figures.aep_gwh, figures.cable_km, cost, figures.costs.lcoe, result)


@dataclass(frozen=True, eq=False)
class StudyFront:
    """`points` run from the cheapest cables to the most energy."""

    study: ResolvedStudy
    points: list[FrontPoint]
    warnings: list[str]
    evaluations: int
    seconds: float
    interrupted: bool

    @property
    def least_lcoe(self) -> FrontPoint | None:
        """If the study has an electrical section."""
        return min(self.points, key=lambda point: point.lcoe or 0.0) if self.points[0].lcoe is not None else None

    @property
    def currency(self) -> str:
        return self.study.spec.costs.currency if self.study.lifetime else self.study.spec.objective.currency

    def __repr__(self) -> str:
        return f"<Front of {self.study.name!r}: {len(self.points)} points>"


def assessed_points(study: ResolvedStudy, layouts: Layouts, effort: float) -> list[FrontPoint]:
    """Some layouts that were unbeaten in the search are beaten once all have their final networks and any blockage."""
    results = [assess(study, layout, effort, keep_going=True) for layout in layouts]
    points = [FrontPoint.of(result) for result in results if result.networks or not study.lifetime]
    if not points:
        raise RunError(f"no layout of the front could be connected: {results[0].figures.warnings[-1]}")
    return [points[index] for index in unbeaten(np.array([(point.cable_cost, -point.aep_gwh) for point in points]))]
