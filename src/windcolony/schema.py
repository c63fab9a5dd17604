"""The base of all settings that users write, and their errors in plain words."""

import contextlib
from collections.abc import Iterator, Sized
from typing import Annotated, ClassVar, Self, TypeGuard, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails, PydanticCustomError

from windcolony.errors import InputError, unknown


def _no_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, not {str(value).lower()}")
    return value


def _pair(value: object) -> object:
    if isinstance(value, str) or not isinstance(value, Sized) or len(value) != 2:
        raise ValueError(f"expected two numbers such as [x, y], not {str(value)[:40]}")
    return value


Number = Annotated[float, BeforeValidator(_no_flag), Field(ge=-1e15, le=1e15)]
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Whole = Annotated[int, BeforeValidator(_no_flag), Field(ge=0)]
Count = Annotated[Whole, Field(ge=1)]
Coordinate = Annotated[Number, Field(ge=-1e9, le=1e9)]
Point = Annotated[tuple[Coordinate, Coordinate], BeforeValidator(_pair)]


class Settings(BaseModel):
    """Frozen, with no unknown keys. A key that is set to nothing takes its default."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True)

    @classmethod
    def expand(cls, short: object) -> object:
        """The mapping that a short form stands for."""
        return short

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: object) -> object:
        data = cls.expand(data)
        if not isinstance(data, dict):
            return data
        for key in data:
            if key not in cls.model_fields:
                raise PydanticCustomError("key", "{text}", {"text": unknown("key", key, cls.model_fields), "key": key})
        return {key: value for key, value in data.items() if value is not None}


class OneOf(Settings):
    """Settings that take exactly one of several forms."""

    forms: ClassVar[tuple[str, ...]]

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if sum(getattr(self, form) is not None for form in self.forms) != 1:
            raise ValueError(f"needs exactly one of: {', '.join(self.forms)}")
        return self


class SettingError(InputError):
    """An input error that knows the keys that lead to its cause."""

    def __init__(self, keys: tuple[str | int, ...], cause: str) -> None:
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys).lstrip(".")
        super().__init__(f"{path}: {cause}" if path else cause)
        self.keys = keys


@contextlib.contextmanager
def under(*keys: str | int) -> Iterator[None]:
    """Put the study's key ahead of the input errors raised inside."""
    try:
        yield
    except SettingError:
        raise
    except InputError as error:
        cause = str(error)
        if len(keys) == 1 or keys[-1:] == ("electrical",):  # Some messages name their section themselves.
            cause = cause.removeprefix(f"{keys[-1]}: ")
        raise SettingError(keys, cause) from None


def _in_plain_words(error: ErrorDetails) -> str:
    given = repr(error["input"])[:40]
    match error["type"]:
        case "missing":
            return "this key is required"
        case "key":
            return error["msg"]
        case "value_error":
            return error["msg"].removeprefix("Value error, ")
        case "model_type":
            return f"expected keys and values, not {given}"
        case "literal_error":
            quoted_choices = str(error.get("ctx", {}).get("expected", ""))  # As in: 'a', 'b' or 'c'
            return unknown("value", error["input"], quoted_choices.split("'")[1::2])
        case _:
            return f"{error['msg'].replace('Input should', 'must')}, not {given}"


Kind = TypeVar("Kind", bound=Settings)


def validated(kind: type[Kind], data: object, *above: str) -> Kind:
    """Check settings, and report the first fault. `above` are the keys that they stand under."""
    try:
        return kind.model_validate(data)
    except ValidationError as failure:
        error = failure.errors()[0]
    problem = SettingError((*above, *error["loc"]), _in_plain_words(error))
    if error["type"] == "key":  # The message names the section, but the line to show is the unknown key's.
        problem.keys = (*problem.keys, error["ctx"]["key"])
    raise problem


Numbers = list[Number]


Size = Annotated[Positive, Field(le=1000)]


def listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e15
