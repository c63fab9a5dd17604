"""Changing one value of a study by its dotted key, as `--set` does."""

from collections.abc import Mapping

from windcolony.errors import InputError, unknown
from windcolony.schema import Settings
from windcolony.study.spec import Spec
from windcolony.study.wake_spec import WakeSpec


def with_override(study: Mapping[str, object], dotted_key: str, value: object) -> dict[str, object]:
    """A study's plain form with one value replaced. A number among the keys is a position in a list."""
    keys, wakes = by_position(study, dotted_key).split("."), study.get("wake")
    if keys[0] == "wake" and len(keys) > 1 and not keys[1].isdigit() and isinstance(wakes, list) and wakes:
        return {**study, "wake": _all_wakes_with(wakes, keys[1:], value)}
    return _mapping_with(study, keys, value, Spec)


def _all_wakes_with(wakes: list[object], keys: list[str], value: object) -> object:
    """A key without a position is set for every model in the list. A new `model` replaces them all."""
    if keys[0] == "options" and len(wakes) > 1:
        raise InputError(f"the study has several wake models; give one's position, as in wake.0.{'.'.join(keys)}")
    if keys[0] == "model":
        mappings = [wake for wake in wakes if isinstance(wake, dict)]
        shared = {key: item for wake in mappings for key, item in wake.items() if key != "options"}
        return _with(shared, keys, value, WakeSpec)
    return [_with(wake, keys, value, WakeSpec) for wake in wakes]


def farm_names(study: Mapping[str, object]) -> list[str]:
    """The names in a study's plain form, which has not been checked yet."""
    farms = study.get("farms")
    if not isinstance(farms, list):
        return []
    names = [farm.get("name") if isinstance(farm, dict) else None for farm in farms]
    return [str(name or f"farm {index + 1}").strip() for index, name in enumerate(names)]


def by_position(study: Mapping[str, object], dotted_key: str) -> str:
    """A key that names a farm, with the farm's position in place of its name."""
    section, _, rest = dotted_key.partition(".")
    if section != "farms" or not rest:
        return dotted_key
    names, first = farm_names(study), rest.partition(".")[0]
    if not names:
        raise InputError("the study has no list of farms")
    if first.isdigit() and int(first) < len(names):
        return dotted_key
    for index, name in sorted(enumerate(names), key=lambda each: -len(each[1])):  # A name may hold a dot.
        if f"{rest}.".lower().startswith(f"{name}.".lower()):
            return f"farms.{index}{rest[len(name) :]}"
    raise InputError(f"{unknown('farm', first, names)}; or give a position from 0 to {len(names) - 1}")


def _settings_in(annotation: object) -> type[Settings] | None:
    """The settings class inside a field's annotation, through unions and lists."""
    if isinstance(annotation, type) and issubclass(annotation, Settings):
        return annotation
    for inner in getattr(annotation, "__args__", ()):
        if kind := _settings_in(inner):
            return kind
    return None


def _with(data: object, keys: list[str], value: object, kind: type[Settings] | None) -> object:
    """Data with the value under some keys replaced. `kind` is the settings that the data stand for, if any."""
    if not keys:
        return value
    picks_an_item = isinstance(data, list) and keys[0].isdigit()
    if kind and data is not None and not picks_an_item:
        data = kind.expand(data)  # A short form is written out, so that its content stays.
    if isinstance(data, list):
        return _list_with(data, keys, value, kind)
    return _mapping_with(data if isinstance(data, dict) else {}, keys, value, kind)


def _list_with(items: list[object], keys: list[str], value: object, kind: type[Settings] | None) -> list[object]:
    key, *deeper = keys
    if not key.isdigit() or int(key) >= len(items):
        raise InputError(f"'{key}' is not a position from 0 to {len(items) - 1}")
    changed = list(items)
    changed[int(key)] = _with(items[int(key)], deeper, value, kind)
    return changed


def _mapping_with(
    data: Mapping[str, object], keys: list[str], value: object, kind: type[Settings] | None
) -> dict[str, object]:
    key, *deeper = keys
    changed = dict(data)
    forms = getattr(kind, "forms", ())
    if key in forms and value is not None:  # A new source replaces the old one.
        changed = {name: item for name, item in data.items() if name == key or name not in forms}
    field = kind.model_fields.get(key) if kind else None
    changed[key] = _with(data.get(key), deeper, value, _settings_in(field.annotation) if field else None)
    return changed
