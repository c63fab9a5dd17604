"""Wind that varies over the site, by height, and between sectors; turbulence; air density."""

import json
from pathlib import Path

import numpy as np
import pytest
import shapely
import windIO
import xarray as xr
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from py_wake import NOJ
from py_wake.site import XRSite
from py_wake.site.shear import PowerShear
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular
from scipy.special import gamma
from support import SQUARE, cli_json, handed_over, refusal, shared, small_study, write_study

from windcolony import load_study
from windcolony.errors import InputError
from windcolony.files.windio.resource import record_of_windio
from windcolony.files.windio.resource_writing import record_to_windio
from windcolony.geometry.projection import DEGREES, transform
from windcolony.report.page import page_figure
from windcolony.report.wind_map import draw_wind_map
from windcolony.report.windio import windio
from windcolony.schema import validated
from windcolony.study.earlier_wind import with_earlier_wind
from windcolony.study.inline_wind import wind_in_place
from windcolony.study.wind import SiteWind
from windcolony.study.wind_spec import WindSpec
from windcolony.turbine import Turbine, iea_15mw
from windcolony.wind.places import ScatteredPlaces
from windcolony.wind.record import WindOptions

RNG = np.random.default_rng(3)
X, Y, WD = np.arange(-3000.0, 12001, 3000), np.arange(-3000.0, 9001, 3000), np.arange(0.0, 360, 30)
A = RNG.integers(80, 125, (6, 5, 12)) / 10
K = RNG.integers(180, 260, (6, 5, 12)) / 100
F = RNG.multinomial(1000, np.arange(1, 13) / 78, (6, 5)) / 1000
DIMS = ("x", "y", "wd")
GRID = xr.Dataset(
    {"Weibull_A": (DIMS, A), "Weibull_k": (DIMS, K), "Sector_frequency": (DIMS, F), "TI": 0.07},
    {"x": X, "y": Y, "wd": WD},
)
POINTS = RNG.uniform(0, 6000, (5, 2))
HUBS = np.full(5, 150.0)
TABLE = {"direction": WD.tolist(), "frequency": F[0, 0].tolist(), "scale": A[0, 0].tolist(), "shape": K[0, 0].tolist()}
UTM, CORNER = "EPSG:32631", np.array([500_000.0, 5_900_000.0])


def line(x, y, height, frequency, scale, shape):
    sectors = "".join(f"{f * 1000:4.0f}{a * 10:4.0f}{k * 100:5.0f}" for f, a, k in zip(frequency, scale, shape))
    overall = f"{np.average(scale, weights=frequency):5.2f}{2.2:6.3f}{900:15.4E}"
    return f"Grid point{x:10.1f}{y:10.1f}{0:8.1f}{height:5.1f}{overall}{len(scale):3d}{sectors}"


def write_wrg(name="site.wrg", corner=(0, 0), height=150, faster=1):
    lines = [
        line(x + corner[0], y + corner[1], height, F[i, j], A[i, j] * faster, K[i, j])
        for j, y in enumerate(Y)
        for i, x in enumerate(X)
    ]
    header = [f"6 5 {X[0] + corner[0]} {Y[0] + corner[1]} 3000"] if name.endswith("wrg") else []
    Path(name).write_text("\n".join(header + lines) + "\n")
    return name


def write_netcdf():
    GRID.assign_coords(h=150.0).to_netcdf("site.nc")
    return "site.nc"


def write_atlas():
    names = {"x": "west_east", "y": "south_north", "wd": "sector", "Weibull_A": "A", "Weibull_k": "k"}
    atlas = GRID.drop_vars("TI").rename(names | {"Sector_frequency": "wdfreq"}).expand_dims(height=[150.0])
    atlas.isel(south_north=slice(None, None, -1)).transpose("sector", ...).to_netcdf("atlas.nc")
    return "atlas.nc"


def write_windio():
    variables = {"weibull_a": A, "weibull_k": K, "sector_probability": F}
    resource = {key: {"data": each.T.tolist(), "dims": ["wind_direction", "y", "x"]} for key, each in variables.items()}
    resource |= {"x": X.tolist(), "y": Y.tolist(), "wind_direction": WD.tolist()}
    Path("resource.yaml").write_text(json.dumps({"name": "grid", "wind_resource": resource}))
    return "resource.yaml"


