"""A layout with all its figures."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from windcolony.arrays import Array, Layout
from windcolony.cables.design import Network
from windcolony.geometry.grid import Grid
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.summary import Figures


class Gain(NamedTuple):
    """A run's best objective after so many evaluations and seconds."""

    run: int
    evaluations: int
    seconds: float
    objective: float


@dataclass(frozen=True, eq=False)
class Result:
    """`summary` is the content of summary.json. `aep_by_turbine` is in GWh. `network.graph()` is a networkx graph.

    `turbulence_by_turbine` is the IEC 61400-1 reference intensity that covers each turbine's effective turbulence.
    """

    study: ResolvedStudy
    layout: Layout
    figures: Figures
    aep_by_turbine: Array
    turbulence_by_turbine: Array
    networks: list[Network] = field(default_factory=list)
    history: list[Gain] = field(default_factory=list)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The figures as a plain dict. It is made once, so keys that are added to it are saved with it."""
        return self.figures.as_dict()

    @property
    def network(self) -> Network | None:
        """The cable network, if there is just one. Farms with their own have one each in `networks`."""
        return self.networks[0] if len(self.networks) == 1 else None

    @property
    def farm_names(self) -> list[str] | None:
        """The farm of each turbine, if the study has `farms`."""
        return self.study.farm_names(self.layout)

    @property
    def x(self) -> Array:
        return self.layout[:, 0]

    @property
    def y(self) -> Array:
        return self.layout[:, 1]

    @property
    def grid(self) -> Grid | None:
        """The grid on which the search put the turbines, if its placement has one."""
        return self.figures.search.grid if self.figures.search else None

    def __repr__(self) -> str:
        objective = self.figures.objective
        return f"<Result of {self.study.name!r}: {objective.name} {objective.value} {objective.unit}>"
