"""Several farms in one study: reading, rules, figures, and layouts that are handed in."""

import csv
from pathlib import Path

import numpy as np
import pytest
import yaml
from support import CABLES, SMALL_TURBINE, cli, cli_json, handed_over, refusal, shared, small_study, write_study

from windcolony import InputError, load_study, save_result

WEST = [[0, 0], [4000, 0], [4000, 6000], [0, 6000]]
EAST = [[4000, 0], [9000, 0], [9000, 6000], [4000, 6000]]
WEST_LAYOUT = [[500, 500], [500, 2500], [2500, 1500]]
EAST_LAYOUT = [[5000, 1000], [6500, 1500]]
OLD_LAYOUT = [[-2000, 1000], [-2000, 1100], [-2000, 4000]]


def farms(**east):
    return [
        {"name": "west", "boundary": WEST, "layout": WEST_LAYOUT},
        {"name": "old", "layout": OLD_LAYOUT, "fixed": True},
        {"name": "east", "boundary": EAST, "layout": EAST_LAYOUT} | east,
    ]


def cluster(east=None, **changes):
    return write_study(**{"farms": farms(**east or {}), "n_turbines": None, "site": None} | changes)


def aep_alone(layout, fixed=None):
    return small_study(fixed_turbines=fixed).evaluate(*np.transpose(layout)).summary["aep_gwh"]


def test_each_farms_figures_are_those_of_studies_of_one_farm():
    summary = cli_json("evaluate", cluster())
    layouts = {"west": WEST_LAYOUT, "old": OLD_LAYOUT, "east": EAST_LAYOUT}
    assert list(summary["farms"]) == list(layouts) and summary["feasible"]  # Though two fixed turbines are too close.
    for name, layout in layouts.items():
        others = [point for other in layouts if other != name for point in layouts[other]]
        free, alone, together = len(layout) * aep_alone(layout[:1]), aep_alone(layout), aep_alone(layout, others)
        farm = summary["farms"][name]
        assert farm["aep_gwh"] == pytest.approx(together)
        assert farm["own_wake_loss_pct"] == pytest.approx(100 * (1 - alone / free), abs=1e-5)
        assert farm["external_wake_loss_pct"] == pytest.approx(100 * (alone - together) / free, abs=1e-5)
    assert summary["aep_gwh"] == pytest.approx(sum(summary["farms"][name]["aep_gwh"] for name in ("west", "east")))


def test_farms_take_what_they_lack_from_the_study_and_are_set_by_name_or_position():
    path = write_study(farms=[{"name": "a.b"}, {"n_turbines": 2, "turbine": SMALL_TURBINE}], fixed_turbines=OLD_LAYOUT)
    study = load_study(path)
    assert [(farm.name, farm.n_turbines, farm.turbine.hub_height_m) for farm in study.farms] == [
        ("a.b", 9, 150),
        ("farm 2", 2, 90),
        ("fixed_turbines", 3, 150),
    ]
    study = load_study(path, {"farms.A.b.n_turbines": 4, "farms.1.turbine.hub_height": 100})
    assert (study.rules.n_turbines, study.moving[1].turbine.hub_height_m) == (6, 100)


def test_the_spacing_follows_the_larger_rotor_and_the_setback_each_farms_own():
    study = load_study(cluster({"turbine": SMALL_TURBINE}, site={"setback": "1D"}))

    def violation_m(*east):
        return study.rules.violation_m(np.array([[500, 500], [500, 2500], [3700, 1500], *east], float))

    assert violation_m([4120, 4000], [4720, 4000]) == pytest.approx(0, abs=0.2)
    assert violation_m([4120, 4000], [4620, 4000]) == pytest.approx(100)
    assert violation_m([4800, 1500], [8000, 4000]) == pytest.approx(100)
    assert violation_m([3000, 5000], [8000, 4000]) == pytest.approx(1120, abs=0.2)


@pytest.mark.parametrize(
    ("east", "message"),
    [
        ({"name": "West"}, "another farm has this name"),
        ({"turbine": "none.wtg"}, "no such file"),
        ({"boundary": None}, "unless the study has a site.boundary"),
        ({"layout": None}, "n_turbines: this key is required"),
        ({"layout": None, "fixed": True}, "needs a layout"),
        ({"n_turbines": 3, "fixed": True}, "2 turbines of its layout"),
        ({"layout": [[9e5, 0]]}, "km from the site"),
        ({"electrical": {"cables": CABLES, "substations": 3}}, "3 substations are more than"),
        ({"boundry": EAST}, "did you mean 'boundary'"),
    ],
)
def test_errors_name_the_farm_and_the_line(east, message):
    text = refusal("evaluate", cluster(east))
    assert message in text and f"farm '{east.get('name', 'east')}'" in text and ", line " in text


