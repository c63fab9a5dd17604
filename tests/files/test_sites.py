import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
import shapely
import xarray as xr
from pyproj import Geod, Transformer
from support import SQUARE, assert_feasible, cli, small_study, write_study

from windcolony import InputError

OUTER = [(7.7, 55.4), (7.9, 55.4), (7.8, 55.45), (7.9, 55.5), (7.7, 55.5)]
HOLE, ISLAND = [(7.72, 55.43), (7.75, 55.43), (7.75, 55.46)], [(7.95, 55.4), (8.0, 55.4), (8.0, 55.45)]
LEASE = shapely.MultiPolygon([shapely.Polygon(OUTER, [HOLE]), shapely.Polygon(ISLAND)])
AREA_M2 = abs(Geod(ellps="WGS84").geometry_area_perimeter(shapely.orient_polygons(LEASE))[0])


def kml():
    def ring(points, side):
        text = " ".join(f"{x},{y},0" for x, y in [*points, points[0]])
        return f"<{side}BoundaryIs><LinearRing><coordinates>{text}</coordinates></LinearRing></{side}BoundaryIs>"

    polygons = (
        f"<Polygon>{ring(OUTER, 'outer')}{ring(HOLE, 'inner')}</Polygon><Polygon>{ring(ISLAND, 'outer')}</Polygon>"
    )
    return f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Placemark>{polygons}</Placemark></kml>'


FILES = {
    "lease.geojson": json.dumps({"type": "Feature", "geometry": shapely.geometry.mapping(LEASE)}),
    "lease.kml": kml(),
    "lease.wkt": f"SRID=4326;{LEASE.wkt}",
    "lease.csv": "parcel,lat,lon\n"
    + "".join(f"{k},{y},{x}\n" for k, ring in enumerate((OUTER, HOLE, ISLAND)) for x, y in ring),
}


@pytest.fixture(autouse=True)
def leases(in_own_folder):
    for name, text in FILES.items():
        Path(name).write_text(text)
    with zipfile.ZipFile("lease.kmz", "w") as archive:
        archive.write("lease.kml", "doc.kml")


@pytest.mark.parametrize("name", [*FILES, "lease.kmz"])
def test_each_format_gives_the_true_area(name):
    lease = LEASE.segmentize(0.001) if name.endswith(".geojson") else LEASE  # Its edges are straight in degrees.
    area_m2 = abs(Geod(ellps="WGS84").geometry_area_perimeter(shapely.orient_polygons(lease))[0])
    assert small_study(site={"boundary": name}).site.area.shape.area == pytest.approx(area_m2, rel=1e-5)