def pywake_wind(dataset, speeds, heights=HUBS, wd=None, **keywords):
    site = XRSite(dataset.copy(), **keywords)
    return site.local_wind(*POINTS.T, h=heights, wd=np.arange(360.0) if wd is None else wd, ws=speeds)


def mean_speeds(study, points):
    inflow = study.wind.inflow_at("sector-mean", [150.0])(np.array(points, float), np.full(len(points), 150.0))
    return (inflow.speeds_ilk * inflow.probability_ilk).sum(axis=(1, 2))


@pytest.mark.parametrize("write", [write_wrg, lambda: write_wrg("site.rsf"), write_netcdf, write_atlas, write_windio])
def test_a_grid_gives_each_turbine_the_probabilities_of_pywake(write):
    wind = small_study(wind={"file": write(), "interpolation": "linear"}).wind
    inflow = wind.inflow_at("fine", [150.0])(POINTS, HUBS)
    assert inflow.speeds_ilk.shape == (1, 360, 70) and inflow.turbulence_ilk.shape == (1, 1, 1)
    np.testing.assert_allclose(inflow.probability_ilk, pywake_wind(GRID, inflow.speeds_ilk[0, 0]).P_ilk, atol=1e-12)
    assert wind.spec.field.x == [0, 3000, 6000]


def test_free_energy_by_turbine_is_pywakes():
    study = small_study(wind=write_wrg(), wake={"resolution": "sector-bins"})
    speeds = np.arange(0.25, 35, 0.5)
    expected = (pywake_wind(GRID, speeds, wd=WD).P_ilk * iea_15mw().power_w(speeds)).sum(axis=(1, 2)) * 8760e-9
    np.testing.assert_allclose(study.energy.plant.free_aep_by_turbine(POINTS), expected, rtol=1e-9)


def test_other_heights_and_turbulence_by_direction_and_speed_are_pywakes():
    speeds, intensity = [0.0, 10, 40], RNG.uniform(0.04, 0.15, (12, 3)).round(4)
    turbulence = {"direction": WD.tolist(), "wind_speed": speeds, "intensity": intensity.tolist()}
    table = TABLE | {"height": 150, "shear": 0.12}
    spec = validated(WindSpec, {"weibull": table, "turbulence_intensity": turbulence, "interpolation": "linear"})
    wind, heights = SiteWind(spec, 150.0), np.array([90.0, 150, 150, 119, 170])
    assert wind.inflow_at("fine", [150.0]) is None
    inflow = wind.inflow_at("fine", [90.0, 150])(POINTS, heights)
    even = GRID.isel(x=0, y=0, drop=True).assign(TI=(("wd", "ws"), intensity)).assign_coords(ws=speeds)
    theirs = pywake_wind(even, wind.rose("fine").speeds_lk[0], heights, shear=PowerShear(150, 0.12))
    for own, other in zip(inflow, (theirs.WS_ilk, theirs.P_ilk, theirs.TI_ilk)):
        np.testing.assert_allclose(*np.broadcast_arrays(own, other), atol=1e-12)


def test_the_shear_is_kept_only_for_farms_of_other_heights():
    wind = {"weibull": TABLE, "height": 100, "shear": 0.1}
    assert small_study(wind=wind).spec.wind.weibull.shear is None
    low = {"file": "iea-15mw", "hub_height": 130}
    farms = [{"name": "new", "n_turbines": 2}, {"name": "old", "layout": [[9000, 0]], "turbine": low, "fixed": True}]
    study = small_study(wind=wind, farms=farms, n_turbines=None)
    inflow = study.wind.inflow_at("fine", [150.0, 130.0])(POINTS[:2], np.array([150.0, 130.0]))
    np.testing.assert_allclose(inflow.speeds_ilk[1] / inflow.speeds_ilk[0], (130 / 150) ** 0.1)
    assert load_study(write_study(**{"n_turbines": None} | study.spec.plain())).spec.wind == study.spec.wind
    notes = small_study(wind={"weibull": TABLE}, farms=farms, n_turbines=None).spec.notes
    assert any("hubs at 130 m get the wind of 150 m" in note for note in notes)


