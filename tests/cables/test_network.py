from collections import Counter

import networkx as nx
import numpy as np
import pytest
import shapely
from network_check import check_network, enters, meet
from py_wake.examples.data.hornsrev1 import wt_x, wt_y
from support import CABLES, case, random_layout, small_study

from windcolony import InputError, RunError
from windcolony.cables.network import SUBSTATION_TRIALS, Designer
from windcolony.report.tables import cables_csv, export_csv
from windcolony.study.site import scaled_pattern

BOX = [[0, 0], [12000, 0], [12000, 12000], [0, 12000]]
OBSTACLES = [
    [[2000, 2000], [5000, 2000], [5000, 5000], [3500, 3200], [2000, 5000]],
    [[7000, -500], [7400, -500], [7400, 8000], [7000, 8000]],
    [[2000, 8000], [5000, 8600], [2000, 8004]],
]


@pytest.fixture(autouse=True)
def few_substation_trials(monkeypatch):
    """Each trial designs a whole network. One round of them still moves the substations."""
    monkeypatch.setattr("windcolony.cables.network.SUBSTATION_TRIALS", 6)


def designed(xy, boundary, exclusions=(), **electrical):
    site = {"boundary": boundary, "exclusions": list(exclusions)}
    electrical = {"cables": CABLES, "time_limit": 0} | electrical
    result = small_study(n_turbines=len(xy), site=site, min_spacing=100, electrical=electrical).evaluate(*xy.T)
    exports = export_csv([result.network]).decode() if result.network.exports else None
    capacities = [cable["turbines"] for cable in electrical["cables"]]
    return result, check_network(cables_csv([result.network]).decode(), xy, capacities, exclusions, exports)


def hull(xy):
    return np.array(shapely.MultiPoint(xy).convex_hull.exterior.coords).tolist()


def among_obstacles(seed, n):
    """Some of the turbines stand right on the obstacles' corners, as optimized ones do."""
    xy = random_layout(np.random.default_rng(seed), 2 * n, 12000, 700)
    corners = np.array([[2000.0, 2000], [5000, 5000], [7400, 8000]])
    blocked = shapely.MultiPolygon([shapely.Polygon(ring) for ring in OBSTACLES]) | shapely.MultiPoint(corners).buffer(
        300
    )
    return np.r_[corners, xy[~shapely.intersects_xy(blocked, *xy.T)]][:n]


def test_the_check_itself_sees_faults():
    assert meet([(0, 0), (10, 10)], [(0, 10), (10, 0)])
    assert meet([(0, 0), (10, 0)], [(0, 0), (5, 0)])
    assert not meet([(0, 0), (10, 0)], [(0, 0), (5, 1)])
    assert enters([(0, 3000), (6000, 2500)], OBSTACLES[0])
    assert not enters([(0, 2000), (6000, 2000)], OBSTACLES[0])


@pytest.mark.parametrize(("farm", "milp_s"), [("Horns Rev 1", 3), ("Anholt", 0)])
def test_built_farms(farm, milp_s, monkeypatch):
    if farm == "Anholt":  # With the whole search for the substation, as users get it.
        monkeypatch.setattr("windcolony.cables.network.SUBSTATION_TRIALS", SUBSTATION_TRIALS)
    anholt = scaled_pattern(case("southwest-sea-a").spec.placement.template, 120)
    xy = anholt if farm == "Anholt" else np.c_[wt_x, wt_y].astype(float)
    landing = (xy.mean(axis=0) + np.array([-20000, 900])).tolist()
    result, _ = designed(xy, hull(xy), landing=landing, time_limit=milp_s)
    assert nx.is_tree(result.network.graph())
    assert result.summary["cable_km"] > result.summary["spanning_tree_km"]


@pytest.mark.parametrize("seed", range(4))
def test_a_site_with_obstacles(seed):
    xy = among_obstacles(seed, 30)
    result, _ = designed(xy, BOX, OBSTACLES, substations=1 + seed % 2, landing=[30000, 4000])
    stations = shapely.points(result.network.substations)
    assert shapely.contains(result.study.site.area.shape, stations).all()
    assert shapely.distance(shapely.MultiPoint(xy), stations).min() >= 150


