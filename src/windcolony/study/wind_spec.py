"""The keys of a study's section `wind`."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from windcolony.files import limits
from windcolony.schema import (
    Count,
    Numbers,
    OneOf,
    Point,
    Positive,
    Settings,
    Size,
    Whole,
    is_number,
    listed,
)
from windcolony.wind.climate import HOURS_A_YEAR
from windcolony.wind.record import MOST_TURBULENCE


class WeibullTable(Settings):
    direction: Annotated[Numbers, Field(min_length=1)]
    frequency: Numbers
    scale: Numbers
    shape: Numbers
    location: Numbers | None = None
    mean_speed: Numbers | None = None
    observed: list[list[Whole]] | None = None


class BinnedTable(Settings):
    direction: Annotated[Numbers, Field(min_length=1)]
    wind_speed: Annotated[Numbers, Field(min_length=1)]
    frequency: list[Numbers]

    @model_validator(mode="after")
    def _rows_are_whole(self) -> Self:
        if any(len(row) != len(self.wind_speed) for row in self.frequency):
            raise ValueError(f"each row of frequency needs {len(self.wind_speed)} values, one for each wind speed")
        return self


def _shear(value: object) -> float | dict[float, float]:
    if is_number(value) and -0.5 <= value <= 1:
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


class WindSpec(WindReading, OneOf):
    forms = ("file", "weibull", "binned")
    file: Annotated[list[str], BeforeValidator(listed), Field(min_length=1)] | None = None
    weibull: WeibullTable | None = None
    binned: BinnedTable | None = None
    turbulence_intensity: Annotated[Positive, Field(le=MOST_TURBULENCE)] | None = None
    hours_per_year: Annotated[Positive, Field(le=8784)] = HOURS_A_YEAR

    @classmethod
    def expand(cls, short: object) -> object:
        return {"file": short} if isinstance(short, str | list) else short