def test_binned_probabilities_are_linear_between_sectors():
    binned = {
        "direction": [0, 90, 180, 270],
        "wind_speed": [6, 12],
        "frequency": [[0.4, 0], [0, 0.2], [0.2, 0], [0, 0.2]],
    }
    rose = SiteWind(validated(WindSpec, {"binned": binned, "interpolation": "linear"}), 150).rose("fine")
    np.testing.assert_allclose(rose.probability_lk[[0, 30, 315]] * 90, [[0.4, 0], [0.8 / 3, 0.2 / 3], [0.2, 0.1]])


def test_a_reference_plant_keeps_its_turbulence_by_speed():
    wind = small_study(wind=str(shared("iea-2200/energy_resource.yaml"))).wind
    rose = wind.rose("fine")
    assert rose.turbulence_lk[17, rose.speeds_lk[17] == 2.25] == pytest.approx(0.75 * 0.122 + 0.25 * 0.091)
    assert 0.053 < wind.turbulence_intensity < 0.06  # The plain mean is 0.074.


def test_the_command_reads_one_point_and_a_grid():
    facts = cli_json("wind", handed_over("23_grid.wrg"))
    assert (round(facts["mean_speed"], 3), facts["sectors"][3]["frequency"]) == (8.907, 0.4)
    means = (F * A * gamma(1 + 1 / K)).sum(axis=2)
    field = cli_json("wind", write_wrg(corner=(5e7, 5e7)))["field"]  # Its x and y run together.
    assert (field["places"], field["greatest_mean_speed"]) == (30, pytest.approx(means.max()))
    Path("cut.wrg").write_text(Path("site.wrg").read_text()[:-40])
    assert "cut.wrg: line 31" in refusal("wind", "cut.wrg")


def test_several_heights():
    files = write_wrg("low.wrg", height=100), write_wrg("high.wrg", height=200, faster=2)
    low = cli_json("wind", files[0])["mean_speed"]
    between = cli_json("wind", *files, "--hub-height", 150)
    assert (between["mean_speed"], between["shear"]) == pytest.approx((low * (1 + np.log2(1.5)), 1))
    assert cli_json("wind", *files, "--hub-height", 80)["mean_speed"] == pytest.approx(0.8 * low)
    assert "--shear" in refusal("wind", files[0], "--hub-height", 150)


def test_a_site_off_the_grid_is_refused_and_neighbours_take_the_nearest_wind():
    with pytest.raises(InputError, match="reaches outside the wind grid"):
        small_study(wind=write_wrg(corner=(6000, 0)))
    study = small_study(wind=write_wrg(), fixed_turbines=[[30_000, 3000]])
    expected = (F * A * gamma(1 + 1 / K))[5, 2].sum()
    assert mean_speeds(study, [[30_000, 3000]]) == pytest.approx([expected])
    blank = GRID.where((GRID.x < 0) | (GRID.x > 6000)).assign(TI=0.07)
    blank.to_netcdf("blank.nc")
    with pytest.raises(InputError, match="no data at"):
        small_study(wind="blank.nc")


def test_a_grid_in_its_own_system():
    boundary = transform(np.array(SQUARE) + CORNER, UTM, DEGREES).tolist()
    site = {"boundary": boundary, "crs": DEGREES}
    with pytest.raises(InputError, match=r"wind\.crs"):
        small_study(wind=write_wrg(corner=CORNER), site=site)
    study = small_study(wind={"file": "site.wrg", "crs": UTM}, site=site)
    expected = mean_speeds(small_study(wind=write_wrg()), POINTS)
    np.testing.assert_allclose(mean_speeds(study, study.frame.to_site(POINTS + CORNER, UTM)), expected, rtol=3e-3)
    assert load_study(write_study(**study.spec.plain())).spec.wind == study.spec.wind


