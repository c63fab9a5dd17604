"""The figures of a result, and how summary.json names and orders them."""

from dataclasses import asdict, dataclass, field

from windcolony.arrays import Points
from windcolony.cables.losses import Losses
from windcolony.geometry.grid import Grid
from windcolony.study.spec import FORMAT


@dataclass(frozen=True)
class ObjectiveFigure:
    """`value` is None if the objective needs a network and none could be designed."""

    name: str
    value: float | None
    unit: str


def _grid_entry(grid: Grid | None) -> dict[str, object]:
    if not grid:
        return {}
    return {
        "grid": {
            "origin": grid.origin.tolist(),
            "vectors": grid.vectors.tolist(),
            "lane_width_m": grid.lane_width_m,
            "lane_bearing_deg": grid.lane_bearing_deg,
        }
    }


def _blockage_entries(loss_gwh: float | None, free_gwh: float) -> dict[str, object]:
    return {} if loss_gwh is None else {"blockage_loss_gwh": loss_gwh, "blockage_loss_pct": 100 * loss_gwh / free_gwh}


@dataclass(frozen=True)
class FarmFigures:
    """A farm among all others, alone, and without wakes. The losses are shares of the last, so they add up.

    Any blockage is in `aep_gwh` only.
    """

    name: str
    fixed: bool
    turbine: str
    n_turbines: int
    aep_gwh: float
    aep_alone_gwh: float
    aep_without_wakes_gwh: float
    blockage_loss_gwh: float | None = None
    grid: Grid | None = None  # If the search put it on one.

    @property
    def own_wake_loss_pct(self) -> float:
        return 100 * (1 - self.aep_alone_gwh / self.aep_without_wakes_gwh)

    @property
    def external_wake_loss_pct(self) -> float:
        return 100 * (self.aep_alone_gwh - self.aep_gwh - (self.blockage_loss_gwh or 0)) / self.aep_without_wakes_gwh

    def as_dict(self) -> dict[str, object]:
        losses = {"own_wake_loss_pct": self.own_wake_loss_pct, "external_wake_loss_pct": self.external_wake_loss_pct}
        figures = {name: value for name, value in vars(self).items() if name not in ("grid", "blockage_loss_gwh")}
        return (
            figures
            | losses
            | _blockage_entries(self.blockage_loss_gwh, self.aep_without_wakes_gwh)
            | _grid_entry(self.grid)
        )


@dataclass(frozen=True, eq=False)
class NetworkFigures:
    """All networks together. `gap` is the largest share of a cost that the MILP could not prove necessary."""

    cable_km: float
    export_km: float
    substations: Points
    feeders: int
    method: str
    gap: float | None
    losses_gwh: Losses

    def as_dict(self) -> dict[str, object]:
        return {
            "net_aep_gwh": self.losses_gwh.net,
            "losses_gwh": {
                "array": self.losses_gwh.array,
                "export": self.losses_gwh.export,
                "curtailment": self.losses_gwh.curtailment,
                "availability": self.losses_gwh.availability,
            },
            "network": {
                "substations": self.substations.tolist(),
                "feeders": self.feeders,
                "export_km": self.export_km,
                "method": self.method,
                "gap": self.gap,
            },
        }


@dataclass(frozen=True)
class CostCentre:
    """The cost to build, for each operating year and to remove, and the present value of all three."""

    building: float
    yearly: float
    removal: float
    present: float


@dataclass(frozen=True)
class CostFigures:
    """Money is in `currency`, and the LCOE is for each MWh. There is an NPV only if the study gives a price."""

    currency: str
    lcoe: float
    npv: float | None
    present: float
    centres: dict[str, CostCentre]

    def as_dict(self) -> dict[str, object]:
        centres = {name: asdict(centre) for name, centre in self.centres.items()}
        return {
            "lcoe": self.lcoe,
            "npv": self.npv,
            "costs": {"currency": self.currency, "present": self.present, "centres": centres},
        }


@dataclass(frozen=True)
class RunFigures:
    """Where one run ended. Runs are numbered from 1."""

    seed: int
    run: int
    evaluations: int
    seconds: float
    objective: float


