"""The study file's keys.

Every part that can come from a file can also be written out in place. A resolved study has only such parts, in
the site's metres. It is what workers are sent, what a checkpoint is checked against, and a result's study.yaml.
"""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from windcolony.cables.design import Electrical
from windcolony.costs.rates import Costs
from windcolony.errors import unknown
from windcolony.files import limits
from windcolony.geometry.alignment import RULES
from windcolony.objectives.catalog import OBJECTIVES
from windcolony.objectives.settings import ObjectiveSettings
from windcolony.placement.modes import Length, ModeSettings
from windcolony.plugins.catalog import DRIVERS
from windcolony.schema import (
    Coordinate,
    Count,
    NotNegative,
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
)
from windcolony.study.limits_spec import MaxTurbulence, Spacing
from windcolony.study.wake_spec import Wakes, WakeSpec
from windcolony.study.wind_spec import WindSpec
from windcolony.wind.climate import Resolution

FORMAT = 1
FIXED_TURBINES = "fixed_turbines"  # The name that these have among the farms of a result.
Ring = Annotated[list[Point], Field(min_length=3, max_length=limits.VERTICES)]


class Curves(Settings):
    name: str = "turbine"
    wind_speed: Numbers
    power_kw: Numbers
    ct: Numbers
    ct_wind_speed: Numbers | None = None
    cubic: bool = False


class TurbineSpec(OneOf):
    forms = ("file", "curves")
    file: str | None = None
    rotor_diameter: Size | None = None
    hub_height: Size | None = None
    curves: Curves | None = None

    @classmethod
    def expand(cls, short: object) -> object:
        return {"file": short} if isinstance(short, str) else short


class Circle(Settings):
    center: Point
    radius: Annotated[Positive, Field(le=1e7)]


class Picking(OneOf):
    """Which of a file's features to take: those of one `layer`, whose attributes have the values in `where`."""

    where: dict[str, str | bool | list[str]] | None = None
    layer: str | None = None

    @model_validator(mode="after")
    def _picks_from_a_file(self) -> Self:
        if (self.where or self.layer) and not getattr(self, "file", None):
            raise ValueError("where and layer pick features of a file; name one")
        return self


class ShapeSpec(Picking):
    forms = ("file", "polygons", "circle", "wkt")
    file: Annotated[list[str], BeforeValidator(listed), Field(min_length=1)] | None = None
    polygons: list[Ring] | None = None
    circle: Circle | None = None
    wkt: str | None = None

    @classmethod
    def expand(cls, short: object) -> object:
        if isinstance(short, str):
            return {"file": short}
        if not isinstance(short, list):
            return short
        if not short:
            return {"polygons": []}
        first = short[0]
        if isinstance(first, str):
            return {"file": short}
        several = isinstance(first, list) and first and isinstance(first[0], list)
        return {"polygons": short if several else [short]}


class PointsSpec(Picking):
    forms = ("file", "points")
    file: str | None = None
    points: Annotated[list[Point], Field(min_length=1, max_length=limits.CANDIDATES)] | None = None

    @classmethod
    def expand(cls, short: object) -> object:
        if isinstance(short, str):
            return {"file": short}
        return {"points": short} if isinstance(short, list) else short


class DepthGrid(Settings):
    x: list[Coordinate]
    y: list[Coordinate]
    depth: list[Numbers]

    @model_validator(mode="after")
    def _rows_are_whole(self) -> Self:
        if len(self.depth) != len(self.x) or any(len(row) != len(self.y) for row in self.depth):
            raise ValueError("depth needs a row for each x, with a value for each y")
        if any(len(axis) < 2 or any(a >= b for a, b in pairwise(axis)) for axis in (self.x, self.y)):
            raise ValueError("x and y each need two or more rising values")
        return self


class DepthSpec(OneOf):
    forms = ("file", "metres", "grid")
    file: str | None = None
    metres: NotNegative | None = None
    grid: DepthGrid | None = None

    @classmethod
    def expand(cls, short: object) -> object:
        if isinstance(short, str):
            return {"file": short}
        return {"metres": short} if is_number(short) else short


class SiteSpec(Settings):
    crs: str | None = None
    boundary: ShapeSpec | None = None
    setback: Length = 0.0
    exclusions: ShapeSpec | None = None
    exclusion_buffer: Length = 0.0
    depth: DepthSpec | None = None
    min_depth: NotNegative | None = None
    max_depth: Positive | None = None


def _turn(value: object) -> float | str:
    if is_number(value):
        return float(value)
    if value not in RULES:
        raise ValueError(f"expected degrees or a rule: {unknown('rule', value, RULES)}")
    return str(value)


class TemplateSpec(PointsSpec):
    crs: str | None = None
    rotor_diameter: Size | None = None
    vacant_slots: Annotated[Whole, Field(le=limits.TURBINES)] = 0
    turn: Annotated[float | str, PlainValidator(_turn)] = "prevailing"
    origin: Point | None = None


