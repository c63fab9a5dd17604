"""Several farms in one study: reading, rules, figures, and layouts that are handed in."""

from pathlib import Path

import numpy as np
import pytest
from support import CABLES, cli_json, handed_over, refusal, shared, small_study, write_study

from windcolony import InputError, load_study

WEST = [[0, 0], [4000, 0], [4000, 6000], [0, 6000]]
EAST = [[4000, 0], [9000, 0], [9000, 6000], [4000, 6000]]
SMALL_TURBINE = {
    "rotor_diameter": 120,
    "hub_height": 90,
    "curves": {"wind_speed": [3, 8, 12, 25], "power_kw": [0, 1500, 4000, 4000], "ct": [0.8, 0.8, 0.6, 0.1]},
}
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
