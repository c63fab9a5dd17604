"""From a name or a path to a study."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from windcolony.errors import InputError, unknown
from windcolony.files.text import about
from windcolony.files.windio.system import is_windio
from windcolony.files.yaml_io import line_of, read_yaml
from windcolony.schema import SettingError, Settings, validated
from windcolony.study.cases import built_in_cases
from windcolony.study.resolve import Resolver, wind_options
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.spec import Spec, WindReading
from windcolony.study.windio_study import study_of_windio

Built = TypeVar("Built", bound=ResolvedStudy)


def _settings_in(annotation: Any) -> type[Settings] | None:
    """The settings class inside a field's annotation, through unions and lists."""
    if isinstance(annotation, type) and issubclass(annotation, Settings):
        return annotation
    return next(filter(None, map(_settings_in, getattr(annotation, "__args__", ()))), None)


def _with(data: Any, keys: list[str], value: Any, kind: type[Settings] | None) -> Any:
    """Data with one value replaced. Short forms on the way are written out, so that their content stays."""
    if not keys:
        return value
    data = (
        kind.expand(data) if kind and data is not None and not (isinstance(data, list) and keys[0].isdigit()) else data
    )
    if isinstance(data, list):
        if not keys[0].isdigit() or int(keys[0]) >= len(data):
            raise InputError(f"'{keys[0]}' is not a position from 0 to {len(data) - 1}")
        return [
            _with(item, keys[1:], value, kind) if index == int(keys[0]) else item for index, item in enumerate(data)
        ]
    data = dict(data) if isinstance(data, dict) else {}
    forms = getattr(kind, "forms", ())
    if keys[0] in forms and value is not None:  # A new source replaces the old one.
        data = {key: item for key, item in data.items() if key == keys[0] or key not in forms}
    field = kind.model_fields.get(keys[0]) if kind else None
    return data | {
        keys[0]: _with(data.get(keys[0]), keys[1:], value, _settings_in(field.annotation) if field else None)
    }


def _locate(name_or_path: str | os.PathLike[str]) -> Path:
    cases, path = built_in_cases(), Path(name_or_path)
    if str(name_or_path) in cases and not path.is_file():
        return cases[str(name_or_path)]
    if not path.suffix and not path.exists():
        raise InputError(f"no such file, and {unknown('case', name_or_path, cases)}")
    return path / "study.yaml" if (path / "study.yaml").is_file() else path


def read_study(name_or_path: str | os.PathLike[str], overrides: Mapping[str, object], kind: type[Built]) -> Built:
    """Read a study with all its files into a `kind`. Errors name the file, and the line or the override."""
    path, changes = _locate(name_or_path), dict(overrides)
    data = read_yaml(path)
    windio = is_windio(data)
    try:
        if windio:
            reading = {
                key[5:]: changes.pop(key)
                for key in list(changes)
                if key[:5] == "wind." and key[5:] in WindReading.model_fields
            }
            data = study_of_windio(data, wind_options(validated(WindReading, reading, "wind"), None))
        for key, value in changes.items():
            with about(f"--set {key}"):
                data = _with(data, key.split("."), value, Spec)
        resolver = Resolver(validated(Spec, {"name": path.stem} | data), path.parent)
        return kind(resolver.resolved(), resolver.frame)
    except SettingError as error:
        dotted = ".".join(map(str, error.keys))
        changed = next(
            (key for key in changes if f"{dotted}.".startswith(f"{key}.") or key.startswith(f"{dotted}.")), None
        )
        line = None if windio or changed else line_of(path, error.keys)
        place = f", with --set {changed}" if changed else f", line {line}" if line else ""
        raise InputError(f"{name_or_path}{place}: {error}") from None
    except InputError as error:
        raise InputError(f"{name_or_path}: {error}") from None