def test_results_come_back_in_degrees_and_can_be_evaluated():
    Path("wrecks.geojson").write_text(json.dumps({"type": "Point", "coordinates": [7.7, 55.5]}))
    site = {"boundary": "lease.geojson", "setback": "1D", "exclusions": "wrecks.geojson", "exclusion_buffer": 2000}
    assert cli("run", write_study(site=site)).status == 0
    x, y, lon, lat = np.loadtxt("results/layout.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3, 4)).T
    geod = Geod(ellps="WGS84")
    assert shapely.contains_xy(LEASE, lon, lat).all()
    assert geod.inv(lon, lat, np.full(9, 7.7), np.full(9, 55.5))[2].min() >= 2000
    assert geod.inv(lon[0], lat[0], lon[1], lat[1])[2] == pytest.approx(np.hypot(x[0] - x[1], y[0] - y[1]), rel=1e-5)
    assert_feasible(np.c_[x, y], small_study(site={"boundary": "lease.geojson"}).site.lease.buffer(-240), 1200)
    expected = json.loads(Path("results/summary.json").read_text())["aep_gwh"]
    for study in (write_study(site=site), "results/study.yaml"):
        for layout in ("results/layout.csv", "results/layout.geojson"):
            again = json.loads(cli("evaluate", study, "--layout", layout, "--json").out)
            assert again["aep_gwh"] == pytest.approx(expected, rel=1e-9) and again["feasible"]


def test_a_declared_projection_is_kept_and_a_distorting_one_is_not():
    for code, kept in ((32632, True), (3857, False)):
        lease = shapely.transform(LEASE, Transformer.from_crs(4326, code, always_xy=True).transform, interleaved=False)
        study = small_study(site={"boundary": {"wkt": lease.wkt}, "crs": f"EPSG:{code}"})
        assert (study.frame.crs == f"EPSG:{code}") == kept
        assert study.site.area.shape.area == pytest.approx(AREA_M2, rel=1e-3)


def test_degrees_are_never_taken_for_metres():
    Path("plain.wkt").write_text(LEASE.wkt)
    Path("plain.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in OUTER))
    corners = [list(point) for point in OUTER]
    for changes in ({"site": {"boundary": source}} for source in ("plain.wkt", "plain.csv", corners)):
        with pytest.raises(InputError, match=r"look like degrees.*site\.crs"):
            small_study(**changes)
    assert small_study(site={"boundary": "plain.wkt", "crs": "EPSG:4326"}).site.lease.area == pytest.approx(
        AREA_M2, rel=1e-5
    )
    for changes in ({"layout": "plain.csv"}, {"costs": {"port": [8.4, 55.5]}}, {"fixed_turbines": corners}):
        with pytest.raises(InputError, match="look like degrees"):
            small_study(site={"boundary": "lease.kml"}, **changes)
    with pytest.raises(InputError, match="the site's are plain metres"):
        small_study(site={"boundary": SQUARE, "exclusions": "lease.geojson"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("POLYGON ((0 0, 900 900, 900 0, 0 900, 0 0))", r"Self-intersection\[450 450\]"),
        ("POLYGON ((0 0, 900", "not valid WKT"),
        ('{"type": "Polygon", "coordinates": 3}', "GeoJSON"),
        ('{"type": \n}', "line 2: not valid JSON"),
        ('{"a": ' * 100_000, "GeoJSON"),
        ('<!DOCTYPE k [<!ENTITY a "aa">]><kml>&a;</kml>', "entity"),
        ("POINT (900 900)", "no polygon"),
        ("x,y\n0,0\n900,900\n", "three different corners"),
    ],
    ids=range(8),
)
def test_bad_boundaries(text, message):
    Path("bad.txt").write_text(text)
    with pytest.raises(InputError, match=rf"study.yaml, line \d+: site.boundary: .*{message}"):
        small_study(site={"boundary": "bad.txt"})


def test_bathymetry_from_gebco_and_from_soundings_with_depth_limits():
    lon, lat = np.arange(7, 8.5, 0.01), np.arange(56, 55, -0.01)
    elevation = np.tile(-(20 + 100 * (lon - 7.7)), (len(lat), 1))
    grid = xr.Dataset({"elevation": (("lat", "lon"), elevation)}, {"lon": lon, "lat": lat})
    grid.to_netcdf("gebco.nc")
    (-grid).rename(elevation="depth").to_dataframe().to_csv("soundings.csv")
    for name in ("gebco.nc", "soundings.csv"):
        study = small_study(site={"boundary": "lease.geojson", "depth": name, "max_depth": 35})
        assert study.site.depth.at(study.frame.to_site(np.array([[7.8, 55.42]]), "EPSG:4326"))[0] == pytest.approx(
            30, abs=0.02
        )
        east = study.frame.to_user(shapely.get_coordinates(study.site.area.shape), "EPSG:4326")[:, 0].max()
        assert east == pytest.approx(7.85, abs=5e-4)
    grid.sel(lon=slice(7, 7.8)).to_netcdf("half.nc")
    with pytest.raises(InputError, match=r"half.nc: it has no depth for \d+% of the site"):
        small_study(site={"boundary": "lease.geojson", "depth": "half.nc"})
    Path("plain.xyz").write_text("".join(f"{x} {y} {-10 - x / 200}\n" for x, y in SQUARE))
    assert small_study(site={"boundary": SQUARE, "depth": "plain.xyz"}).site.depth.at(np.array([[3000, 50]]))[
        0
    ] == pytest.approx(25)


def test_a_circle_has_its_radius_in_metres_and_stray_points_are_refused():
    site = {"crs": "EPSG:4326", "boundary": {"circle": {"center": [7.7, 55.4], "radius": 3000}}}
    assert small_study(site=site).site.area.circle == pytest.approx((0, 0, 3000), abs=1e-6)
    with pytest.raises(InputError, match=r"costs.port: it lies [\d,]+ km from the site"):
        small_study(site=site, costs={"port": [55.5, 8.4]})
    with pytest.raises(InputError, match=r"fixed_turbines: it lies [\d,]+ km from the site"):
        small_study(site={"boundary": "lease.kml"}, fixed_turbines=[[420000, 6150000]])
