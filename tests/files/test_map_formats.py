"""Boundaries, layouts and depths as GIS programs, charts and consents give them."""

import json
import shutil
import sqlite3
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from pyogrio import raw
from rasterio.transform import from_origin
from rasterio.windows import Window
from support import cli, cli_json, handed_over, refusal, small_study, write_study

from windcolony.errors import InputError
from windcolony.files.tables.angles import angle_deg

UTM = "EPSG:32631"
LEASE = shapely.box(500_000, 6_000_000, 506_000, 6_005_000)
OTHER_LEASE = shapely.box(700_000, 6_000_000, 703_000, 6_003_000)


def site_of(boundary, **more):
    return small_study(site={"boundary": str(boundary) if isinstance(boundary, Path) else boundary, **more})


def km2(study):
    return study.site.lease.area / 1e6


def write_layer(path, shapes, names, layer=None):
    driver = "GPKG" if path.endswith(".gpkg") else "ESRI Shapefile"
    kind, columns = shapes[0].geom_type, [np.array(names, object)]
    raw.write(path, shapely.to_wkb(shapes), columns, ["name"], layer=layer, driver=driver, geometry_type=kind, crs=UTM)


def test_a_substation_in_a_layout_table_is_no_turbine():
    figures = cli_json("evaluate", handed_over("study.yaml"), "--layout", handed_over("04_layout_with_substation.csv"))
    assert (figures["n_turbines"], figures["aep_gwh"]) == (3, pytest.approx(204.67, abs=0.005))
    assert any("not taken for turbines" in warning for warning in figures["warnings"])


def test_a_substation_in_our_own_geojson_is_no_turbine():
    study = write_study(
        site={"boundary": [[3, 54], [3.1, 54], [3.1, 54.06], [3, 54.06]], "crs": "EPSG:4326"}, n_turbines=3
    )
    figures = cli_json("evaluate", study, "--layout", handed_over("04_result_layout.geojson"))
    assert (figures["n_turbines"], figures["feasible"]) == (3, True)


def test_a_polygon_inside_another_is_a_hole():
    study = write_study(site={"boundary": str(handed_over("07_site_and_exclusion.kml"))})
    outcome = cli("evaluate", study, "--layout", handed_over("07_in_exclusion.csv"))
    assert "NOT feasible" in outcome.out and "hole" in outcome.err
    assert "Read 07_site_and_exclusion.kml: KML with 1 polygon in WGS 84" in outcome.err


def test_where_picks_one_of_several_leases():
    leases, layout = str(handed_over("08_all_leases.geojson")), handed_over("08_in_lease_a.csv")
    message = refusal("evaluate", write_study(site={"boundary": leases}), "--layout", layout)
    assert "3 separate features" in message and all(f"LEASE = {name}" in message for name in "ABC")
    study = write_study(site={"boundary": {"file": leases, "where": {"lease": "A"}}}, n_turbines=2, min_spacing="4D")
    assert cli_json("evaluate", study, "--layout", layout)["feasible"]
    with pytest.raises(InputError, match="no feature has LEASE = D; there are 'A', 'B', 'C'"):
        site_of({"file": leases, "where": {"LEASE": "D"}})


@pytest.mark.parametrize(
    ("name", "area_km2"),
    [("30_outline_as_line.geojson", 109.3), ("31_degrees_minutes.csv", 109.4), ("34_parcel_named_once.csv", 24)],
)
def test_areas(name, area_km2):
    study = site_of(handed_over(name))
    assert km2(study) == pytest.approx(area_km2, abs=0.1)
    assert any("was closed" in note for note in study.spec.notes) == ("line" in name)


@pytest.mark.parametrize(
    "text",
    [
        "54°30'36\"N",
        "54 30 36 N",
        "N54°30.6'",
        "54-30-36N",
        "54:30:36",
        "54d30m36s",
        "543036N",
        "54º 30,6' N",
        "54.51N",
    ],
)
def test_spellings_of_an_angle(text):
    assert angle_deg(text, "NS") == pytest.approx(54.51)
    assert angle_deg(text.replace("N", "S") if "N" in text else f"-{text}", "NS") == pytest.approx(-54.51)


@pytest.mark.parametrize("text", ["54°61'N", "54°30'E", "-54°30'S", "north"])
def test_what_is_no_latitude(text):
    with pytest.raises(ValueError, match=r"angle|side"):
        angle_deg(text, "NS")


@pytest.mark.parametrize(
    "headings", ["Easting (UTM 31N),Northing (UTM 31N)", "X_ETRS89,Y_ETRS89", "UTM_E,UTM_N", "POINT_X,POINT_Y"]
)
def test_headings_may_carry_more_than_the_axis(headings):
    Path("lease.csv").write_text("\n".join([headings, *(f"{x},{y}" for x, y in LEASE.exterior.coords)]))
    assert site_of("lease.csv").site.lease.bounds == LEASE.bounds


def test_a_bad_polygon_is_named():
    with pytest.raises(InputError, match=r"placemark \d '.+'"):
        site_of(handed_over("35_one_bad_polygon.kml"))


