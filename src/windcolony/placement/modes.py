"""Choosing a placement by its settings."""

import re
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from windcolony.arrays import Layout, Points
from windcolony.errors import InputError
from windcolony.placement.aligned import Aligned
from windcolony.placement.array import FilledArray
from windcolony.placement.base import Placement
from windcolony.placement.candidates import Candidates
from windcolony.placement.continuous import Continuous
from windcolony.placement.farm_candidates import FarmCandidates
from windcolony.placement.farm_grids import AlignedFarms, FarmGrids
from windcolony.placement.lanes import Lanes
from windcolony.placement.limited import Limited
from windcolony.placement.published import PublishedAligned, Recipe
from windcolony.placement.rules import Rules
from windcolony.schema import Count, Number, Point, Settings

MOST_LENGTHS = 50


def _length(value: object) -> float | str:
    """Metres as a number, or rotor diameters as text such as 5D."""
    match = re.fullmatch(r"\s*(?P<number>(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)\s*(?P<unit>D|d|m|km)?\s*", str(value))
    if not match or float(match["number"]) > 1e8:
        raise ValueError(f"expected metres, or rotor diameters as in 5D, not {str(value)[:40]!r}")
    number = float(match["number"])
    if match["unit"] in ("D", "d"):
        return f"{number:.12g}D"
    return number * 1e3 if match["unit"] == "km" else number


def _as_range(bearings: object) -> object:
    """A single bearing is a range with no width."""
    return (bearings, bearings) if isinstance(bearings, int | float) else bearings


Length = Annotated[float | str, PlainValidator(_length)]
Bearings = Annotated[tuple[Number, Number], BeforeValidator(_as_range)]


def in_metres(length: float | str, rotor_diameter_m: float | None) -> float:
    """A `Length`, which may be in rotor diameters."""
    if not isinstance(length, str):
        return length
    if rotor_diameter_m is None:
        raise InputError(f"placement: a driver knows no rotor diameter; give {length} in metres")
    return float(length[:-1]) * rotor_diameter_m


class ModeSettings(Settings):
    """The keys of `placement` that study files and the drivers' option share."""

    sources: ClassVar[tuple[str, ...]] = ("candidates",)

    mode: Literal["continuous", "candidates", "array", "aligned"] = "continuous"
    min_lane_width: Length | None = None
    lane_bearing: Bearings | None = None
    method: Literal["colony", "published"] | None = None
    angles: Annotated[Count, Field(le=100)] | None = None
    length_step: Length | None = None
    max_length: Length | None = None

    @classmethod
    def expand(cls, short: object) -> object:
        if isinstance(short, dict) and any(short.get(key) is not None for key in cls.sources):
            return {"mode": "candidates", **short}
        return {"mode": short} if isinstance(short, str) else short

    @model_validator(mode="after")
    def _keys_fit_the_mode(self) -> Self:
        recipe = ("angles", "length_step", "max_length")
        modes_of_key: dict[str, tuple[str, ...]] = dict.fromkeys(self.sources, ("candidates",))
        modes_of_key["method"] = ("aligned",)
        modes_of_key["min_lane_width"] = modes_of_key["lane_bearing"] = ("array", "aligned")
        for key, modes in modes_of_key.items():
            if getattr(self, key) is not None and self.mode not in modes:
                raise ValueError(f"'{key}' belongs to mode {' or '.join(modes)}, not {self.mode}")
        if self.method != "published" and any(getattr(self, key) is not None for key in recipe):
            raise ValueError(f"{', '.join(recipe)} belong to the aligned mode's method 'published'")
        if self.mode == "candidates" and sum(getattr(self, key) is not None for key in self.sources) != 1:
            raise ValueError(f"mode candidates needs exactly one of: {', '.join(self.sources)}")
        return self

    def build(
        self, rules: Rules, start: Layout | None, candidates: Points | None, diameter_m: float | None
    ) -> Placement:
        """The placement of this mode. Lengths in rotor diameters need `diameter_m`."""
        if rules.has_limits and self.method == "published":
            raise InputError("placement: method published knows no ellipse and no turbulence; set method to colony")
        if rules.has_limits:
            return Limited(rules, self.build(rules.without_limits(), start, candidates, diameter_m))
        if self.mode == "continuous":
            return Continuous(rules, start)
        if not (rules.interchangeable or rules.by_farm):
            raise InputError(
                f"placement: mode {self.mode} needs the same boundary, bounds and spacing for all turbines of a farm"
            )
        if candidates is not None:
            return FarmCandidates(rules, candidates) if rules.by_farm else Candidates(rules, candidates)
        lanes = Lanes(in_metres(self.min_lane_width or 0.0, diameter_m), self.lane_bearing)
        if self.mode == "array":
            return FarmGrids(rules, lanes, FilledArray) if rules.by_farm else FilledArray(rules, lanes)
        if self.method != "published":
            return AlignedFarms(rules, lanes) if rules.by_farm else Aligned(rules, lanes)
        if rules.by_farm:
            raise InputError(
                "placement: method published lays out one farm; set method to colony, or fix the other farms"
            )
        # The paper recommends 5 angles and steps of 1D up to 6D, at a spacing of 2D.
        step_m = in_metres(self.length_step or rules.spacing_m / 2, diameter_m)
        longest_m = in_metres(self.max_length or 3 * rules.spacing_m, diameter_m)
        if not rules.spacing_m or longest_m - rules.spacing_m > MOST_LENGTHS * step_m:
            raise InputError(f"placement: method published needs a spacing, and at most {MOST_LENGTHS} length steps")
        return PublishedAligned(rules, lanes, Recipe(self.angles or 5, step_m, longest_m))


class DriverPlacement(ModeSettings):
    """The drivers' option `placement`."""

    candidates: Annotated[list[Point], Field(min_length=1)] | None = None

    def placement(self, rules: Rules, start: Layout) -> Placement:
        candidates = None if self.candidates is None else np.array(self.candidates)
        return self.build(rules, start, candidates, diameter_m=None)
