"""The IEA Wind reference plants, unchanged, against PyWake's figures for them."""

import frandsen
import numpy as np
import pytest
from support import cli_json, shared

from windcolony import load_study

IEA_2200, IEA_740 = "iea-2200/wind_energy_system.yaml", "iea-740/ROWP_Irregular_System.yaml"


@pytest.mark.parametrize(
    ("system", "settings", "pywake_gwh"),
    [
        (IEA_2200, [], 10541.8),
        (IEA_2200, ["wind.interpolation=linear"], 10491.8),
        (IEA_740, ["wake.options.k=0.05"], 3449.8),
        (IEA_740, ["wake.options.k=0.05", "wind.interpolation=linear"], 3426.9),
    ],
)
def test_evaluate_gives_pywakes_aep(system, settings, pywake_gwh):
    summary = cli_json("evaluate", shared(system), *(part for each in settings for part in ("--set", each)))
    assert summary["aep_gwh"] == pytest.approx(pywake_gwh, rel=1e-3)
    assert not any("wake expansion" in text for text in summary["warnings"])


def test_iea_740_in_class_c_passes_the_independent_calculation_and_beats_the_regular_layout():
    changes = {"wind.interpolation": "linear", "min_spacing": "2D", "wake": {"model": "turbopark", "options": {}}}
    changes |= {"max_turbulence": "C", "cross_check": False, "search": {"runs": 1, "max_iter": 4}}
    study = load_study(shared(IEA_740), changes)
    result, rose = study.run(workers=1), study.plant.rose

    def ambient(speed):
        return np.interp(speed, rose.speeds_lk[0], rose.turbulence_lk[0])

    needed = frandsen.on_rose(result.layout, 74, [study.turbine] * 74, rose, [7, 8, 10, 12, 15, 20], ambient)
    assert 0.11 < needed.max() <= 0.12 * 1.001
    assert result.summary["aep_gwh"] > study.goal.value(load_study(shared("iea-740/ROWP_Regular_System.yaml")).start)
