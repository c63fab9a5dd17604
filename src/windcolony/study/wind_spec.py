"""The keys of a study's section `wind`."""

import contextlib
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from windcolony.files import limits
from windcolony.schema import (
    Count,
    Number,
    Numbers,
    OneOf,
    Point,
    Positive,
    Settings,
    Size,
    Whole,
    is_number,
    listed,
    validated,
)
from windcolony.wind.climate import HOURS_A_YEAR, Interpolation
from windcolony.wind.record import DENSEST_AIR_KG_M3, MOST_TURBULENCE, SPEED_STEPS_M_S, THINNEST_AIR_KG_M3

LEAST_SHEAR, MOST_SHEAR = -0.5, 1.0
Axis = Annotated[Numbers, Field(min_length=1)]
Files = Annotated[list[str], BeforeValidator(listed), Field(min_length=1)]


def _nested_numbers(value: object) -> list[object]:
    try:
        array = np.array(value)
    except ValueError:
        raise ValueError("its rows are not all equally long") from None
    if not isinstance(value, list) or array.dtype.kind not in "if" or not np.isfinite(array).all():
        raise ValueError("expected a list of numbers, or rows of them")
    return array.astype(float).tolist()


NestedNumbers = Annotated[list[object], PlainValidator(_nested_numbers)]


class TurbulenceTable(Settings):
    """Intensities by direction, by speed, or with a row of speeds for each direction."""

    direction: Annotated[Axis, Field(max_length=limits.SECTORS + 1)] | None = None
    wind_speed: Annotated[Axis, Field(max_length=limits.SPEED_BINS)] | None = None
    intensity: NestedNumbers


def _turbulence(value: object) -> float | TurbulenceTable:
    if isinstance(value, dict | TurbulenceTable):
        return validated(TurbulenceTable, value)
    with contextlib.suppress(ValueError):
        if (is_number(value) or isinstance(value, str)) and 0 < float(value) <= MOST_TURBULENCE:
            return float(value)
    raise ValueError(
        f"expected a fraction above 0 and up to {MOST_TURBULENCE}, or lists intensity with wind_speed or direction, "
        f"not {str(value)[:40]}"
    )


class WindTable(Settings):
    """A resolved study keeps the table's height and the shear only if its hubs are at several heights."""

    direction: Axis
    height: Size | None = None
    shear: Annotated[Number, Field(ge=LEAST_SHEAR, le=MOST_SHEAR)] | None = None


class WeibullTable(WindTable):
    frequency: Numbers
    scale: Numbers
    shape: Numbers
    location: Numbers | None = None
    mean_speed: Numbers | None = None
    observed: list[list[Whole]] | None = None


class BinnedTable(WindTable):
    wind_speed: Axis
    frequency: list[Numbers]

    @model_validator(mode="after")
    def _rows_are_whole(self) -> Self:
        if any(len(row) != len(self.wind_speed) for row in self.frequency):
            raise ValueError(f"each row of frequency needs {len(self.wind_speed)} values, one for each wind speed")
        return self


class FieldTable(WindTable):
    """A Weibull or a binned table with a row for each place: the points, or each x with every y in turn."""

    x: Axis | None = None
    y: Axis | None = None
    points: Annotated[list[Point], Field(min_length=2)] | None = None
    crs: str | None = None
    centre: Point | None = None
    frequency: NestedNumbers
    scale: NestedNumbers | None = None
    shape: NestedNumbers | None = None
    location: NestedNumbers | None = None
    wind_speed: Axis | None = None
    turbulence_intensity: TurbulenceTable | None = None

    @model_validator(mode="after")
    def _one_form_each(self) -> Self:
        if not bool(self.x) == bool(self.y) != bool(self.points):
            raise ValueError("needs either x and y, or points")
        if not bool(self.scale) == bool(self.shape) != bool(self.wind_speed):
            raise ValueError("needs either scale and shape, or wind_speed")
        return self


def _shear(value: object) -> float | dict[float, float]:
    if is_number(value) and LEAST_SHEAR <= value <= MOST_SHEAR:
        return float(value)
    if isinstance(value, dict) and len(value) > 1 and all(is_number(n) and n > 0 for n in (*value, *value.values())):
        return {float(height): float(speed) for height, speed in value.items()}
    raise ValueError("expected an exponent from -0.5 to 1, or mean speeds by height such as {50: 7.1, 100: 7.6}")


class WindReading(Settings):
    """How to read a wind file: the keys that the command `wind` has too."""

    height: Size | None = None
    shear: Annotated[float | dict[float, float], PlainValidator(_shear)] | None = None
    sectors: Annotated[Count, Field(le=limits.SECTORS)] | None = None
    at: Point | None = None
    points: Annotated[Count, Field(le=100)] | None = None
    speed_column: str | None = None
    direction_column: str | None = None


class MastSpec(WindReading):
    """One of several places of measurement. It takes the wind's keys for reading, unless it has its own."""

    file: Files
    position: Point | None = None

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if (self.position is None) == (self.at is None):
            raise ValueError("needs either position: [x, y], or at: [latitude, longitude]")
        return self


class WindSpec(WindReading, OneOf):
    forms = ("file", "weibull", "binned", "masts", "field")
    file: Files | None = None
    weibull: WeibullTable | None = None
    binned: BinnedTable | None = None
    masts: Annotated[list[MastSpec], Field(min_length=2, max_length=100)] | None = None
    field: FieldTable | None = None
    crs: str | None = None
    turbulence_intensity: Annotated[float | TurbulenceTable, PlainValidator(_turbulence)] | None = None
    hours_per_year: Annotated[Positive, Field(le=8784)] = HOURS_A_YEAR
    air_density: Annotated[Number, Field(ge=THINNEST_AIR_KG_M3, le=DENSEST_AIR_KG_M3)] | None = None
    interpolation: Interpolation | None = None
    speed_step: Annotated[Number, Field(ge=SPEED_STEPS_M_S[0], le=SPEED_STEPS_M_S[1])] | None = None

    @property
    def table(self) -> WindTable | None:
        """The wind, if it is written in place."""
        return self.weibull or self.binned or self.field

    @classmethod
    def expand(cls, short: object) -> object:
        return {"file": short} if isinstance(short, str | list) else short
