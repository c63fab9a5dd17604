"""The CSV files of a result folder."""

import shapely

from windcolony.arrays import Array, Layout, Points
from windcolony.cables.design import Network, route_length, turbine_id
from windcolony.files.writing import csv_bytes
from windcolony.geometry.alignment import Screening
from windcolony.runs.compare import Trial, WakeTrial
from windcolony.study.result import Gain

SCREENING_COLUMNS = ("direction", "score", "turn", "weighted_score")


def layout_csv(
    layout: Layout, turbulence_i: Array, lon_lat: Points | None = None, farms: list[str] | None = None
) -> bytes:
    header = ["id", "x", "y"]
    rows = [[turbine_id(index), x, y] for index, (x, y) in enumerate(layout.tolist())]
    if lon_lat is not None:
        header += ["lon", "lat"]
        rows = [row + degrees for row, degrees in zip(rows, lon_lat.tolist())]
    if farms:
        header.append("farm")
        rows = [[*row, farm] for row, farm in zip(rows, farms)]
    return csv_bytes([*header, "turbulence"], [[*row, each] for row, each in zip(rows, turbulence_i.tolist())])


def history_csv(history: list[Gain]) -> bytes:
    return csv_bytes(Gain._fields, history)


def _wkt(route: Points) -> str:
    return str(shapely.to_wkt(shapely.LineString(route), rounding_precision=-1))


def cables_csv(networks: list[Network]) -> bytes:
    rows = [
        (source, target, link["cable"], link["turbines"], link["length_m"], _wkt(link["route"]))
        for network in networks
        for source, target, link in network.graph().edges(data=True)
    ]
    return csv_bytes(("from", "to", "cable", "turbines", "length_m", "route"), rows)


def export_csv(networks: list[Network]) -> bytes:
    rows = [
        (network.substation_id(index), "landing", route_length(route), _wkt(route))
        for network in networks
        for index, route in enumerate(network.exports)
    ]
    return csv_bytes(("from", "to", "length_m", "route"), rows)


def screening_rows(screening: Screening) -> list[tuple[float, ...]]:
    """The values of `SCREENING_COLUMNS` for each direction."""
    columns = (screening.directions_deg, screening.scores, screening.turns_deg, screening.weighted_scores)
    return list(zip(*(column.tolist() for column in columns)))


def screening_csv(screening: Screening) -> bytes:
    return csv_bytes(SCREENING_COLUMNS, screening_rows(screening))


def wakes_csv(trials: list[WakeTrial]) -> bytes:
    return csv_bytes(WakeTrial._fields, trials)


def drivers_csv(trials: list[Trial]) -> bytes:
    rows = [
        (trial.driver, trial.seed, trial.objective, trial.evaluations, trial.seconds, trial.feasible)
        for trial in trials
    ]
    return csv_bytes(("driver", "seed", "objective", "evaluations", "seconds", "feasible"), rows)


def drivers_history_csv(trials: list[Trial]) -> bytes:
    rows = []
    for trial in trials:
        for evaluations, seconds, objective in trial.history.tolist():
            rows.append((trial.driver, trial.seed, int(evaluations), seconds, objective))
    return csv_bytes(("driver", "seed", "evaluations", "seconds", "objective"), rows)