def test_a_fine_grid_is_thinned_within_the_limit():
    axis = np.linspace(-100, 6100, 90)
    GRID.interp(x=axis, y=axis).to_netcdf("fine.nc")
    study = small_study(wind="fine.nc")
    assert 70_000 < 3 * np.size(study.spec.wind.field.scale) <= 100_000
    assert any("thinned" in note for note in study.spec.notes)
    np.testing.assert_allclose(mean_speeds(study, POINTS), mean_speeds(small_study(wind=write_wrg()), POINTS), 2e-3)


def write_masts():
    for name, scale in (("west", 9), ("east", 11)):
        rows = [f"{direction},25,{scale},2" for direction in (0, 90, 180, 270)]
        Path(f"{name}.csv").write_text("\n".join(["direction,frequency,scale,shape", *rows]))
    return {"masts": [{"file": "west.csv", "position": [0, 3000]}, {"file": "east.csv", "position": [6000, 3000]}]}


def test_masts_are_interpolated():
    study = small_study(wind=write_masts())
    np.testing.assert_allclose(mean_speeds(study, [[-500, 0], [1500, 5000]]), np.array([9, 9.5]) * gamma(1.5))
    assert "interpolated between 2 places" in study.spec.sources["wind"]


def test_series_on_a_grid_are_interpolated_unless_a_place_is_named():
    speeds, angles = 9 * RNG.weibull(2, 150), RNG.uniform(0, 2 * np.pi, 150)
    faster = np.array([[1, 1.2], [1, 1.2]])
    times = np.datetime64("2020-01-01", "ns") + np.arange(150) * np.timedelta64(1, "h")
    dims = "time", "latitude", "longitude"
    parts = {
        name: (dims, (speeds * part(angles))[:, None, None] * faster)
        for name, part in (("u150", np.sin), ("v150", np.cos))
    }
    series = xr.Dataset(parts, {"time": times, "latitude": [53.5, 53.0], "longitude": [2.9, 3.2]})
    series.to_netcdf("era5.nc")
    site, wind = {"boundary": (SQUARE + CORNER).tolist(), "crs": UTM}, {"file": "era5.nc", "points": 4, "sectors": 2}
    study = small_study(wind=wind, site=site)
    places = transform(np.array([[3.0, 53.25], [3.08, 53.25]]), DEGREES, UTM)
    np.testing.assert_allclose(mean_speeds(study, places), speeds.mean() * np.array([1 + 0.2 / 3, 1.12]), rtol=2e-3)
    averaged = small_study(wind=wind | {"at": [53.25, 3.0]}, site=site)
    assert averaged.climate.mean_speed() == pytest.approx(1.1 * speeds.mean())
    assert "mean of 4 grid points" in averaged.spec.sources["wind"]
    old = averaged.spec.plain()
    old["sources"]["wind"] = old["sources"]["wind"].rpartition(";")[0]
    assert with_earlier_wind(study.spec.plain(), old)["wind"] == old["wind"]
    series.rename(latitude="y", longitude="x").assign_coords(x=[0, 6000], y=[6000, 0]).to_netcdf("metres.nc")
    study = small_study(wind={"file": "metres.nc", "sectors": 2})
    assert mean_speeds(study, [[1500, 100]]) == pytest.approx([1.05 * speeds.mean()])


@pytest.mark.parametrize("scattered", [False, True])
def test_windio_is_written_with_all_of_it_and_read_to_the_same_wind(scattered):
    turbulence = {"wind_speed": [4, 12, 25], "intensity": [0.12, 0.06, 0.05]}
    wind = (write_masts() if scattered else {"file": write_wrg()}) | {"turbulence_intensity": turbulence}
    study = small_study(wind=wind | {"air_density": 1.18})
    resource = record_to_windio(study.wind.record)
    windIO.validate({"name": "wind", "wind_resource": resource}, "plant/energy_resource")
    again = small_study(wind=wind_in_place(record_of_windio(resource, WindOptions(hub_height=150))))
    assert again.spec.wind == study.spec.wind and again.spec.wind.air_density == 1.18


