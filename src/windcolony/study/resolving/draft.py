"""A study while its files are being read."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import shapely

from windcolony.files.account import keeping_account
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

    @contextlib.contextmanager
    def reading(self, key: str, names: list[str], wildcards: bool = False) -> Iterator[list[Path]]:
        """The paths of the files that a key names. What they are taken to be goes into the study's `sources`."""
        shown = ", ".join(Path(name).name for name in names)
        with keeping_account() as account:
            yield [path for name in names for path in paths_of(name, self.folder, wildcards)]
        self.plain["sources"][key] = f"{shown}: {account.kind}"
        for warning in account.warnings:
            self.note(f"{shown}: {warning}")

    def note(self, text: str) -> None:
        """Tell the user of an assumption or a doubt."""
        self.plain["notes"].append(text)

    def moving_farms(self) -> list[dict[str, Any]]:
        """The plain form of each of the `farms` that is not fixed."""
        return [farm for farm in self.plain.get("farms", ()) if not farm["fixed"]]

    def lease(self, farm: dict[str, Any]) -> shapely.Geometry | None:
        """A farm's boundary, or else the study's, or else the ground round the candidates."""
        if boundary := farm.get("boundary") or self.plain["site"].get("boundary"):
            return shapely.union_all(inline.shapes_of(validated(ShapeSpec, boundary)).parts)
        if candidates := self.plain["placement"].get("candidates"):
            return shapely.MultiPoint(candidates["points"]).convex_hull.buffer(100)
        return None

    def extent(self) -> shapely.Geometry | None:
        """The leases of all moving farms. They must be in the site's metres by now."""
        leases = [lease for farm in self.moving_farms() or [{}] if (lease := self.lease(farm))]
        return shapely.union_all(leases) if len(leases) > 1 else next(iter(leases), None)