def test_layouts_come_in_by_name_by_order_or_by_zone():
    path = cluster()
    expected = cli_json("evaluate", path)["farms"]
    rows = [(*xy, "west") for xy in WEST_LAYOUT] + [(*xy, "East") for xy in EAST_LAYOUT]

    def handed_in(rows, columns):
        lines = [",".join(map(str, row[:columns])) for row in [("x", "y", "farm"), *rows]]
        Path("given.csv").write_text("\n".join(lines))
        return "evaluate", path, "--layout", "given.csv"

    for given, columns in (([*rows[::-1], (0, 0, "old")], 3), (rows, 2), (rows[::-1], 2)):
        for name, farm in cli_json(*handed_in(given, columns))["farms"].items():
            assert farm == pytest.approx(expected[name])
    assert cli_json(*handed_in(rows[1:], 2))["farms"]["west"]["n_turbines"] == 2
    assert not cli_json(*handed_in([(8000, 5000, "west"), *rows[1:]], 3))["feasible"]
    assert "did you mean 'east'" in refusal(*handed_in([*rows, (8000, 5000, "eats")], 3))
    assert "no turbine of the farm 'east'" in refusal(*handed_in(rows[:3], 3))
    with pytest.raises(InputError, match="3 of west, 2 of east"):
        load_study(path).evaluate([0, 1000], [0, 0])


def test_a_windio_list_of_farms():
    summary = cli_json("evaluate", handed_over("10_windio_farm_list.yaml"), "--set", "wake.resolution=sector-mean")
    assert {name: farm["n_turbines"] for name, farm in summary["farms"].items()} == {"South": 3, "North": 3}


def test_the_iea_2200_farms_find_their_zones():
    study = load_study(shared("iea-2200/wind_energy_system.yaml"), {"wake": "park"})
    assert sorted(farm.n_turbines for farm in study.moving) == [33, 33, 34]
    assert sum(site.lease.area for site in study.sites) == pytest.approx(study.site.lease.area)
    assert study.rules.violation_m(study.start) < 1
    assert not [note for note in study.spec.notes if "attributes" in note]


def test_mixed_farms_equal_pywake():
    from py_wake.literature.noj import Jensen_1983
    from py_wake.site import UniformSite
    from py_wake.wind_turbines import WindTurbine, WindTurbines
    from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

    wind = {"binned": {"direction": [92, 272], "wind_speed": [9, 10], "frequency": [[0.3, 0], [0.7, 0]]}}
    wake = {"model": "noj", "resolution": "sector-bins"}
    study = load_study(cluster({"turbine": SMALL_TURBINE}, wind=wind, wake=wake))
    types = []
    for farm in study.farms:
        speeds, powers, cts = farm.turbine.tabulated()
        curves = PowerCtTabular(speeds, powers, "w", cts)
        types.append(WindTurbine(farm.name, farm.turbine.rotor_diameter_m, farm.turbine.hub_height_m, curves))
    model = Jensen_1983(UniformSite(), WindTurbines.from_WindTurbine_lst(types))
    farm_i = np.repeat([0, 1, 2], [3, 3, 2])
    x, y = np.transpose(WEST_LAYOUT + OLD_LAYOUT + EAST_LAYOUT)
    aep_i = model(x, y, type=farm_i, wd=[92, 272], ws=9).Power.values[..., 0] @ [0.3, 0.7] * 8760e-9
    figures = study.evaluate(*study.start.T).figures.farms
    assert [farm.aep_gwh for farm in figures] == pytest.approx(np.bincount(farm_i, aep_i), rel=1e-4)
    assert all(farm.external_wake_loss_pct > 0.1 for farm in figures)


def electrical(x, y):
    return {"cables": CABLES, "substations": [[x, y]], "landing": [4000, -9000], "time_limit": 0}


def test_farms_with_their_own_networks_cost_what_they_do_apart():
    west, east = electrical(1500, 3500), electrical(7000, 3000)
    study = load_study(cluster({"turbine": SMALL_TURBINE, "electrical": east}, electrical=west, objective="lcoe"))
    result = study.evaluate(*study.start.T)
    apart = [
        small_study(site={"boundary": WEST}, electrical=west).evaluate(*np.transpose(WEST_LAYOUT)),
        small_study(site={"boundary": EAST}, electrical=east, turbine=SMALL_TURBINE).evaluate(
            *np.transpose(EAST_LAYOUT)
        ),
    ]
    assert result.figures.costs.present == pytest.approx(sum(each.figures.costs.present for each in apart))
    assert result.figures.network.losses_gwh.produced == pytest.approx(result.figures.aep_gwh, rel=1e-4)
    assert study.goal.fast(study.start).score(study.start[None])[0] == pytest.approx(result.summary["lcoe"], rel=0.01)
    save_result(result, "out")
    links = {row["from"]: row["to"] for row in csv.DictReader(Path("out/cables.csv").read_text().splitlines())}
    assert sorted(links) == ["T1", "T2", "T3", "T4", "T5"] and {links["T4"], links["T5"]} <= {"T4", "T5", "S2"}


