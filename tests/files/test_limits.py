"""Files beyond a limit are refused before they fill the memory. The limits are lowered to fit small files."""

import gzip
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import shapely
from pyogrio import raw
from support import small_study

from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.maps.formats import depth_values, read_points, read_shapes
from windcolony.files.tables.reading import read_table
from windcolony.files.text import about
from windcolony.files.wind.reading import read_wind
from windcolony.wind.record import WindOptions

SERIES = b"speed,direction\n" + b"8.1,200\n" * 500
KML = b"<kml><LineString><coordinates>" + b"3,54 " * 500 + b"</coordinates></LineString></kml>"
RING = shapely.Point(0, 0).buffer(3000)


def wind(path):
    return read_wind([path], WindOptions())


def plain(content):
    return lambda path: path.write_bytes(content)


def zipped(name, content):
    def write(path):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(name, content)

    return write


def layer(path):
    columns = [np.arange(4)] * 3
    raw.write(path, shapely.to_wkb([RING] * 4), columns, list("abc"), geometry_type="Polygon", crs="EPSG:32631")


def workbook(path):
    book = openpyxl.Workbook()
    book.active["Z9"] = 1
    book.save(path)


@pytest.mark.parametrize(
    ("name", "write", "read", "limit", "most", "message"),
    [
        ("a.csv.gz", plain(gzip.compress(SERIES)), wind, "TEXT_BYTES", 1000, "unpacked bytes"),
        ("a.zip", zipped("a.csv", SERIES), wind, "TEXT_BYTES", 1000, "unpacked bytes"),
        ("a.zip", zipped("a.shp", SERIES), read_shapes, "TEXT_BYTES", 1000, "unpacked bytes"),
        ("a.kmz", zipped("doc.kml", KML), read_shapes, "DOCUMENT_BYTES", 1000, "unpacked bytes"),
        ("a.csv", plain(SERIES), wind, "ROWS", 100, "rows"),
        ("a.csv", plain(b"x,y\n" + b"1," * 500), read_points, "LINE_LETTERS", 100, "line 2 is longer"),
        ("a.csv", plain(b"x,y\n" + b"1,2\n" * 9), read_points, "VERTICES", 8, "more rows"),
        ("a.xlsx", workbook, read_points, "WORKBOOK_CELLS", 20, "cells"),
        ("a.kml", plain(KML), read_shapes, "VERTICES", 400, "vertices"),
        ("a.kml", plain(KML), read_shapes, "ELEMENTS", 2, "XML elements"),
        ("a.json", plain(b'{"coordinates": [[1, 2]]}'), read_shapes, "ELEMENTS", 2, "lists and objects"),
        *[
            (name, layer, read_shapes, *rest)
            for name in ("a.shp", "a.gpkg")
            for rest in (
                ("FEATURE_BYTES", 1000, "in one feature"),
                ("ATTRIBUTES", 9, "more features than the limit of 3"),
                ("VERTICES", 100, "130 or more vertices"),
            )
        ],
    ],
)
def test_a_limit_holds(monkeypatch, name, write, read, limit, most, message):
    write(Path(name))
    monkeypatch.setattr(limits, limit, most)
    with pytest.raises(InputError, match=message):
        read(Path(name))


def test_a_table_takes_little_more_memory_than_its_bytes():
    size = Path("a.csv").write_bytes("x,y,\U0001f30a\n".encode() + b"1,2,long text in a cell\n" * 1_000_000)
    tracemalloc.start()
    read_table(Path("a.csv"), lambda column: column.name in "xy", "x and y")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2 * size


def test_an_ascii_grid_that_was_cut_short_is_refused():
    Path("a.asc").write_text("ncols 10\nnrows 900\nxllcorner 0\nyllcorner 0\ncellsize 100\n" + "-30 " * 500)
    with pytest.raises(InputError, match="announces 9,000 values, but it has 500"):
        depth_values(Path("a.asc"), np.array([[500.0, 500]]), small_study().frame)


def test_a_lack_of_memory_names_the_file():
    with pytest.raises(InputError, match=r"a\.csv: there is not enough memory"), about("a.csv"):
        raise MemoryError
