"""Every result file that can be read again gives the same farm."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
import windIO
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CABLES, SMALL_TURBINE, SQUARE, cli_json, random_layout, small_study

from windcolony import load_study, save_result

LAYOUT_FILES = ("layout.csv", "layout.geojson", "layout.gpkg", "layout.kml", "windio.yaml")
WAKES = [{}, {"options": {"k": 0.07}}, {"model": "noj", "options": {"k": 0.04}}, {"model": "gaussian"}]


def saved(rng, n, crs, wake, **more):
    corner = np.array([500_000, 6_000_000])
    boundary = corner + np.array([[0, 0], [8000, 0], [8000, 8000], [0, 8000]])
    site = {"boundary": boundary.tolist(), "crs": crs}
    study = small_study(site=site, n_turbines=n, wake={"resolution": "sector-mean"} | wake, **more)
    result, folder = study.evaluate(*(corner + random_layout(rng, n, spacing=1300)).T), Path(tempfile.mkdtemp(dir="."))
    save_result(result, folder)
    return result, folder


def assert_comes_back(result, folder):
    for study, name in [*((folder, name) for name in LAYOUT_FILES), (folder / "windio.yaml", "layout.csv")]:
        figures = cli_json("evaluate", study, "--layout", folder / name)
        assert (figures["n_turbines"], figures["feasible"]) == (len(result.layout), True), name
        assert figures["aep_gwh"] == pytest.approx(result.summary["aep_gwh"], rel=1e-6), (study, name)


@settings(max_examples=3)
@given(st.integers(0, 2**31), st.integers(1, 9), st.sampled_from(["EPSG:32631", "EPSG:25832", "EPSG:32752"]))
def test_any_farm_comes_back(seed, n, crs):
    rng = np.random.default_rng(seed)
    assert_comes_back(*saved(rng, n, crs, WAKES[seed % 2]))


@settings(max_examples=3)
@given(st.integers(0, 2**31), st.lists(st.integers(1, 4), min_size=2, max_size=4), st.booleans())
def test_any_cluster_comes_back(seed, counts, zoned):
    rng, corner = np.random.default_rng(seed), np.array([500_000, 6_000_000])
    farms = []
    for index, count in enumerate(counts):
        west = corner + np.array([7000 * index, 0])
        farm = {"name": f'Ø, "{index}"', "layout": (west + 1 + random_layout(rng, count, 5000, 1300)).tolist()}
        farm |= {"boundary": (west + np.array(SQUARE)).tolist()} if zoned else {}
        farms.append(farm | {"fixed": index == 1, "turbine": SMALL_TURBINE if rng.random() < 0.5 else None})
    site = {"boundary": (corner + np.array(SQUARE) * [5, 1]).tolist(), "crs": "EPSG:32631"}
    study = small_study(site=site, farms=farms, n_turbines=None)
    result, folder = study.evaluate(*study.start.T), Path(tempfile.mkdtemp(dir="."))
    save_result(result, folder)
    assert_comes_back(result, folder)
    for name, farm in cli_json("evaluate", folder / "windio.yaml")["farms"].items():
        assert farm == pytest.approx(result.summary["farms"][name], abs=1e-5)


def test_a_farm_with_a_network_comes_back_without_its_substation():
    assert_comes_back(*saved(np.random.default_rng(1), 5, "EPSG:32631", {}, electrical={"cables": CABLES}))


@pytest.mark.parametrize("wake", WAKES[2:])
def test_windio_holds_the_wake_parameters_for_other_programs_too(wake):
    result, folder = saved(np.random.default_rng(2), 6, "EPSG:32631", wake | {"resolution": "sector-bins"})
    windIO.validate(str(folder / "windio.yaml"), "plant/wind_energy_system")
    lines = (folder / "windio.yaml").read_text(encoding="utf-8").splitlines()
    Path("plain.yaml").write_text("\n".join(line for line in lines if not line.startswith("#")), encoding="utf-8")
    again = load_study("plain.yaml", {"wake.resolution": "sector-bins"})
    assert again.evaluate(*again.start.T).summary["aep_gwh"] == pytest.approx(result.summary["aep_gwh"], rel=1e-3)


def test_an_edited_windio_file_counts_as_it_stands():
    _, folder = saved(np.random.default_rng(2), 3, "EPSG:32631", WAKES[2])
    text = (folder / "windio.yaml").read_text(encoding="utf-8")
    Path("edited.yaml").write_text(text.replace("k_a: 0.04", "k_a: 0.06"), encoding="utf-8")
    assert load_study("edited.yaml").spec.wake.options["k"] == 0.06
