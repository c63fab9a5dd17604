"""What a network may be built from, and what a designed one consists of."""

import math
from dataclasses import dataclass
from typing import Annotated, Self

import networkx as nx
import numpy as np
from pydantic import Field, model_validator

from windcolony.arrays import Array, Layout, Points
from windcolony.errors import InputError, counted
from windcolony.schema import Count, NotNegative, OneOf, Point, Positive, Settings

Share = Annotated[Positive, Field(le=1)]


class CableType(Settings):
    """A three-phase cable that can carry so many turbines."""

    turbines: Count
    cost_per_m: NotNegative
    resistance_ohm_per_km: NotNegative = 0.0
    name: str | None = None
    cross_section_mm2: Positive | None = None


class Substations(OneOf):
    """How many to place, or where they stand."""

    forms = ("count", "positions")

    count: Annotated[Count, Field(le=50)] | None = None
    positions: Annotated[list[Point], Field(min_length=1, max_length=50)] | None = None

    @classmethod
    def expand(cls, short: object) -> object:
        if isinstance(short, dict):
            return short
        return {"count": short} if np.isscalar(short) else {"positions": short}


class Electrical(Settings):
    """The section `electrical` of a study. The export cable's defaults are ORBIT 1.3's XLPE_500mm_220kV."""

    cables: Annotated[list[CableType], Field(min_length=1, max_length=50)]
    substations: Substations | None = None
    substation_capacity: Count | None = None
    substation_clearance: NotNegative = 150.0
    connection: Point | None = None
    landing: Point | None = None
    voltage_kv: Positive = 66.0
    power_factor: Share = 1.0
    export_voltage_kv: Positive = 220.0
    export_circuit_mw: Positive = 250.0
    export_resistance_ohm_per_km: NotNegative = 0.03
    export_cap_mw: Positive | None = None
    availability: Share = 1.0
    time_limit: NotNegative = 15.0

    @model_validator(mode="after")
    def _one_way_ashore(self) -> Self:
        if self.connection and (self.substations or self.landing):
            raise ValueError("with an onshore connection there are no substations and no landing")
        return self

    @property
    def given_roots(self) -> Points | None:
        """Where the feeders end, if that is not for the design to choose."""
        if self.connection:
            return np.array([self.connection], float)
        if self.substations and self.substations.positions:
            return np.array(self.substations.positions, float)
        return None

    @property
    def n_roots(self) -> int:
        """The number of substations. An onshore connection counts as one."""
        if self.given_roots is not None:
            return len(self.given_roots)
        if self.substations and self.substations.count:
            return self.substations.count
        return 1

    @property
    def capacity(self) -> int:
        """The most turbines that one cable can carry."""
        return max(cable.turbines for cable in self.cables)

    def cheapest(self, turbines: float) -> int:
        """The index of the cheapest cable type that carries so many turbines."""
        strong = (index for index, cable in enumerate(self.cables) if cable.turbines >= turbines)
        return min(strong, key=lambda index: self.cables[index].cost_per_m)

    def circuits(self, rated_mw: float) -> int:
        """How many export circuits it takes to carry a substation's rated power."""
        return max(1, math.ceil(rated_mw / self.export_circuit_mw))

    def require_room(self, n_turbines: int) -> None:
        """Refuse substations that are too small for the turbines, or outnumber them."""
        if self.substation_capacity and self.substation_capacity * self.n_roots < n_turbines:
            raise InputError(
                f"electrical: {counted(self.n_roots, 'substation')} of {counted(self.substation_capacity, 'turbine')} "
                f"can't take {n_turbines}; raise substation_capacity to {math.ceil(n_turbines / self.n_roots)}, "
                "or add substations"
            )
        if self.given_roots is None and self.n_roots > n_turbines:
            raise InputError(
                f"electrical: {self.n_roots} substations are more than the {counted(n_turbines, 'turbine')}"
            )


def route_length(route: Points) -> float:
    """In metres, through all its bends."""
    return float(np.linalg.norm(np.diff(route, axis=0), axis=1).sum())


def turbine_id(index: int) -> str:
    return f"T{index + 1}"


@dataclass(frozen=True, eq=False)
class Network:
    """Cable i runs from turbine i to node `parents[i]`. Nodes are the n turbines, and then the substations."""

    electrical: Electrical
    turbines: Layout
    substations: Points
    parents: Array
    routes: list[Points]
    exports: list[Points]  # From each substation to the landing, if there is one.
    gap: float | None = None  # The share of the laid cables' cost that the MILP could not prove necessary.
    method: str = "heuristic"
    milp_failure: str | None = None  # Why the MILP gave nothing, if it was tried.
    shares: Array | None = None  # Each turbine's rated power over the largest one's, if they differ.
    members: Array | None = None  # Each turbine's index in a layout of several farms.
    first_substation: int = 0  # How many substations the networks before this one have.

    @property
    def carried(self) -> Array:
        """Whether the power of turbine i passes through each node (node, i)."""
        n = len(self.parents)
        carried = np.zeros((n + len(self.substations), n))
        turbines = np.arange(n)
        nodes = np.arange(n)  # How far each turbine's power has come.
        while len(nodes):
            carried[nodes, turbines] = 1
            under_way = nodes < n
            turbines = turbines[under_way]
            nodes = self.parents[nodes[under_way]]
        return carried

    @property
    def loads(self) -> Array:
        """The turbines on each cable, and then on each substation."""
        return self.carried.sum(axis=1).astype(int)

    @property
    def rated_loads(self) -> Array:
        """As `loads`, in turbines of the largest type: a smaller one counts by its rated power."""
        return self.loads if self.shares is None else np.round(self.carried @ self.shares, 9)

    @property
    def kinds(self) -> list[int]:
        """The type of each cable, as an index into `electrical.cables`."""
        return [self.electrical.cheapest(load) for load in self.rated_loads[: len(self.parents)]]

    @property
    def lengths_m(self) -> Array:
        return np.array([route_length(route) for route in self.routes])

    @property
    def export_lengths_m(self) -> Array:
        if not self.exports:
            return np.zeros(len(self.substations))
        return np.array([route_length(route) for route in self.exports])

    @property
    def costs_per_m(self) -> Array:
        return np.array([self.electrical.cables[kind].cost_per_m for kind in self.kinds])

    def node_id(self, node: int) -> str:
        n = len(self.parents)
        if node >= n:
            return self.substation_id(node - n)
        return turbine_id(node if self.members is None else int(self.members[node]))

    def substation_id(self, index: int) -> str:
        return f"S{self.first_substation + index + 1}"

    def graph(self) -> nx.DiGraph:
        """Nodes by id, with `x`, `y` and `kind`; edges towards the substation, with the columns of cables.csv."""
        graph = nx.DiGraph()
        n = len(self.parents)
        for node, (x, y) in enumerate(np.r_[self.turbines, self.substations].tolist()):
            graph.add_node(self.node_id(node), x=x, y=y, kind="turbine" if node < n else "substation")
        for i, (kind, load, route) in enumerate(zip(self.kinds, self.loads, self.routes)):
            graph.add_edge(
                self.node_id(i),
                self.node_id(self.parents[i]),
                cable=self.electrical.cables[kind].name or kind,
                turbines=int(load),
                length_m=route_length(route),
                route=route,
            )
        return graph