@dataclass(frozen=True)
class SearchFigures:
    """The search that found a layout. `run_results` leaves out the runs that have no layout yet."""

    seed: int
    seconds: float
    runs: int
    driver: str
    interrupted: bool
    start: str  # What the starting layout is.
    start_objective: float | None
    gain_pct: float | None
    run_results: list[RunFigures]
    grid: Grid | None

    @property
    def evaluations(self) -> int:
        return sum(run.evaluations for run in self.run_results)

    def as_dict(self) -> dict[str, object]:
        entries: dict[str, object] = {
            "seed": self.seed,
            "evaluations": self.evaluations,
            "seconds": self.seconds,
            "runs": self.runs,
            "driver": self.driver,
            "interrupted": self.interrupted,
            "start": self.start,
            "start_objective": self.start_objective,
            "gain_pct": self.gain_pct,
            "run_results": [asdict(run) for run in self.run_results],
        }
        return entries | _grid_entry(self.grid)


@dataclass(frozen=True)
class BaselineFigures:
    """What a layout is set against. `kind` is published, layout, grid or start.

    `stand_in` names what a built-in case has in place of the paper's own data.
    """

    kind: str
    name: str
    description: str
    objective: float
    gain_pct: float
    stand_in: str | None = None


@dataclass(frozen=True)
class ModelGain:
    """A layout and its baseline under one wake model. `gain_pct` is in the objective, with the costs as they are."""

    aep_gwh: float
    baseline_aep_gwh: float
    gain_pct: float


@dataclass(frozen=True)
class CrossCheck:
    """The gain in the figure `measure` over a baseline's layout: by the study's own model, and by each other one."""

    baseline: str
    measure: str
    own_gain_pct: float
    models: dict[str, ModelGain]

    @property
    def range_pct(self) -> tuple[float, float]:
        gains = [each.gain_pct for each in self.models.values()]
        return min(gains), max(gains)

    def as_dict(self) -> dict[str, object]:
        return asdict(self) | dict(zip(("least_gain_pct", "most_gain_pct"), self.range_pct))


@dataclass(frozen=True)
class Figures:
    """All that summary.json says of a layout.

    `aep_gwh` is on the study's flow cases and `aep_fine_gwh` on the fine rose, both after any blockage. A lone turbine
    has no `min_spacing_m`.
    `network` and `costs` come together, from a study's electrical section. A layout that was given has no `search`.
    """

    name: str
    objective: ObjectiveFigure
    aep_gwh: float
    aep_fine_gwh: float
    aep_by_model: dict[str, float]
    wake_loss_pct: float
    aep_without_wakes_gwh: float
    blockage_loss_gwh: float | None
    spanning_tree_km: float
    n_turbines: int
    min_spacing_m: float | None
    turbulence: float  # The reference intensity that the worst turbine needs.
    feasible: bool
    network: NetworkFigures | None
    costs: CostFigures | None
    crs: str | None
    warnings: list[str]
    versions: dict[str, str]
    search: SearchFigures | None = None
    baseline: BaselineFigures | None = None
    cross_check: CrossCheck | None = None
    farms: list[FarmFigures] = field(default_factory=list)

    @property
    def cable_km(self) -> float:
        """The length of the array cables, or of the spanning tree where there is no network."""
        return self.network.cable_km if self.network else self.spanning_tree_km

    def as_dict(self) -> dict[str, object]:
        """The content of summary.json. The list of warnings is shared, so one added to it reaches the report too."""
        entries: dict[str, object] = {
            "format": FORMAT,
            "name": self.name,
            "objective": asdict(self.objective),
            "aep_gwh": self.aep_gwh,
            "aep_fine_gwh": self.aep_fine_gwh,
            "aep_by_model": self.aep_by_model,
            "wake_loss_pct": self.wake_loss_pct,
            **_blockage_entries(self.blockage_loss_gwh, self.aep_without_wakes_gwh),
            "cable_km": self.cable_km,
            "spanning_tree_km": self.spanning_tree_km,
            "n_turbines": self.n_turbines,
            "min_spacing_m": self.min_spacing_m,
            "turbulence": self.turbulence,
            "feasible": self.feasible,
        }
        if self.farms:
            entries["farms"] = {farm.name: farm.as_dict() for farm in self.farms}
        if self.network:
            entries |= self.network.as_dict()
        if self.costs:
            entries |= self.costs.as_dict()
        entries |= {"crs": self.crs, "warnings": self.warnings, "versions": self.versions}
        if self.baseline:
            entries["baseline"] = asdict(self.baseline)
        if self.cross_check:
            entries["cross_check"] = self.cross_check.as_dict()
        if self.search:
            entries |= self.search.as_dict()
        return entries
