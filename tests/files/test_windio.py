"""windIO as its users write it."""

import copy
from pathlib import Path

import numpy as np
import pyproj
import pytest
import yaml
from support import cli_json, handed_over

from windcolony import load_study
from windcolony.errors import InputError

SYSTEM = yaml.safe_load(handed_over("03_windio_ka_zero.yaml").read_text())
UTM = "EPSG:32631"


def study_of(system):
    Path("system.yaml").write_text(yaml.safe_dump(system))
    return load_study("system.yaml")


def with_expansion(expansion):
    deficit = {"name": "Jensen"} | ({"wake_expansion_coefficient": expansion} if expansion else {})
    return study_of(SYSTEM | {"attributes": {"analysis": {"wind_deficit_model": deficit}}})


def test_the_expansion_as_wifa_and_foxes_write_it():
    figures = cli_json("evaluate", handed_over("03_windio_ka_zero.yaml"), "--layout", handed_over("row.csv"))
    assert figures["wake_loss_pct"] == pytest.approx(2.78, abs=0.005)
    assert any("k = 0.04," in warning for warning in figures["warnings"])


def test_the_expansion_is_stated_and_never_absurd():
    assert with_expansion({"k_a": 0.05}).spec.wake.options["k"] == 0.05
    assert any("k = 0.1 is used" in note for note in with_expansion(None).spec.notes)
    with pytest.raises(InputError, match="correct k_a and k_b"):
        with_expansion({"k_a": 0.001, "k_b": 0.001})


def test_360_repeats_0():
    assert len(load_study(handed_over("11_windio_0_and_360.yaml")).climate.frequency_s) == 4


@pytest.mark.parametrize("name", ["12_windio_turbine_singular.yaml", "13_windio_power_in_kw.yaml"])
def test_turbines_as_users_spell_them(name):
    study = load_study(handed_over(name))
    assert study.turbine.rated_power_w == pytest.approx(10e6)
    assert any("in kW" in note for note in study.spec.notes) == ("kw" in name)


def placed(points, crs):
    x, y = pyproj.Transformer.from_crs(UTM, crs, always_xy=True).transform(*np.array(points, float).T)
    return {"x": x.tolist(), "y": y.tolist(), "crs": crs}


def square(x, y, side):
    return [(x, y), (x + side, y), (x + side, y + side), (x, y + side)]


@pytest.mark.parametrize("systems", [(UTM, "EPSG:23031", "EPSG:23031"), (UTM, "EPSG:4326", UTM), ("EPSG:4326",) * 3])
def test_each_part_has_its_own_system(systems):
    layout, system = [(541_000, 5_831_000), (543_000, 5_831_000), (545_000, 5_835_000)], copy.deepcopy(SYSTEM)
    system["site"]["boundaries"] = {"polygons": [placed(square(540_000, 5_830_000, 8000), systems[0])]}
    system["wind_farm"]["layouts"] = [{"coordinates": placed(layout, systems[1])}]
    system["site"]["exclusions"] = {"polygons": [placed(square(542_000, 5_832_000, 1000), systems[2])]}
    study = study_of(system)
    np.testing.assert_allclose(study.frame.to_user(study.start, UTM), layout, rtol=0, atol=0.05)
    centre = np.array(study.site.exclusions.centroid.coords)
    np.testing.assert_allclose(study.frame.to_user(centre, UTM), [[542_500, 5_832_500]], rtol=0, atol=0.05)
    assert study.rules.spacing_m == pytest.approx(5 * study.turbine.rotor_diameter_m)
