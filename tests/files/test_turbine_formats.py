"""Turbines of FLORIS 3, without thrust, and by name."""

import numpy as np
import pytest
from support import handed_over, small_study

from windcolony.errors import InputError
from windcolony.files.turbines.curves import Curve, generic_thrust
from windcolony.files.turbines.library import library_turbine, library_turbines


def test_in_floris_3_power_is_a_coefficient():
    turbine = small_study(turbine=str(handed_over("40_floris3_turbine.yaml"))).turbine
    assert turbine.rated_power_w == pytest.approx(10e6, rel=0.05)


def test_a_curve_without_thrust_gets_a_generic_one():
    path = str(handed_over("41_power_curve_without_ct.csv"))
    study = small_study(turbine={"file": path, "rotor_diameter": 198, "hub_height": 120})
    assert any("generic" in note for note in study.spec.notes)
    assert study.turbine.ct(7) == pytest.approx(0.8, abs=0.05) and study.turbine.ct(20) < 0.15


def test_the_generic_thrust_is_near_that_of_a_real_turbine():
    turbine, speeds_m_s = small_study().turbine, np.arange(5, 25)
    generic = generic_thrust(Curve(turbine.speeds_m_s, turbine.powers_w), turbine.rotor_diameter_m)
    np.testing.assert_allclose(np.interp(speeds_m_s, *generic), turbine.ct(speeds_m_s), atol=0.08)


def test_the_turbines_of_turbine_models_by_name():
    offshore = [name for name, path in library_turbines().items() if path.parent.name == "Offshore"]
    assert len(offshore) >= 13
    for name in set(offshore) - {"WTK_Validation_offshore_normalized"}:  # That one is a class, with no size.
        assert 4e6 < library_turbine(name, None, 120).rated_power_w < 19e6, name
    assert small_study(turbine="NREL_Reference_5MW_126").turbine.rated_power_w == pytest.approx(5e6, rel=0.01)
    with pytest.raises(InputError, match="NREL_Reference_5MW_126"):
        small_study(turbine="NREL_Reference_5MW")
