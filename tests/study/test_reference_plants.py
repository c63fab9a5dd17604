"""The IEA Wind reference plants, unchanged, against PyWake's figures for them."""

import pytest
from support import cli_json, shared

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
