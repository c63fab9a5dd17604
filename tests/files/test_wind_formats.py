"""Wind files as other programs write them."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import cli, cli_json, handed_over, refusal

from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.account import keeping_account
from windcolony.files.wind.reading import read_wind
from windcolony.wind.record import WindOptions

HOURS = pd.date_range("2020-01-01", periods=500, freq="h")
SPEEDS = 7 * np.random.default_rng(0).weibull(2.2, 500)
FROM_DEG = np.random.default_rng(1).normal(270, 20, 500) % 360


def read(path, **options):
    """The record, and all that was said about the file."""
    with keeping_account() as account:
        record = read_wind([Path(path)], WindOptions(**options))
    return record, " ".join([account.kind, *account.warnings, *record.warnings])


def aep_with(wind):
    study, layout = handed_over("study.yaml"), handed_over("three.csv")
    return cli_json("evaluate", study, "--layout", layout, "--set", f"wind={wind}")["aep_gwh"]


@pytest.mark.parametrize("heading", ["freq_val", "weight", "Probability [-]", "Häufigkeit"])
def test_a_rose_of_directions_by_speeds_is_no_series(heading):
    text = handed_over("01_rose_freq_val.csv").read_text().replace("freq_val", heading)
    Path("rose.csv").write_text(text, encoding="utf-8")
    assert aep_with(Path("rose.csv").resolve()) == pytest.approx(194.23, abs=0.005)


def test_a_rose_without_frequencies_is_refused():
    Path("rose.csv").write_text("ws,wd\n" + "".join(f"{u},{d}\n" for u in range(4, 12) for d in range(0, 360, 30)))
    assert "frequency" in refusal("wind", "rose.csv")


SERIES = [
    ("02_two_heights.srw", {"height": 140}, 48, 10.167, "SAM"),
    ("02_two_heights.srw", {"height": 40}, 48, 8.471, "SAM"),
    ("05_windpro_disabled.txt", {}, 36, 8.381, "windPRO"),
    ("20_ndbc_MM.txt", {}, 47, 8.315, "NDBC"),
    ("21_time_by_height.nc", {"height": 100}, 48, 8.471, "NetCDF"),
    ("24_vortex.txt", {}, 48, 8.471, "Vortex"),
    ("25_knmi.txt", {}, 48, 8.471, "KNMI"),
    ("26_dwd.txt", {}, 48, 8.471, "DWD"),
    ("27_nrg_logr.dat", {}, 48, 8.471, "NRG"),
    ("28_series.csv.gz", {}, 48, 8.471, "time series"),
]


@pytest.mark.parametrize("gzipped", [False, True])
@pytest.mark.parametrize(("name", "options", "samples", "mean_m_s", "kind"), SERIES)
def test_series_of_other_programs(name, options, samples, mean_m_s, kind, gzipped):
    path = handed_over(name)
    if gzipped and path.suffix != ".gz":
        Path(f"{name}.gz").write_bytes(gzip.compress(path.read_bytes()))
        path = f"{name}.gz"
    record, said = read(path, **options)
    assert (record.samples.used, kind in said) == (samples, True)
    assert record.samples.mean_speed_m_s == pytest.approx(mean_m_s, abs=1e-3)
    assert record.period is not None


def test_heights_that_a_file_states_are_used():
    assert read(handed_over("21_time_by_height.nc"), hub_height=150)[0].heights.shear.exponent == pytest.approx(
        0.1, abs=1e-3
    )
    assert read(handed_over("24_vortex.txt"))[0].heights.data_m > 0
    assert read(handed_over("27_nrg_logr.dat"))[0].heights.data_m > 0


def test_a_wind_atlas_is_read_for_the_sea():
    climate = read(handed_over("22_wind_atlas.lib"), hub_height=150)[0].climate
    assert climate.frequency_s @ climate.mean_speeds() == pytest.approx(9.261, abs=2e-3)
    assert (climate.prevailing_deg, climate.frequency_s.max()) == (270, pytest.approx(0.4))


def test_twelve_compass_names_are_thirty_degrees_apart():
    climate = read(handed_over("29_twelve_compass_names.csv"))[0].climate
    np.testing.assert_array_equal(climate.directions_s, np.arange(0, 360, 30))


@pytest.mark.parametrize(("name", "format_name"), [("a.rld", "NRG"), ("a.mat", "MATLAB")])
def test_a_known_format_that_is_not_read_is_named(name, format_name):
    Path(name).write_bytes(handed_over("23_grid.wrg").read_bytes())
    assert format_name in refusal("wind", name)


def test_dates_come_before_a_counter_of_seconds():
    table = {"Time": 5000 + np.arange(500), "Date": HOURS, "Wind Speed": SPEEDS, "Wind Direction": FROM_DEG}
    pd.DataFrame(table).to_csv("lidar.csv", index=False)
    assert "2020-01-01" in str(read("lidar.csv")[0].period.start)


def test_two_columns_with_one_heading_are_two_sensors():
    rows = [f"{time},{u},{2 * u},{d}" for time, u, d in zip(HOURS, SPEEDS, FROM_DEG)]
    Path("mast.csv").write_text("\n".join(["time,speed,speed,direction", *rows]))
    assert "speed #3" in refusal("wind", "mast.csv")
    record, _ = read("mast.csv", speed_column="speed #3")
    assert (record.samples.used, record.samples.mean_speed_m_s) == (500, pytest.approx(2 * SPEEDS.mean()))


def test_the_command_says_what_it_read_and_what_it_left():
    pd.DataFrame({"time": HOURS, "speed": SPEEDS, "direction": FROM_DEG, "icing": 1}).to_csv("mast.csv", index=False)
    outcome = cli("wind", "mast.csv")
    assert "Read as: time series table" in outcome.out and "columns not used: 'icing'" in outcome.err


def test_merra_2s_pressure_levels_are_no_heights():
    variables = {}
    for level, factor in {"10M": 0.8, "50M": 1, "850": 1.25, "500": 1.9, "250": 3}.items():
        for name, part in (("U", np.sin), ("V", np.cos)):
            values = -factor * SPEEDS * part(np.radians(FROM_DEG))
            variables[name + level] = ("time", "lat", "lon"), values[:, None, None]
    xr.Dataset(variables, {"time": HOURS, "lat": [55.0], "lon": [6.25]}).to_netcdf("merra.nc4")
    heights = read("merra.nc4", hub_height=150)[0].heights
    assert (heights.data_m, heights.shear.exponent) == (50, pytest.approx(np.log(1 / 0.8) / np.log(5)))


@pytest.mark.parametrize(
    ("speed", "direction"),
    [
        (("wind_speed", 1, {}), ("wind_direction", 180, {"standard_name": "wind_to_direction"})),
        (("wind_speed", 1, {}), ("wind_to_direction", 180, {})),
        (("wind_speed", 3600 / 1852, {"units": "knots"}), ("wind_direction", 0, {})),
        (
            ("a", 1, {"standard_name": "wind_speed", "units": "m s-1"}),
            ("b", 0, {"standard_name": "wind_from_direction"}),
        ),
    ],
)
def test_netcdf_follows_cf(speed, direction):
    variables = {
        speed[0]: ("time", SPEEDS * speed[1], speed[2]),
        direction[0]: ("time", (FROM_DEG + direction[1]) % 360, direction[2]),
    }
    xr.Dataset(variables, {"time": HOURS}).to_netcdf("wind.nc")
    record, _ = read("wind.nc")
    assert (record.samples.mean_speed_m_s, record.climate.prevailing_deg) == (pytest.approx(SPEEDS.mean()), 270)


def test_netcdf_flags_count():
    flags = {"flag_values": [1, 4], "flag_meanings": "good_data bad_data"}
    variables = {
        "wind_speed": ("time", SPEEDS, {"ancillary_variables": "quality"}),
        "wind_direction": ("time", FROM_DEG),
        "quality": ("time", np.where(np.arange(500) < 100, 4, 1), flags),
    }
    xr.Dataset(variables, {"time": HOURS}).to_netcdf("wind.nc")
    assert read("wind.nc")[0].samples.mean_speed_m_s == pytest.approx(SPEEDS[100:].mean())


def test_a_mark_in_a_windio_series_is_no_direction():
    directions = np.where(np.arange(500) < 100, -999, FROM_DEG)
    series = {
        "time": [str(time) for time in HOURS],
        "wind_speed": SPEEDS.tolist(),
        "wind_direction": directions.tolist(),
    }
    Path("resource.yaml").write_text(str({"name": "mast", "wind_resource": series}))
    assert read("resource.yaml")[0].samples.dropped == 100


@pytest.mark.parametrize("shear", [None, 0.11])
def test_a_tab_file_at_height_zero_has_no_height(shear):
    rows = "\n".join(f"{speed} " + " ".join(["50"] * 12) for speed in range(1, 21))
    Path("zero.tab").write_text("title\n55 6 0.00\n12 1.0 0.0\n" + " ".join(["8.33"] * 12) + f"\n{rows}")
    try:
        said = read("zero.tab", hub_height=150, shear=shear)[1]
    except InputError as error:
        said = str(error)
    assert "height" in said


def test_a_gzipped_file_is_limited_by_its_unpacked_size(monkeypatch):
    monkeypatch.setattr(limits, "TEXT_BYTES", 2_000_000)
    Path("wind.csv.gz").write_bytes(gzip.compress(b"speed,direction\n" + b"8,270\n" * 1_000_000))
    assert "unpacked bytes" in refusal("wind", "wind.csv.gz")


@pytest.mark.parametrize("change", [str.upper, str.lower])
def test_windpros_flags_count_in_any_letter_case(change):
    Path("mast.txt").write_text(change(handed_over("05_windpro_disabled.txt").read_text()))
    assert read("mast.txt")[0].samples.used == 36
