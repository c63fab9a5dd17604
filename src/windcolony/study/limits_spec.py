"""A study's keys `min_spacing` and `max_turbulence`."""

from typing import Annotated, Self

from pydantic import BeforeValidator, TypeAdapter, model_validator

from windcolony.energy.turbulence import reference_intensity
from windcolony.placement.modes import Length, in_metres
from windcolony.schema import Number, Settings


class EllipseSpec(Settings):
    """The least spacing along a bearing and across it. A resolved study has the bearing."""

    along: Length
    across: Length
    bearing: Number | None = None

    @classmethod
    def expand(cls, short: object) -> object:
        """A plain spacing is a circle, of which `--set` may change one axis."""
        return {"along": short, "across": short} if isinstance(short, str | int | float) else short

    @model_validator(mode="after")
    def _has_two_axes(self) -> Self:
        if not (in_metres(self.along, 1.0) and in_metres(self.across, 1.0)):
            raise ValueError("along and across must both be above zero")
        return self


def _spacing(given: object) -> object:
    if isinstance(given, dict | EllipseSpec):
        return EllipseSpec.model_validate(given)
    return TypeAdapter(Length).validate_python(given)


def _class_or_intensity(given: object) -> str | float:
    intensity = reference_intensity(given)
    return given.strip().upper() if isinstance(given, str) else intensity


Spacing = Annotated[EllipseSpec | float | str, BeforeValidator(_spacing)]
MaxTurbulence = Annotated[float | str, BeforeValidator(_class_or_intensity)]