def test_the_milp_reports_its_gap_and_is_never_dearer():
    xy, given = among_obstacles(5, 20), {"substations": [[6000, 6500]]}
    solved, quick = (designed(xy, BOX, OBSTACLES, time_limit=seconds, **given)[0].summary for seconds in (10, 0))
    assert 0 <= solved["network"]["gap"] < 0.1
    assert quick["network"]["gap"] is None
    assert solved["lcoe"] <= quick["lcoe"]


@pytest.mark.parametrize("milp_s", [0, 2])
def test_substation_capacity_holds_where_most_turbines_crowd_round_one(milp_s):
    xy = np.r_[random_layout(np.random.default_rng(1), 15, 4000), [[11000, 11000], [10000, 11500], [11500, 9000]]]
    _, rows = designed(xy, BOX, substations=2, substation_capacity=9, time_limit=milp_s)
    loads = Counter()
    for row in rows:
        loads[row["to"]] += int(row["turbines"])
    assert loads["S1"] == loads["S2"] == 9


@pytest.mark.parametrize("n", [1, 2, 3, 9])
def test_turbines_in_line_with_an_onshore_connection(n):
    xy = np.c_[1000 + 1000.0 * np.arange(n), np.full(n, 6000.0)]
    result, _ = designed(xy, BOX, connection=[-5000, 6000], time_limit=1)
    assert result.summary["costs"]["centres"]["transmission_assets"]["present"] == 0


@pytest.mark.parametrize("seed", range(12))
def test_a_farm_that_is_one_row(seed):
    rng = np.random.default_rng(seed)
    n, angle = rng.integers(5, 25), rng.uniform(0, np.pi)
    xy = 6000 + np.linspace(-2500, 2500, n)[:, None] * [np.cos(angle), np.sin(angle)]
    result, _ = designed(xy + rng.normal(0, seed % 3, xy.shape), BOX, substations=[[6000 + 15 * seed, 6020]])
    assert nx.is_tree(result.network.graph())


def test_a_search_goes_on_past_layouts_that_cannot_be_routed(monkeypatch):
    route, refused = Designer.quick, []

    def fickle(self, turbines):
        if int(turbines.sum()) % 3 == 0 and not np.array_equal(turbines, study.start):
            refused.append(turbines)
            raise RunError("no route")
        return route(self, turbines)

    search = {"runs": 1, "max_iter": 40}
    study = small_study(objective="lcoe", electrical={"cables": CABLES, "time_limit": 0}, search=search)
    monkeypatch.setattr(Designer, "quick", fickle)
    assert study.run(workers=1).summary["gain_pct"] > 0
    assert len(refused) > 3


def test_impossible_requests():
    xy = np.array([[1000.0, 1000], [6000, 6000], [11000, 1000]])
    walls = [[[5000, y], [7000, y], [7000, y + 100], [5000, y + 100]] for y in (5000, 6900)]
    walls += [[[x, 5000], [x + 100, 5000], [x + 100, 7000], [x, 7000]] for x in (5000, 6900)]
    with pytest.raises(InputError, match=r"turbine T2 at \(6000, 6000\) is walled off"):
        designed(xy, BOX, walls, substations=[[3000, 1000]])
    with pytest.raises(InputError, match="can't take 3; raise substation_capacity to 3"):
        designed(xy, BOX, substation_capacity=2)
    with pytest.raises(InputError, match=r"substation S1 at .* stands in an exclusion"):
        designed(xy, BOX, walls, substations=[[5050, 5050]])
    with pytest.raises(InputError, match="no export route"):
        designed(xy[::2], BOX, walls, substations=[[3000, 1000]], landing=[6000, 6000])


def test_where_types_differ_in_price_the_network_costs_least_and_is_not_the_shortest():
    """In a row of four, one string needs the dear cable, and two strings are longer but do without it."""
    xy = np.c_[np.arange(1.0, 5) * 1000, [0, 30, 0, 30]] + 3000
    cables = [{"turbines": 2, "cost_per_m": 100}, {"turbines": 4, "cost_per_m": 5000}]
    for types, feeders in ((cables, 2), (cables[1:], 1)):
        result, _ = designed(xy, BOX, cables=types, substations=[[3000, 3400]], time_limit=3)
        assert result.summary["network"]["feeders"] == feeders