def test_a_result_in_varying_wind_needs_no_file_and_is_mapped():
    layout = [[500, 500], [3000, 600], [5500, 5000]]
    wind = {"file": write_wrg(), "air_density": 1.15, "interpolation": "linear"}
    study = small_study(wind=wind, n_turbines=3, layout=layout, wake={"model": "noj", "resolution": "sector-bins"})
    result = study.evaluate(*np.transpose(layout))
    Path("site.wrg").unlink()
    text = windio(result).decode()
    Path("whole.yaml").write_text(text)
    Path("plain.yaml").write_text(yaml.safe_dump(yaml.safe_load(text)))  # As another program would pass it on.
    for name in ("whole.yaml", "plain.yaml"):
        again = load_study(name, overrides={"wake.resolution": "sector-bins", "wake.options": study.spec.wake.options})
        free_gwh = [each.energy.plant.free_aep_by_turbine(result.layout) for each in (again, study)]
        np.testing.assert_allclose(*free_gwh, rtol=1e-7)
        np.testing.assert_allclose(again.evaluate(result.x, result.y).aep_by_turbine, result.aep_by_turbine, rtol=1e-7)
    figure = page_figure(5, 4)
    draw_wind_map(figure.add_subplot(), result, study.wind.record.field)
    assert figure.axes[1].get_ylabel() == "Mean speed at 150 m (m/s)"


def test_a_study_in_varying_wind_has_the_energy_of_pywake():
    layout = np.array([[500.0, 500], [2000, 600], [3500, 400], [5500, 5000]])
    wake = {"model": "noj", "resolution": "sector-bins", "options": {"k": 0.05}}
    study = small_study(wind=write_wrg(), n_turbines=4, wake=wake)
    speeds, powers, cts = iea_15mw().tabulated()
    turbine = WindTurbine("", 240, 150, PowerCtTabular(speeds, powers, "w", cts))
    theirs = NOJ(XRSite(GRID.copy()), turbine, k=0.05)(*layout.T, wd=WD, ws=np.arange(0.25, 35, 0.5))
    np.testing.assert_allclose(study.evaluate(*layout.T).aep_by_turbine, theirs.aep().sum(["wd", "ws"]), rtol=1e-4)


@pytest.mark.parametrize(
    ("wind", "message"),
    [
        ({"air_density": 12.25}, "air_density"),
        ({"interpolation": "cubic"}, "nearest"),
        ({"turbulence_intensity": {"wind_speed": [5, 10], "intensity": [9, 6]}}, "a fraction such as 0.06, not 9"),
        ({"turbulence_intensity": {"wind_speed": [5, 10, 15], "intensity": [0.1, 0.06]}}, "needs 3 values, not 2"),
        ({"turbulence_intensity": {"speed": [5], "intensity": [0.1]}}, "wind_speed"),
    ],
)
def test_bad_keys_are_refused(wind, message):
    with pytest.raises(InputError, match=message):
        small_study(wind={"weibull": TABLE} | wind)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(0.8, 1.5), st.booleans())
def test_air_density_scales_speeds_and_keeps_rated_power_and_cut_out(density, cubic):
    ends = np.array([4.0, 25])
    turbine = Turbine("", 130, 110, np.array([4, 9.8, 25]), np.array([0, 3e6, 3e6]), ends, ends * 0 + 0.8, True)
    turbine = turbine if cubic else iea_15mw()
    in_air, speeds = turbine.at_density(density), np.linspace(0, 20, 77)
    equivalent = speeds * (density / 1.225) ** (1 / 3)
    np.testing.assert_allclose(in_air.power_w(speeds), turbine.power_w(equivalent), rtol=1e-4, atol=1)
    np.testing.assert_allclose(in_air.ct(speeds), turbine.ct(equivalent), atol=1e-3)
    assert (in_air.rated_power_w, in_air.speeds_m_s[-1]) == (turbine.rated_power_w, turbine.speeds_m_s[-1])


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(2, 12), st.integers(0, 1000))
def test_scattered_weights_pick_the_nearest_point_between_the_places(count, seed):

    rng = np.random.default_rng(seed)
    places, points = rng.uniform(0, 5000, (count, 2)) + CORNER, rng.uniform(-2000, 7000, (30, 2)) + CORNER
    reached = ScatteredPlaces(places).weights(points).mix(places)
    distances = shapely.distance(shapely.MultiPoint(places).convex_hull, shapely.points(points))
    np.testing.assert_allclose(np.hypot(*(reached - points).T), distances, atol=1e-4)
