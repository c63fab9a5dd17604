"""From the file names in a study to paths."""

import glob
from pathlib import Path

from windcolony.errors import InputError, unknown
from windcolony.turbine import package_folder

PACKAGES = ("windcolony", "py_wake", "floris", "windIO", "optiwindnet", "turbine_models")


def _path_of(name: str, folder: Path) -> Path:
    if not name.startswith("package:"):
        return folder / Path(name.replace("\\", "/")).expanduser()
    package, _, inside = name.removeprefix("package:").partition("/")
    if package not in PACKAGES:
        raise InputError(unknown("package", package, PACKAGES))
    return package_folder(package) / inside


def paths_of(name: str, folder: Path, wildcards: bool) -> list[Path]:
    """A name is relative to the study file's folder, or starts with `package:` and a library's name."""
    path = _path_of(name, folder)
    if wildcards and "*" in name:
        pattern = str(path).replace("[", "[[]")  # Brackets in a name stand for themselves.
        if matches := sorted(glob.glob(pattern)):
            return [Path(match) for match in matches]
    return [path]
