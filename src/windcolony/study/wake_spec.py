"""A study's section `wake`: one wake model, or a list of them whose mean counts."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, model_validator

from windcolony.energy.catalog import BLOCKAGE_MODELS, check_name
from windcolony.errors import unknown
from windcolony.schema import Settings, is_number
from windcolony.wind.climate import Resolution

MOST_MODELS = 8


def _blockage_model(given: object) -> str | None:
    if isinstance(given, bool):
        return next(iter(BLOCKAGE_MODELS)) if given else None
    name = str(given).removeprefix("pywake:")
    if name not in BLOCKAGE_MODELS:
        raise ValueError(f"expected true, false or a model: {unknown('blockage model', name, BLOCKAGE_MODELS)}")
    return name


class WakeSpec(Settings):
    model: Annotated[str, AfterValidator(check_name)] = "park"
    resolution: Resolution = "fine"
    options: dict[str, Any] = Field(default_factory=dict)
    blockage: Annotated[str | None, BeforeValidator(_blockage_model)] = None

    @classmethod
    def expand(cls, short: object) -> object:
        return {"model": short} if isinstance(short, str) else short

    @model_validator(mode="after")
    def _options_are_numbers(self) -> Self:
        for name, value in self.options.items():
            values = value if isinstance(value, list) else [value]
            if not all(is_number(each) or isinstance(each, bool) for each in values):
                raise ValueError(f"the option {name} must be a number, a list of numbers, true or false")
        return self


def _one_or_several(given: object) -> WakeSpec | list[WakeSpec]:
    """A resolution that one model states holds for all. A list of one is that model."""
    if isinstance(given, dict) and isinstance(given.get("model"), list):
        given = [given | {"model": name} for name in given["model"]]
    if not isinstance(given, list):
        return WakeSpec.model_validate(given)
    if not 1 <= len(given) <= MOST_MODELS:
        raise ValueError(f"a list needs 1 to {MOST_MODELS} wake models, not {len(given)}")
    wakes = TypeAdapter(list[WakeSpec]).validate_python(given)
    stated = sorted({wake.resolution for wake in wakes if "resolution" in wake.model_fields_set})
    if len(stated) > 1:
        raise ValueError(f"the models share one resolution, but they give {' and '.join(stated)}")
    if stated:
        wakes = [wake.model_copy(update={"resolution": stated[0]}) for wake in wakes]
    return wakes if len(wakes) > 1 else wakes[0]


Wakes = Annotated[WakeSpec | list[WakeSpec], BeforeValidator(_one_or_several)]


def distinct_names(wakes: Sequence[WakeSpec]) -> list[str]:
    """Each model's name. One that comes again is numbered: noj, noj (2)."""
    names = [wake.model for wake in wakes]
    repeats = [names[:index].count(name) for index, name in enumerate(names)]
    return [f"{name} ({before + 1})" if before else name for name, before in zip(names, repeats)]
