"""A study while its files are being read."""

from pathlib import Path
from typing import Any

import shapely

from windcolony.geometry.projection import Frame
from windcolony.schema import validated
from windcolony.study import inline
from windcolony.study.resolving.paths import paths_of
from windcolony.study.spec import ShapeSpec, Spec


class Draft:
    """`spec` is the study as the user wrote it, and `plain` the copy that each step writes its part into."""

    def __init__(self, spec: Spec, folder: Path) -> None:
        self.spec = spec
        self.folder = folder
        self.plain: dict[str, Any] = spec.plain()
        self.frame = Frame()  # Until the site's step has chosen one.

    def files(self, key: str, names: list[str], wildcards: bool = False) -> list[Path]:
        """The paths of the files that a key names. The names go into the study's `sources`."""
        self.plain["sources"][key] = ", ".join(Path(name).name for name in names)
        return [path for name in names for path in paths_of(name, self.folder, wildcards)]

    def file(self, key: str, name: str) -> Path:
        """As `files`, for a key that names just one."""
        return self.files(key, [name])[0]

    def note(self, text: str) -> None:
        """Tell the user of an assumption or a doubt."""
        self.plain["notes"].append(text)

    def extent(self) -> shapely.Geometry | None:
        """The boundary, or else the ground round the candidates. Both must be in the site's metres by now."""
        if "boundary" in self.plain["site"]:
            boundary = validated(ShapeSpec, self.plain["site"]["boundary"])
            return shapely.union_all(inline.shapes_of(boundary).parts)
        if candidates := self.plain["placement"].get("candidates"):
            return shapely.MultiPoint(candidates["points"]).convex_hull.buffer(100)
        return None