class GridSpec(Settings):
    along: Length = "10D"
    across: Length = "5D"
    angle: Number | None = None
    offset: Point | None = None

    @model_validator(mode="after")
    def _offset_has_an_angle(self) -> Self:
        if self.offset and self.angle is None:
            raise ValueError("an offset needs an angle")
        return self


class PlacementSpec(ModeSettings):
    sources = ("candidates", "template", "grid")
    candidates: PointsSpec | None = None
    template: TemplateSpec | None = None
    grid: GridSpec | None = None


class ObjectiveSpec(ObjectiveSettings):
    name: Annotated[str, BeforeValidator(lambda name: OBJECTIVES.check(str(name)))] = "aep"


class SearchSpec(Settings):
    driver: Annotated[str, BeforeValidator(lambda name: DRIVERS.check(str(name)))] = "caco"
    runs: Annotated[Count, Field(le=1000)] = 2
    seed: Whole = 1
    refine: bool = True
    fast_path: bool = True
    time_limit: Positive | None = None
    max_iter: Count | None = None
    max_evals: Count | None = None
    pop_size: Annotated[Whole, Field(ge=2, le=20_000)] | None = None
    archive_size: Annotated[Whole, Field(ge=2, le=20_000)] | None = None
    q: Annotated[Number, Field(ge=1e-12)] | None = None
    xi: Annotated[Number, Field(ge=1e-12, le=100)] | None = None
    guide: Literal["ant", "variable"] | None = None


def _farm_name(name: str) -> str:
    if not name.strip() or not name.isprintable():
        raise ValueError("a name must be one line of text")
    return name.strip()


class FarmSpec(Settings):
    """What a farm leaves out, it takes from the study."""

    name: Annotated[str, Field(max_length=300), AfterValidator(_farm_name)] | None = None
    fixed: bool = False
    n_turbines: Annotated[Count, Field(le=limits.TURBINES)] | None = None
    turbine: TurbineSpec | None = None
    boundary: ShapeSpec | None = None
    layout: PointsSpec | None = None
    electrical: Electrical | None = None

    @model_validator(mode="after")
    def _a_fixed_farm_is_built(self) -> Self:
        if self.fixed and not self.layout:
            raise ValueError("a fixed farm needs a layout")
        return self


def _some_farm_moves(farms: list[FarmSpec]) -> list[FarmSpec]:
    if all(farm.fixed for farm in farms):
        raise ValueError("there must be a farm that is not fixed")
    return farms


def _known_format(number: int) -> int:
    if number != FORMAT:
        raise ValueError(f"this version of windcolony reads format {FORMAT}, not {number}")
    return number


class Spec(Settings):
    format: Annotated[Whole, AfterValidator(_known_format)] = FORMAT
    name: Annotated[str, Field(max_length=300)] | None = None
    notes: list[str] = Field(default_factory=list)
    sources: dict[str, str] = Field(default_factory=dict)
    n_turbines: Annotated[Count, Field(le=limits.TURBINES)] | None = None
    min_spacing: Spacing = "5D"
    max_turbulence: MaxTurbulence | None = None
    wake: Wakes = Field(default_factory=WakeSpec)
    cross_check: bool | None = None  # On unless it is false.
    objective: ObjectiveSpec = Field(default_factory=ObjectiveSpec)
    search: SearchSpec = Field(default_factory=SearchSpec)
    electrical: Electrical | None = None
    costs: Costs = Field(default_factory=Costs)
    placement: PlacementSpec = Field(default_factory=PlacementSpec)
    layout: PointsSpec | None = None
    fixed_turbines: PointsSpec | None = None
    farms: Annotated[list[FarmSpec], Field(max_length=limits.FARMS), AfterValidator(_some_farm_moves)] | None = None
    turbine: TurbineSpec | None = None
    wind: WindSpec
    site: SiteSpec = Field(default_factory=SiteSpec)

    @property
    def main_turbine(self) -> TurbineSpec:
        """The study's own, or else the first moving farm's. The wind is given at its hub."""
        turbine = self.turbine or next((farm.turbine for farm in self.farms or () if not farm.fixed), None)
        assert turbine is not None  # A study without one is refused when it is read.
        return turbine

    @property
    def wakes(self) -> list[WakeSpec]:
        """The study's wake models, be they one or several."""
        return self.wake if isinstance(self.wake, list) else [self.wake]

    @property
    def resolution(self) -> Resolution:
        return self.wakes[0].resolution

    @property
    def has_blockage(self) -> bool:
        return any(wake.blockage for wake in self.wakes)

    def plain(self) -> dict[str, Any]:
        """As lists, mappings, numbers and text."""
        return self.model_dump(mode="json", exclude_none=True, warnings=False)
