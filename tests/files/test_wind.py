import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.stats import weibull_min
from support import cli, shared, small_study, wind_table

HOURS = pd.date_range("2021-01-01", periods=400, freq="h")
RNG = np.random.default_rng(0)
SPEEDS, DIRECTIONS = 9 * RNG.weibull(2, 400), RNG.uniform(0, 360, 400)
AT = ("--at", "55.3,-1.7")


def wind(*arguments):
    outcome = cli("wind", *arguments, "--json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def refusal(*arguments):
    outcome = cli("wind", *arguments)
    assert outcome.status == 2 and outcome.err.count("\n") == 1
    return outcome.err


def era5(speeds=SPEEDS, directions=DIRECTIONS, times=HOURS, time="valid_time"):
    """The wind is as given at 55.25 N, 1.75 W, and stronger at the other points."""
    stronger = np.array([[3, 2], [4, 1]])
    u, v = (-speeds * part(np.radians(directions)) for part in (np.sin, np.cos))
    parts = {"u100": u, "v100": v, "u10": u * 0.1**0.12, "v10": v * 0.1**0.12}
    variables = {
        name: ((time, "latitude", "longitude"), (part[:, None, None] * stronger).astype("f4"))
        for name, part in parts.items()
    }
    return xr.Dataset(variables, {time: times, "latitude": [55.5, 55.25], "longitude": [358.0, 358.25]})


def assert_is_the_series(facts):
    assert (facts["samples"], facts["dropped"]) == (400, 0)
    assert facts["mean_speed"] == pytest.approx(SPEEDS.mean(), rel=1e-4)
    expected = np.histogram((DIRECTIONS + 11.25) % 360, 16, (0, 360))[0] / 400
    np.testing.assert_allclose([sector["frequency"] for sector in facts["sectors"]], expected, atol=0.003)


def test_real_merra2():
    facts = wind(shared("merra2-sample.nc4"), "--at", "50.5,6.25", "--height", 50)
    assert (facts["samples"], round(facts["mean_speed"], 4)) == (71, 8.3927)


def test_real_lidar():
    facts = wind(shared("floating-lidar.csv"), "--height", 50)
    assert (facts["samples"], facts["dropped"], round(facts["mean_speed"], 4)) == (1576, 58, 6.2978)


def test_era5_with_a_fitted_shear_and_averaged_points():
    era5().to_netcdf("new.nc")
    assert_is_the_series(wind("new.nc", *AT))
    lifted = wind("new.nc", *AT, "--hub-height", 150)
    assert (lifted["shear"], lifted["mean_speed"]) == pytest.approx((0.12, SPEEDS.mean() * 1.5**0.12), rel=1e-5)
    assert wind("new.nc", *AT, "--points", 4)["mean_speed"] == pytest.approx(2.5 * SPEEDS.mean(), rel=1e-5)
    assert "--at" in refusal("new.nc")
    assert "latitude first" in refusal("new.nc", "--at", "-1.7,55.3")
    assert "only at 10, 100 m" in refusal("new.nc", *AT, "--height", 50)


def test_old_era5_with_packed_integers_and_expver():
    data = era5(time="time")
    early = xr.DataArray(np.arange(400) < 250, dims="time")
    both = xr.concat([data.where(early), data.where(~early)], pd.Index([1, 5], name="expver")).transpose("time", ...)
    packing = {"dtype": "int16", "scale_factor": 0.004, "add_offset": 1.5, "_FillValue": -32767}
    both.to_netcdf("old.nc", format="NETCDF3_64BIT", encoding=dict.fromkeys(data.data_vars, packing))
    assert_is_the_series(wind("old.nc", *AT))


def test_era5_split_over_years_and_variables_and_zipped():
    names = []
    for name in ("v100", "u100"):
        for part in (slice(300, None), slice(300)):
            names.append(f"{name}-{part.start}.nc")
            era5()[[name]].isel(valid_time=part).to_netcdf(names[-1])
    assert_is_the_series(wind(*names, *AT))
    with zipfile.ZipFile("download.nc", "w") as archive:
        for name in names:
            archive.write(name)
    assert_is_the_series(wind("download.nc", *AT))
    assert wind(*names, "download.nc", *AT)["repeats"] == 400
    assert "nor both u and v" in refusal(names[0], *AT)
    Path("cut.nc").write_bytes(Path(names[0]).read_bytes()[:3000])
    assert "damaged" in refusal("cut.nc")


def test_era5_as_csv_and_merra2():
    era5().isel(latitude=1, longitude=1).to_dataframe().to_csv("series.csv")
    assert_is_the_series(wind("series.csv"))
    era5().to_dataframe().to_csv("grid.csv")
    assert_is_the_series(wind("grid.csv", *AT))
    era5(time="time").rename(u100="U50M", v100="V50M", u10="U2M", v10="V2M", latitude="lat", longitude="lon").to_netcdf(
        "m.nc4"
    )
    assert_is_the_series(wind("m.nc4", *AT))
    assert "--shear" in refusal("m.nc4", *AT, "--hub-height", 150)


def test_a_logger_file_with_a_preamble_two_anemometers_marks_repeats_and_a_gap():
    head = [
        '"TOA5","Mast 1","CR1000","1234"',
        '"TIMESTAMP","RECORD","Spd80mN","Spd80mS","Spd80mN_Std","Spd40m","Spd20m","Dir78m"',
        '"TS","RN","knots","m/s","m/s","m/s","m/s","degrees"',
        '"","","Avg","Avg","Std","Avg","Avg","WVc"',
    ]
    rows = [
        f'"{t}",1,{v * 3600 / 1852},{2 * v},9,{v * 0.5**0.1},{v * 0.25**0.1},{d}'
        for t, v, d in zip(HOURS, SPEEDS, DIRECTIONS)
    ]
    faults = [
        f'"2021-02-0{day} 00:00:00",1,{v},5,1,5,5,{d}'
        for day, v, d in ((1, -999, 9), (2, 9999, 9), (3, 5, 9999), (4, "NAN", 9))
    ]
    Path("mast.dat").write_text("\n".join([*head, *rows[:100], *rows[110:], rows[7], *faults]))
    assert "'Spd80mN' and 'Spd80mS' could each be meant; choose one with --speed-column" in refusal("mast.dat")
    facts = wind("mast.dat", "--speed-column", "spd80mn", "--hub-height", 160, "--sectors", 7)
    counts = [facts[key] for key in ("samples", "dropped", "missing", "marked", "repeats", "gaps", "samples_in_gaps")]
    assert counts == [390, 5, 1, 3, 1, 1, 10]
    assert (facts["shear"], facts["shear_r_squared"]) == pytest.approx((0.1, 1))
    assert facts["mean_speed"] == pytest.approx(np.delete(SPEEDS, np.s_[100:110]).mean() * 2**0.1)
    assert len(facts["sectors"]) == 7 and "too short to stand for a year" in facts["warnings"][0]


def test_twenty_years_of_hours_give_back_the_papers_table():
    table, rng = wind_table(), np.random.default_rng(1)
    times = pd.date_range("2005-01-01", "2024-12-31 23:00", freq="h")
    drawn = table[rng.choice(16, len(times), p=table["frequency"] / table["frequency"].sum())]
    speeds = np.maximum(drawn["location"] + drawn["scale"] * rng.weibull(drawn["shape"]), 1e-3)
    era5(speeds, drawn["direction"] + rng.uniform(-11.25, 11.25, len(times)), times).to_netcdf("long.nc")
    facts = wind("long.nc", *AT, "--out", "table.csv")
    assert facts["samples"] == 175_320 and not facts["warnings"]
    for sector, row in zip(facts["sectors"], table, strict=True):
        assert 100 * sector["frequency"] == pytest.approx(row["frequency"], abs=0.3)
        assert sector["mean_speed"] == pytest.approx(
            weibull_min(row["shape"], row["location"], row["scale"]).mean(), rel=0.03
        )
    fitted = small_study(wind="table.csv", wake="park").evaluate([0], [0]).summary["aep_gwh"]
    assert fitted == pytest.approx(53.16, rel=0.01)


def test_sector_tables():
    Path("plain.csv").write_text("direction,frequency,scale,shape\n0,0.1,8,2\n90,0.2,9,2\n180,0.3,10,2\n270,0.4,11,2\n")
    Path("named.csv").write_text("Sector;Freq. (%);A (m/s);k\nWest;40;11;2\nN;10,0;8;2\nE;20;9;2\nS;30;10;2\n")
    assert wind("plain.csv")["mean_speed"] == pytest.approx(10 * np.sqrt(np.pi) / 2)
    assert wind("named.csv")["mean_speed"] == pytest.approx(wind("plain.csv")["mean_speed"])
    lifted = wind("plain.csv", "--height", 50, "--hub-height", 200, "--shear", "10:5,40:10")
    assert lifted["mean_speed"] == pytest.approx(2 * wind("plain.csv")["mean_speed"])
    for old, new, message in (
        ("0.4", "0.1", "sum to 0.7"),
        ("270", "250", "not evenly spaced"),
        ("270", "360", "twice"),
        (",11,", ",-1,", "scale"),
    ):
        Path("bad.csv").write_text(Path("plain.csv").read_text().replace(old, new))
        assert message in refusal("bad.csv")


def test_binned_tables_and_wasp_tab():
    Path("long.csv").write_text("direction,wind_speed,frequency\n0,2.5,10\n0,7.5,30\n90,7.5,20\n270,2.5,40\n")
    Path("wide.csv").write_text("Speed,N,E,S,W\n2.5,0.1,,0,0.4\n7.5,0.3,0.2,0,0\n")
    Path("wasp.tab").write_text("Mast\n55.0 8.0 80.0\n4 1.0 0.0\n40 20 0 40\n5.0 250 0 0 1000\n10.0 750 1000 0 0\n")
    for name in ("long.csv", "wide.csv", "wasp.tab"):
        sectors = [list(sector.values()) for sector in wind(name)["sectors"]]
        np.testing.assert_allclose(sectors, [[0, 0.4, 6.25], [90, 0.2, 7.5], [180, 0, 0], [270, 0.4, 2.5]])
    assert "for 80 m and the hub is at 150 m" in refusal("wasp.tab", "--hub-height", 150)


@pytest.mark.parametrize(
    ("speed", "per_m_s", "direction", "as_written"),
    [
        ("wind_speed_100m (mp/h)", 1 / 0.44704, "wind_to_direction", lambda d: (d + 180) % 360),
        ("wind_speed_kts", 3600 / 1852, "Wind Dir (10s deg)", lambda d: d / 10),
        ("WindSpeedMPH", 1 / 0.44704, "WindDir", lambda d: (d + 180) % 360 - 180),
        ("Speed (km h-1)", 3.6, "Direction (rad)", np.radians),
        ("Wind Spd (km/hr)", 3.6, "dd", lambda d: d),
        ("FF (0.1 m/s)", 10, "Direction (from north)", lambda d: d),
    ],
)
def test_units_and_conventions_in_headings(speed, per_m_s, direction, as_written):
    pd.DataFrame({"time": HOURS, speed: SPEEDS * per_m_s, direction: as_written(DIRECTIONS)}).to_csv(
        "mast.csv", index=False
    )
    assert_is_the_series(wind("mast.csv"))


def test_units_that_are_not_stated_are_doubted():
    pd.DataFrame({"time": HOURS, "speed": SPEEDS * 3.6, "direction": DIRECTIONS}).to_csv("fast.csv", index=False)
    assert "check the unit" in wind("fast.csv")["warnings"][-1]
    pd.DataFrame({"time": HOURS, "speed": SPEEDS, "direction": np.radians(DIRECTIONS)}).to_csv("rad.csv", index=False)
    assert "if they are not degrees" in refusal("rad.csv")


def test_heights_in_rows_in_feet_and_beside_booms():
    levels = [
        pd.DataFrame({"time": HOURS, "height": h, "speed": SPEEDS * (h / 100) ** 0.3, "dir": DIRECTIONS})
        for h in (10, 100)
    ]
    pd.concat(levels).to_csv("long.csv", index=False)
    assert_is_the_series(facts := wind("long.csv", "--hub-height", 100))
    assert facts["shear"] == pytest.approx(0.3)
    for heading, metres in (("WS_80_315", 80), ("Speed 164ft", 49.9872), ("Ch1_Anem_60.00m_N", 60)):
        dates = {"YEAR": HOURS.year, "MO": HOURS.month, "DD": HOURS.day, "HR": HOURS.hour}
        pd.DataFrame(dates | {heading: SPEEDS, "WD": DIRECTIONS}).to_csv("mast.csv", index=False)
        assert (wind("mast.csv")["height"], wind("mast.csv")["end"]) == (pytest.approx(metres), "2021-01-17T15:00:00")
