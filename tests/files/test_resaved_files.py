"""Tables after a spreadsheet or a web page has had them."""

import re
from pathlib import Path

import numpy as np
import pytest
from support import handed_over

from windcolony.errors import InputError
from windcolony.files.account import keeping_account
from windcolony.files.maps.formats import read_points
from windcolony.files.turbines.formats import read_turbine
from windcolony.files.wind.reading import read_wind
from windcolony.wind.record import WindOptions


def saved(text, name="file.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return Path(name)


def figures(path):
    record = read_wind([path], WindOptions(hub_height=140))
    return record.samples.used, record.samples.mean_speed_m_s, record.heights.data_m, record.period.start


def quoted(text):
    return re.sub(r"(?m)^.+$", r'"\g<0>"', text)


def reversed_by(delimiter):
    return lambda text: "\n".join(delimiter.join(line.split(delimiter)[::-1]) for line in text.split("\n"))


def dates_with_exponents(text):
    return re.sub(r"\b2(021\d+)", lambda date: f"2.{date[1]}E+0{len(date[1])}", text)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("20_ndbc_MM.txt", quoted),
        ("20_ndbc_MM.txt", lambda text: text.replace(" ", "\u00a0")),
        ("20_ndbc_MM.txt", lambda text: text.replace(" 8.2 ", "\u00a08.2\u00a0")),
        ("24_vortex.txt", quoted),
        ("25_knmi.txt", quoted),
        ("25_knmi.txt", reversed_by(",")),
        ("25_knmi.txt", dates_with_exponents),
        ("26_dwd.txt", reversed_by(";")),
        ("26_dwd.txt", dates_with_exponents),
        ("02_two_heights.srw", lambda text: f"sep=,\nA title,,,,,\n{text}"),
    ],
)
def test_a_series_stays_the_same(name, change):
    text = handed_over(name).read_text()
    assert change(text) != text and figures(saved(change(text), name)) == figures(handed_over(name))


def test_a_date_whose_hour_was_rounded_away_is_refused():
    with pytest.raises(InputError, match=r"'2\.0210501E\+09' is not a date"):
        figures(saved("STATIONS_ID;MESS_DATUM;F;D\n1;2.0210501E+09;8.2;267\n1;2.0210501E+09;9.1;260\n"))


@pytest.mark.parametrize(
    ("text", "read"),
    [
        ("x;y\n1.000;2.500\n", read_points),
        ("speed;power\n3;0\n5;900\n9;6.500\n", lambda path: read_turbine(path, 198, 120)),
        ("direction;speed;hours\n0;5;900\n0;9;1.200\n180;5;700\n180;9;800\n", figures),
    ],
)
def test_a_point_that_may_group_thousands_is_refused_between_semicolons(text, read):
    with pytest.raises(InputError, match="could mark decimals or thousands"):
        read(saved(text))


@pytest.mark.parametrize(
    ("text", "point", "warned"),
    [
        ("lon;lat\n3.125;54.250\n", [3.125, 54.25], False),
        ("x;y\n1.125;2.5\n", [1.125, 2.5], False),
        ("x;y\n500.000;6.000.000\n", [5e5, 6e6], False),
        ("x y\n1\u00a0125 2\u00a0500\n", [1125, 2500], False),
        ("x\ty\n1.125\t2.500\n", [1.125, 2.5], True),
    ],
)
def test_other_points_are_read(text, point, warned):
    with keeping_account() as account:
        assert read_points(saved(text)).coordinates.tolist() == [point]
    assert bool(account.warnings) == warned


def test_a_rose_of_hours_without_its_empty_bins_is_no_series():
    rows = "0,5,100\n0,10,100\n90,5,200\n180,5,100\n180,10,300\n270,10,200\n"
    record = read_wind([saved(f"direction,speed,hours\n{rows}")], WindOptions())
    np.testing.assert_allclose(record.climate.frequency_s, [0.2, 0.2, 0.4, 0.2])


@pytest.mark.parametrize("word", ["1.2.3", "1e999", "high"])
def test_a_tab_file_names_what_is_no_number(word):
    with pytest.raises(InputError, match=f"line 2: expected numbers only, not '{word}'"):
        figures(saved(f"title\n54 3 {word}\n", "mast.tab"))
