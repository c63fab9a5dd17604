from pathlib import Path

import numpy as np
import pytest
from py_wake.wind_turbines import WindTurbines

from windcolony import InputError
from windcolony.files.turbines.formats import read_turbine
from windcolony.turbine import iea_15mw, package_folder

SPEEDS = np.linspace(4.1, 24.9, 40)


def test_wtg_equals_pywakes_reading():
    path = package_folder("py_wake") / "examples/data/NEG-Micon-2750.wtg"
    ours, theirs = read_turbine(path), WindTurbines.from_WAsP_wtg(str(path))
    assert (ours.rotor_diameter_m, ours.hub_height_m) == (theirs.diameter(), theirs.hub_height())
    np.testing.assert_allclose([ours.power_w(SPEEDS), ours.ct(SPEEDS)], theirs.power_ct(SPEEDS))


def test_floris_and_windio():
    floris = read_turbine(package_folder("floris") / "turbine_library/iea_15MW.yaml", hub_height_m=160)
    assert (floris.rotor_diameter_m, floris.hub_height_m, floris.rated_power_w) == (242.24, 160, 15e6)
    windio = read_turbine(package_folder("windIO") / "examples/plant/plant_energy_turbine/IEA37_10MW_turbine.yaml")
    np.testing.assert_allclose(windio.power_w(np.array([3.9, 7.5, 11, 25, 25.1])), [0, 1.25e6, 1e7, 1e7, 0])


@pytest.mark.parametrize(
    ("heading", "watts"),
    [("Power [kW]", 1e3), ("power_mw", 1e6), ("P (W)", 1), ("power", 1), ("power", 1e3), ("power", 1e6), ("Cp", None)],
)
def test_tables_in_any_unit(heading, watts):
    known = iea_15mw()
    unit = watts or 0.5 * 1.225 * np.pi * 120**2 * known.speeds_m_s**3
    rows = np.c_[known.speeds_m_s, known.powers_w / unit, known.cts]
    np.savetxt("curves.csv", rows, delimiter=",", header=f"Wind speed (m/s),{heading},Ct", comments="")
    np.testing.assert_allclose(read_turbine(Path("curves.csv"), 240, 150).powers_w, known.powers_w)


@pytest.mark.parametrize(
    ("text", "sizes", "message"),
    [
        ("ws,power_mw,ct\n5,1400,0.8\n12,15000,0.4\n", (240, 150), "check the unit of power"),
        ("ws,power_kw,ct\n5,1400,80\n12,15000,40\n", (240, 150), "thrust coefficients are fractions"),
        ("ws,power_kw,ct\n5,1400,0.8\n12,15000,0.4\n", (), "needs rotor_diameter and hub_height"),
    ],
)
def test_bad_curves(text, sizes, message):
    Path("curves.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_turbine(Path("curves.csv"), *sizes)
