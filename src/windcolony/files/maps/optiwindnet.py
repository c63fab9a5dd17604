"""Layouts in OptiWindNet's YAML: a name, a latitude and a longitude on each line of `TURBINES`."""

import re

import numpy as np
import shapely

from windcolony.errors import InputError
from windcolony.files.maps.shapes import Shapes
from windcolony.files.source import Source
from windcolony.files.windio.layout import farm_in, is_farm_with
from windcolony.geometry.projection import DEGREES

ANGLE = re.compile(r"([\d.]+)°\s*([\d.]+)?'?\s*([\d.]+)?(?:\"|'')?\s*([NSEW])")  # As in 55°30'12.5"N.


def recognises(source: Source) -> bool:
    return is_farm_with(source, "TURBINES")


def _decimal_degrees(degrees: str, minutes: str, seconds: str, side: str) -> float:
    angle = float(degrees) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -angle if side in "SW" else angle


def points(source: Source) -> Shapes:
    with farm_in(source) as farm:
        angles = ANGLE.findall(str(farm["TURBINES"]))
        if not angles or len(angles) % 2:
            raise InputError("'TURBINES' must list a latitude and a longitude in degrees and minutes on each line")
        lat_lon = np.reshape([_decimal_degrees(*angle) for angle in angles], (-1, 2))
        return Shapes([shapely.MultiPoint(lat_lon[:, ::-1])], DEGREES)
