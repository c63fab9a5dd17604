"""Generalized wind climates of WAsP and the Global Wind Atlas: Weibull sectors by roughness and height.

The class of roughness 0 is the sea's. Between two heights, the parameters are linear in the logarithm of the height.
"""

import math
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files.account import note
from windcolony.files.source import Source
from windcolony.files.text import parse_xml
from windcolony.files.wind.climates import weibull_climate
from windcolony.wind.record import WindOptions, WindRecord, record_of_table

SEA_ROUGHNESS_LIMIT_M = 0.001
MOST_EXTRAPOLATION = 1.5


class _Level(NamedTuple):
    roughness_m: float
    height_m: float
    sectors: Array  # Rows of direction, frequency, scale and shape.


def recognises(source: Source) -> bool:
    return source.suffix in (".lib", ".gwc")


def _levels_of_text(text: str) -> list[_Level]:
    """A title; the counts of roughnesses, heights and sectors; those; and then frequencies, scales and shapes."""
    numbers: list[float] = []
    for line, content in enumerate(text.split("\n")[1:], 2):
        try:
            numbers += [float(word) for word in content.replace(",", ".").split()]
        except ValueError:
            raise InputError(f"line {line}: expected numbers only") from None
    if len(numbers) < 3 or not all(1 <= count <= 720 and count % 1 == 0 for count in numbers[:3]):
        raise InputError("line 2: expected the numbers of roughness classes, heights and sectors")
    classes, heights, sectors = map(int, numbers[:3])
    expected = 3 + classes + heights + classes * (1 + 2 * heights) * sectors
    if len(numbers) != expected:
        raise InputError(f"its second line announces {expected} numbers, but it has {len(numbers)}")
    roughnesses_m, heights_m, rest = np.split(np.array(numbers[3:]), [classes, classes + heights])
    directions, levels = np.arange(sectors) * 360 / sectors, []
    for roughness_m, (frequency, *rows) in zip(roughnesses_m, rest.reshape(classes, -1, sectors)):
        for height_m, scale, shape in zip(heights_m, rows[::2], rows[1::2]):
            levels.append(_Level(roughness_m, height_m, np.array([directions, frequency, scale, shape])))
    return levels


def _levels_of_xml(text: str) -> list[_Level]:
    keys, levels = ("CentreAngleDegrees", "SectorFrequency", "WeibullA", "WeibullK"), []
    try:
        for rose in parse_xml(text).iter("windatlasweibullwindrose"):
            sectors = np.array([[float(wind.attrib[key]) for wind in rose.iter("weibullwind")] for key in keys])
            levels.append(_Level(float(rose.attrib["RoughnessLength"]), float(rose.attrib["ReferenceHeight"]), sectors))
    except (KeyError, ValueError):
        levels = []
    if not levels or len({level.sectors.shape for level in levels}) > 1:
        raise InputError("this XML form of a generalized wind climate is not read; save it from WAsP as a .lib file")
    return levels


def _at_height(levels: list[_Level], height_m: float) -> Array:
    lowest_m, highest_m = levels[0].height_m, levels[-1].height_m
    if len(levels) == 1 or not lowest_m / MOST_EXTRAPOLATION <= height_m <= highest_m * MOST_EXTRAPOLATION:
        raise InputError(f"its heights, {lowest_m:g} to {highest_m:g} m, don't reach {height_m:g} m")
    if not lowest_m <= height_m <= highest_m:
        note(f"the wind at {height_m:g} m is extrapolated from the heights {lowest_m:g} to {highest_m:g} m")
    index = int(np.clip(np.searchsorted([level.height_m for level in levels], height_m), 1, len(levels) - 1))
    below, above = levels[index - 1 : index + 1]
    share = math.log(height_m / below.height_m) / math.log(above.height_m / below.height_m)
    return below.sectors + share * (above.sectors - below.sectors)


def read(source: Source, options: WindOptions) -> WindRecord:
    is_xml = source.text.lstrip().startswith(("<?xml", "<Rvea"))
    levels = _levels_of_xml(source.text) if is_xml else _levels_of_text(source.text)
    smoothest_m = min(level.roughness_m for level in levels)
    if smoothest_m > SEA_ROUGHNESS_LIMIT_M:
        raise InputError(f"it has no class for the sea: its least roughness is {smoothest_m:g} m")
    at_sea = sorted((level for level in levels if level.roughness_m == smoothest_m), key=lambda level: level.height_m)
    if at_sea[0].height_m <= 0 or len({level.height_m for level in at_sea}) < len(at_sea):
        raise InputError("its heights must be above zero, and all different")
    height_m = options.height or options.hub_height or at_sea[-1].height_m
    exact = [level.sectors for level in at_sea if level.height_m == height_m]
    directions, frequency, scale, shape = exact[0] if exact else _at_height(at_sea, height_m)
    note("the generalized wind climate is taken for open sea (roughness 0); it knows nothing of a nearby coast")
    climate = weibull_climate(directions, frequency, scale, shape, np.zeros(len(scale)), None)
    return record_of_table(climate, float(height_m), options)
