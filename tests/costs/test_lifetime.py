import numpy as np
import pytest
from support import CABLES, SQUARE, random_layout, small_study

from windcolony.cables.design import Electrical, Network
from windcolony.cables.losses import yearly_losses
from windcolony.costs.lifetime import discount_factors, levelized_cost, net_present_value
from windcolony.costs.rates import RATES, Costs
from windcolony.costs.vessels import campaign_cost, sailing_m

XY = random_layout(np.random.default_rng(0), 9, 6000, 1200)


def string_of_two(**settings):
    """T2 - 1 km - T1 - 2 km - substation."""
    cables = [{"turbines": 1, "cost_per_m": 1, "resistance_ohm_per_km": 0.2}]
    cables += [{"turbines": 2, "cost_per_m": 2, "resistance_ohm_per_km": 0.1}]
    nodes = np.array([[2000.0, 0], [3000, 0], [0, 0]])
    electrical = Electrical(cables=cables, voltage_kv=33, **settings)
    return Network(electrical, nodes[:2], nodes[2:], np.array([2, 0]), [nodes[[0, 2]], nodes[[1, 0]]], [])


def test_losses_on_a_short_string():
    # At 10 MW each: 174.95 A in 0.2 ohm and 349.91 A in 0.2 ohm lose 18.365 + 73.462 kW. At 5 MW, a quarter.
    power, hours = np.array([[10e6, 5e6], [10e6, 5e6]]), np.array([1000.0, 2000.0])
    losses = yearly_losses(string_of_two(), power, hours, 10)
    assert losses.produced == pytest.approx(40)
    assert losses.array == pytest.approx(0.091827 + 0.045914, rel=1e-5)
    assert yearly_losses(string_of_two(power_factor=0.5), power, hours, 10).array == pytest.approx(4 * losses.array)
    # A cap of 15 MW takes 20 - 0.091827 - 15 MW for 1,000 hours. Then a tenth of the rest is lost.
    capped = yearly_losses(string_of_two(export_cap_mw=15, availability=0.9), power, hours, 10)
    assert capped.curtailment == pytest.approx(4.908173, rel=1e-6)
    assert capped.net == pytest.approx(0.9 * (15 + 20 - 0.045914), rel=1e-6)


def test_lcoe_on_a_short_cash_flow():
    # At 10 %: 1,000 / 1.1 + 100 / 1.21 + 100 / 1.331 + 50 / 1.4641 = 1,101.018, over 10 / 1.21 + 10 / 1.331 = 15.7776.
    costs = Costs(discount_rate=0.1, building_years=1, operating_years=2, removal_years=1)
    discount = discount_factors(costs)
    present = 1000 * discount.building + 100 * discount.operating + 50 * discount.removal
    assert present == pytest.approx(1101.018, abs=1e-3)
    assert levelized_cost(present, 0.01, costs) == pytest.approx(69.7835, abs=1e-4)
    assert net_present_value(present, 0.01, 80, costs) == pytest.approx(161.191, abs=1e-3)


def test_vessel_trips():
    xy = np.array([[10e3, 0], [11e3, 0], [12e3, 0]])
    assert sailing_m(xy, xy[:, 0], 2) == 12e3 + 1e3 + 11e3 + 2 * 10e3
    rates = {"day_rate": 2400, "speed": 11, "per_trip": 2, "hours": 2}
    costs = Costs(
        port=(0, 0), rates={f"turbine_install_{k}": v for k, v in rates.items()} | {"weather_availability": 0.5}
    )
    assert campaign_cost("turbine_install", xy, costs) == pytest.approx((4 + 6) * 100 / 0.5)


def centres(depth=30, port=(-20e3, 0), substation=(3000, 3000), **costs):
    electrical = {"cables": CABLES, "substations": [list(substation)], "time_limit": 0}
    site, costs = {"boundary": SQUARE, "depth": depth}, {"port": list(port), **costs}
    summary = small_study(site=site, electrical=electrical, costs=costs).evaluate(*XY.T).summary
    return {name: centre["present"] for name, centre in summary["costs"]["centres"].items()}


@pytest.mark.parametrize(
    ("change", "dearer"),
    [
        ({"depth": 45}, {"foundation_supply", "array_cables"}),
        ({"substation": (-4000, 3000)}, {"array_cables"}),
        ({"service_port": [-90e3, 0]}, {"operations_and_maintenance"}),
        (
            {"port": (-90e3, 0)},
            {"turbine_installation", "foundation_installation", "operations_and_maintenance", "decommissioning"},
        ),
    ],
)
def test_each_change_raises_its_own_centres_and_no_others(change, dearer):
    before, after = centres(), centres(**change)
    assert len(before) == 8
    assert {name for name in before if after[name] > before[name]} == dearer
    assert all(after[name] == before[name] for name in before.keys() - dearer)


@pytest.mark.parametrize("name", RATES)
def test_every_rate_has_a_unit_a_source_and_an_effect(name):
    foundation = name.split("_")[0] if name.startswith(("jacket", "gravity")) else "monopile"
    electrical = {"cables": CABLES, "landing": [-9000, 0]}
    plain, doubled = (
        small_study(objective="lcoe", electrical=electrical, costs={"foundation": foundation, "rates": rates}).score(
            [XY]
        )[0]
        for rates in ({}, {name: RATES[name].value * 2 if "per_trip" not in name else 1})
    )
    assert RATES[name].unit and RATES[name].source
    assert plain != doubled


def test_the_estimate_is_exact_at_its_anchor_and_tracks_the_chain():
    depth = {"grid": {"x": [0, 6000], "y": [0, 6000], "depth": [[20, 20], [60, 60]]}}
    goal = small_study(objective="lcoe", site={"boundary": SQUARE, "depth": depth}).goal
    others = np.array([random_layout(np.random.default_rng(seed), 9, 6000, 1000) for seed in range(1, 13)])
    fast = goal.fast(XY)
    assert fast.score(XY[None])[0] == pytest.approx(goal.value(XY), rel=1e-4)
    assert np.corrcoef(fast.score(others), goal.values(others))[0, 1] > 0.97


def test_the_lcoe_layout_beats_the_other_objectives_on_lcoe():
    depth = {"grid": {"x": [0, 12000], "y": [0, 9000], "depth": [[15, 15], [70, 70]]}}
    site = {"boundary": [[0, 0], [12000, 0], [12000, 9000], [0, 9000]], "depth": depth}
    common = {
        "site": site,
        "wake": "park",
        "electrical": {"cables": CABLES, "time_limit": 0},
        "search": {"runs": 1, "max_iter": 40},
    }
    lcoe = {
        name: small_study(objective=name, **common).run().summary["lcoe"]
        for name in ("lcoe", "aep", "cable-cost-per-aep")
    }
    assert lcoe["lcoe"] < min(lcoe["aep"], lcoe["cable-cost-per-aep"])


def test_scour_material_is_counted_once():
    """The default price of a monopile includes it, and other foundations' prices don't."""
    monopile, gravity = centres(), centres(foundation="gravity")
    own_price = centres(rates={"monopile_supply": RATES["monopile_supply"].value})
    assert {name for name in monopile if gravity[name] != monopile[name]} == {
        "foundation_supply",
        "foundation_installation",
    }
    assert (
        own_price["foundation_installation"] == gravity["foundation_installation"] > monopile["foundation_installation"]
    )
