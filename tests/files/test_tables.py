"""A file as people really save it gives the same result as a clean one."""

import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from windcolony import InputError
from windcolony.files import limits
from windcolony.files.maps.formats import read_points
from windcolony.files.tables.times import to_times
from windcolony.files.writing import csv_bytes

POINTS = np.array([[1250.5, -300.25], [2000.0, 4100.125], [512345.75, 6123456.5]])


def read(content, name="points.csv"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_points(Path(name)).coordinates


@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp949"]),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), ("|", "."), ("  ", ".")]),
    st.sampled_from([("x", "y"), ("X", "Y"), ("Easting", "Northing"), ("x_m", "y_m"), ("X[m]", "Y[m]")]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([[], ["Layout, 3° draft; x and y"], ["# exported", ""]]),
    st.sampled_from([[], ["-", "m", "m"]]),
)
def test_dialects(encoding, marks, headings, line_end, title, units):
    delimiter, decimal = marks
    rows = [
        ["id", *headings],
        units,
        *([f"T{i}", *(str(v).replace(".", decimal) for v in xy)] for i, xy in enumerate(POINTS)),
    ]
    lines = [*title, *(delimiter.join(row) for row in rows), delimiter * 2, ""]
    np.testing.assert_array_equal(read(line_end.join(lines).encode(encoding)), POINTS)


@pytest.mark.parametrize(
    "text",
    [
        'x,y\n"1,250.5",-300.25\n"2,000","4,100.125"\n"512,345.75","6,123,456.5"\n',
        "x;y\n1.250,5;\u2212300,25\n2.000;4.100,125\n512 345,75;6.123.456,5\n",
        "x (km),y (km)\n1.2505,-0.30025\n2,4.100125\n512.34575,6123.4565\n",
        "id,x,y\n,(m),\nA,1250.5,-300.25\nB,\uff12000,4100.125\nC,512345.75,6123456.5\nTotal,515596.25,6127256.375\n",
        "1250.5,-300.25\n2000,4100.125\n512345.75,6123456.5\n",
        "y,x\n-300.25,1250.5\ny,x\n4100.125,2000\n6123456.5,512345.75\n",
    ],
)
def test_other_spellings(text):
    np.testing.assert_allclose(read(text), POINTS, rtol=1e-15)


def test_xlsx_with_a_cover_sheet_and_a_title():
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me"])
    sheet = book.create_sheet()
    for row in (["Layout"], [], [None, "X (m)", "Y (m)"], *([None, *xy] for xy in POINTS.tolist())):
        sheet.append(row)
    book.save(data)
    np.testing.assert_array_equal(read(data.getvalue(), "points.xlsx"), POINTS)


def test_korean_headings():
    np.testing.assert_array_equal(read("이름,경도,위도\n가,126.1,35.5\n".encode("cp949")), [[126.1, 35.5]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n3,abc\n", "points.csv: line 3, column 'y': 'abc' is not a number"),
        ("x,y\n1,2\n\n3,\n", "line 4, column 'y': the value is missing"),
        ("x,y\n1,inf\n", "the value is missing"),
        ("x,y\n1,5,2,5\n", "line 2: 4 cells under 2 headings"),
        ("x\ty\n1,200\t3,400\n", "the comma in '1,200' could mark decimals or thousands"),
        ("a,b\n1,2\n", "no header row with the columns x and y"),
        ("x,X,y\n1,2,3\n", "mean the same"),
        ("x,y\n", "no rows"),
        ("", "empty"),
        ("lon,lat\n35,126\n", "swapped"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_limits(monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 3)
    with pytest.raises(InputError, match="5 rows are more than the limit of 3"):
        read("x,y\n" + "1,2\n" * 4)
    with open("huge.csv", "wb") as file:
        file.truncate(limits.DOCUMENT_BYTES + 1)
    with pytest.raises(InputError, match="bytes are more than the limit"):
        read_points(Path("huge.csv"))


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%Y %H:%M:%S", "%Y%m%d%H%M",
     "%d-%b-%Y %H:%M", "%Y/%m/%d %H:%M", "%Y%m%d%H"],
)  # fmt: skip
def test_date_spellings(spelling):
    times = np.datetime64("2024-02-01T00:00:00") + np.arange(60) * np.timedelta64(1, "h")
    np.testing.assert_array_equal(to_times([time.strftime(spelling) for time in times.tolist()]), times)


def test_other_times():
    midnight = np.datetime64("2024-01-02T00:00:00")
    for cell in ("45293", "1704153600", "2024-01-01 24:00", "2024-01-02T09:00+09:00"):
        assert to_times([cell])[0] == midnight


def test_names_stay_text_in_a_spreadsheet():
    assert csv_bytes(["a", "b", "c"], [["=1+1", -2.5, "@x"]]) == b"a,b,c\n'=1+1,-2.5,'@x\n"