def test_a_shared_network_counts_each_turbine_by_its_rated_power():
    cables = [{"turbines": 1, "cost_per_m": 100}, {"turbines": 5, "cost_per_m": 500}]
    study = load_study(cluster({"turbine": SMALL_TURBINE}, electrical=electrical(3000, 4000) | {"cables": cables}))
    result = study.evaluate(*study.start.T)
    big_mw = study.turbine.rated_power_w / 1e6
    supply = result.figures.costs.centres["turbine_supply"].building
    assert supply == pytest.approx((3 * big_mw + 2 * 4) * study.spec.costs.rate("turbine_supply"))
    assert result.network.rated_loads[-1] == pytest.approx(3 + 8 / big_mw)
    assert result.network.loads[3] == 2 and result.network.kinds[3] == 0  # Two small ones on the cable for one.


@pytest.mark.parametrize(("objective", "mode"), [("aep", "continuous"), ("cable-cost-per-aep", "aligned")])
def test_a_run_keeps_each_farm_in_its_zone(objective, mode):
    east = {"turbine": SMALL_TURBINE, "layout": None, "n_turbines": 4}
    search = {"runs": 1, "max_iter": 2, "max_evals": 300}
    result = load_study(cluster(east, objective=objective, placement=mode, search=search)).run(workers=1)
    assert result.summary["feasible"] and result.farm_names == ["west"] * 3 + ["east"] * 4
    assert result.x[:3].max() <= 4000 <= result.x[3:].min()
    assert ("grid" in result.summary["farms"]["east"]) == (mode == "aligned")


def test_topfarms_constraints_are_the_studys_rules():
    from topfarm.easy_drivers import EasyScipyOptimizeDriver

    study = load_study(cluster({"turbine": SMALL_TURBINE}, min_spacing="9D"))
    problem = study.problem(EasyScipyOptimizeDriver(disp=False))
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(60):
        layout = study.placement.first().designs.reshape(-1, 2).copy()
        layout[rng.integers(5)] = rng.uniform(0, [9000, 6000])
        problem["x"], problem["y"] = layout.T
        problem.run_model()
        verdicts.append(study.rules.violation_m(layout) < 1e-3)
        assert (problem["constraint_violation"][0] < 1e-3) == verdicts[-1]
    assert 3 < sum(verdicts) < 57


def test_topfarms_drivers_are_compared_on_farms():
    path = cluster({"turbine": SMALL_TURBINE})
    drivers = "slsqp,smart-start,sgd"
    outcome = cli("compare", path, "--drivers", drivers, "--max-evals", 400, "--workers", 1)
    assert outcome.status == 0, outcome.err
    start_gwh = cli_json("evaluate", path)["aep_gwh"]
    for row in csv.DictReader(Path("comparison/compare.csv").read_text().splitlines()):
        assert float(row["objective"]) > start_gwh, row


def windio_with(change):
    system = yaml.safe_load(handed_over("10_windio_farm_list.yaml").read_text())
    change(system)
    Path("system.yaml").write_text(yaml.safe_dump(system))
    return "system.yaml"


def test_windio_zones_follow_the_layouts_and_not_the_order_or_the_names():
    def change(system):
        south, north = system["wind_farm"]
        north["name"] = south["name"]
        system["wind_farm"].append(south | {"layouts": [{"coordinates": {"x": [-4000], "y": [0]}}]})
        system["site"]["boundaries"]["polygons"] = [
            {"x": [-500, 3500, 3500, -500], "y": [low, low, high, high]} for low, high in ((900, 1999.96), (0, 900))
        ]

    study = load_study(windio_with(change))
    assert [(farm.name, farm.fixed) for farm in study.farms] == [
        ("South", False),
        ("South 2", False),
        ("South 3", True),
    ]
    assert [site.lease.bounds[1] for site in study.sites] == [0, 900]


def test_windio_types_by_position():
    def change(system):
        farm = system["wind_farm"][0]
        turbine = farm.pop("turbines")
        farm["turbine_types"] = {0: turbine, 1: turbine | {"hub_height": 150}}
        farm["layouts"][0]["turbine_types"] = [0, 1, 0]
        system["wind_farm"] = farm

    study = load_study(windio_with(change))
    found = [(farm.turbine.hub_height_m, farm.layout[:, 0].tolist()) for farm in study.moving]
    assert found == [(130, [0, 2000]), (150, [1000])]


def test_what_windio_asks_and_is_not_modelled_says_what_to_set():
    def change(system):
        system["site"]["bathymetry"] = "MISSING"
        system["attributes"] = {"analysis": {"wind_deficit_model": {"name": "TurbOPark", "ceps": 0.2}}}

    path = Path(windio_with(change))
    path.write_text(path.read_text().replace("MISSING", "!include depth.nc"))
    notes = "\n".join(load_study(path).spec.notes)
    assert all(text in notes for text in ("depth.nc: no such file", "set site.depth", ".ceps", "set wake.model"))
    assert "depth" not in "".join(load_study(path, {"site.depth": 25}).spec.notes)