def test_geojson_edges_are_straight_in_degrees():
    ring = [[6, 55], [6.5, 55], [6.5, 55.1], [6, 55.1], [6, 55]]
    Path("lease.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    study = site_of("lease.geojson")
    outline = shapely.get_coordinates(shapely.segmentize(study.site.area.shape, 100))
    assert (study.frame.to_user(outline, "EPSG:4326")[:, 1].max() - 55.1) * 111_320 < 0.002


@pytest.mark.parametrize("name", ["leases.shp", "leases.zip", "leases.gpkg"])
def test_gis_files_have_their_own_system(name):
    write_layer(name.replace(".zip", ".shp"), [LEASE, OTHER_LEASE], ["ours", "theirs"])
    if name.endswith(".zip"):
        with zipfile.ZipFile(name, "w") as archive:
            for suffix in ("shp", "shx", "dbf", "prj"):
                archive.write(f"leases.{suffix}", f"folder/leases.{suffix}")
    study = site_of({"file": name, "where": {"name": "ours"}}, crs="EPSG:32632")
    corners = pyproj.Transformer.from_crs(UTM, "EPSG:32632", always_xy=True).transform(*LEASE.exterior.xy)
    assert study.site.lease.bounds == pytest.approx(shapely.Polygon(np.transpose(corners)).bounds, abs=0.01)
    with pytest.raises(InputError, match="2 separate features"):
        site_of(name)


def test_layer_picks_from_a_geopackage():
    write_layer("map.gpkg", [LEASE], ["a"], "ours")
    write_layer("map.gpkg", [OTHER_LEASE], ["b"], "theirs")
    assert km2(site_of({"file": "map.gpkg", "layer": "ours"})) == pytest.approx(30)
    with pytest.raises(InputError, match="2 layers"):
        site_of("map.gpkg")


@pytest.mark.parametrize("name", ["map.shp", "map.gpkg", "map.vrt"])
def test_a_map_can_not_make_gdal_open_another_file(name):
    write_layer("other.shp", [LEASE], ["a"])
    layer = f"<OGRVRTLayer name='other'><SrcDataSource>{Path('other.shp').resolve()}</SrcDataSource></OGRVRTLayer>"
    Path(name).write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    shutil.copy("other.shx", "map.shx")
    with pytest.raises(InputError, match=r"not a shapefile|not a GeoPackage|virtual files"):
        site_of(name)


def test_a_geopackage_with_a_virtual_table_is_refused():
    write_layer("map.gpkg", [LEASE], ["a"])
    database = sqlite3.connect("map.gpkg")
    database.execute("CREATE VIRTUAL TABLE elsewhere USING rtree(id, low, high)")
    database.close()
    with pytest.raises(InputError, match="virtual tables"):
        site_of("map.gpkg")


def test_a_raster_can_not_make_gdal_open_another_file():
    source = f"<SimpleSource><SourceFilename>{handed_over('33_depth.asc')}</SourceFilename></SimpleSource>"
    band = f"<VRTRasterBand dataType='Float32' band='1'>{source}</VRTRasterBand>"
    place = "<GeoTransform>-1500,3000,0,7500,0,-3000</GeoTransform>"
    Path("depth.tif").write_text(f"<VRTDataset rasterXSize='3' rasterYSize='3'>{place}{band}</VRTDataset>")
    with pytest.raises(InputError, match="damaged"):
        site_of([[0, 0], [6000, 0], [6000, 6000], [0, 6000]], depth="depth.tif")


def test_depth_from_an_ascii_grid():
    study = site_of([[0, 0], [6000, 0], [6000, 6000], [0, 6000]], depth=str(handed_over("33_depth.asc")))
    assert study.site.depth.at(np.array([[3000.0, 3000], [6000, 3000], [3000, 0]])) == pytest.approx(
        [33, 35, 34], abs=0.01
    )


def test_a_global_raster_is_read_by_window():
    """GEBCO's size, 7.5 GB in full. Around the site the sea deepens by 100 m for each degree east."""
    layout = {"width": 86_400, "height": 43_200, "count": 1, "dtype": "int16", "tiled": True, "sparse_ok": True}
    with rasterio.open(
        "globe.tif", "w", crs="EPSG:4326", transform=from_origin(-180, 90, 1 / 240, 1 / 240), **layout
    ) as file:
        east_deg = 2.5 + (np.arange(240) + 0.5) / 240
        file.scales = [0.01]
        file.write(
            np.tile(-10_000 * (east_deg - 2.5), (240, 1)).astype("int16"), 1, window=Window(43_800, 8_520, 240, 240)
        )
    tracemalloc.start()
    study = site_of(shapely.get_coordinates(LEASE).tolist(), crs=UTM, depth="globe.tif")
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert study.site.depth.at(np.array([[500_000.0, 6_002_000]])) == pytest.approx(50, abs=0.05)  # At 3 degrees east.
    assert peak_bytes < 200e6
