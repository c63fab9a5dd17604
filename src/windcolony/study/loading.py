"""From a name or a path to a study."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from windcolony.errors import InputError, unknown
from windcolony.files.text import about
from windcolony.files.windio.system import is_windio
from windcolony.files.yaml_io import line_of, read_yaml
from windcolony.schema import SettingError, validated
from windcolony.study.cases import built_in_cases
from windcolony.study.overrides import by_position, farm_names, with_override
from windcolony.study.resolve import resolve
from windcolony.study.resolved import Origin, ResolvedStudy
from windcolony.study.resolving.wind import wind_options
from windcolony.study.spec import Spec
from windcolony.study.wind_spec import WindReading
from windcolony.study.windio_study import study_of_windio, without_answered_notes

Built = TypeVar("Built", bound=ResolvedStudy)


def _locate(name_or_path: str | os.PathLike[str]) -> Path:
    """The file of a built-in case, the file that is named, or the study in a result folder."""
    cases = built_in_cases()
    path = Path(name_or_path)
    if str(name_or_path) in cases and not path.is_file():
        return cases[str(name_or_path)]
    if not path.suffix and not path.exists():
        raise InputError(f"no such file, and {unknown('case', name_or_path, cases)}")
    if (path / "study.yaml").is_file():
        return path / "study.yaml"
    return path


def _pop_wind_reading(overrides: dict[str, object]) -> WindReading:
    """Take out the overrides that say how to read the wind. A windIO file needs them before it is a study."""
    reading = {}
    for dotted_key in list(overrides):
        section, _, key = dotted_key.partition(".")
        if section == "wind" and key in WindReading.model_fields:
            reading[key] = overrides.pop(dotted_key)
    return validated(WindReading, reading, "wind")


def _override_behind(error: SettingError, typed_keys: Mapping[str, str]) -> str | None:
    """The first override that is at the faulty key, above it or below it, as it was typed."""
    faulty = ".".join(map(str, error.keys))
    for key, typed in typed_keys.items():
        if f"{faulty}.".startswith(f"{key}.") or key.startswith(f"{faulty}."):
            return typed
    return None


def read_study(name_or_path: str | os.PathLike[str], overrides: Mapping[str, object], kind: type[Built]) -> Built:
    """Read a study with all its files into a `kind`. Errors name the file, and the line or the override."""
    path = _locate(name_or_path)
    changes = dict(overrides)
    data = read_yaml(path)
    windio = is_windio(data)
    typed_keys = {}
    try:
        if windio:
            data = study_of_windio(path, data, wind_options(_pop_wind_reading(changes), None))
        for key, value in changes.items():
            with about(f"--set {key}"):
                typed_keys[by_position(data, key)] = key
                data = with_override(data, key, value)
        if windio:
            data = without_answered_notes(data, changes)
        spec, frame = resolve(validated(Spec, {"name": path.stem} | data), path.parent)
        study = kind(spec, frame)
        study.origin = Origin(path.absolute(), dict(overrides))
        return study
    except SettingError as error:
        place = ""
        if override := _override_behind(error, typed_keys):
            place = f", with --set {override}"
        elif not windio and (line := line_of(path, error.keys)):
            place = f", line {line}"
        match error.keys:
            case ("farms", int(index), *_) if index < len(farm_names(data)):
                place += f", farm '{farm_names(data)[index]}'"
        raise InputError(f"{name_or_path}{place}: {error}") from None
    except InputError as error:
        raise InputError(f"{name_or_path}: {error}") from None
