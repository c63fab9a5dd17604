"""Reading a study's files, and writing their content in their place."""

import contextlib
import glob
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from windcolony.arrays import Array
from windcolony.errors import InputError, counted, unknown
from windcolony.files import limits
from windcolony.files.maps.depth import as_depth, site_nodes
from windcolony.files.maps.formats import depth_values, read_points, read_shapes
from windcolony.files.maps.shapes import Shapes
from windcolony.files.text import about
from windcolony.files.turbines.formats import read_turbine
from windcolony.files.wind.reading import read_wind
from windcolony.geometry.depth import USUAL_DEPTH_M
from windcolony.geometry.projection import (
    DEGREES,
    Frame,
    coordinate_system,
    distortion,
    is_metres,
    local_system,
    transform,
)
from windcolony.schema import SettingError, validated
from windcolony.study import inline
from windcolony.study.spec import PointsSpec, ShapeSpec, Spec, WindReading
from windcolony.turbine import Turbine, iea_15mw, package_folder
from windcolony.wind.record import WindOptions, WindRecord, record_of_table

PACKAGES = ("windcolony", "py_wake", "floris", "windIO", "optiwindnet", "turbine_models")
TURBINES = {"iea-15mw": iea_15mw}
ARRAY_CABLES = (("185 mm2", 445, 217.0, 0.128), ("630 mm2", 775, 585.0, 0.04))  # ORBIT's XLPE: A, EUR/m, ohm/km.


@contextlib.contextmanager
def under(*keys: str) -> Iterator[None]:
    """Put the study's key ahead of the input errors raised inside."""
    try:
        yield
    except SettingError:
        raise
    except InputError as error:
        raise SettingError(keys, str(error).removeprefix(f"{keys[0]}: ") if len(keys) == 1 else str(error)) from None


def wind_options(reading: WindReading, hub_height: float | None, spelling: str = "wind.{}") -> WindOptions:
    given = {key: value for key in WindReading.model_fields if (value := getattr(reading, key)) is not None}
    return WindOptions(hub_height=hub_height, spelling=spelling, **given)


def site_points(shapes: Shapes, frame: Frame) -> Array:
    """Points in a site's metres. Of a table that has both, the x and y count only if they are this site's."""
    if shapes.lon_lat is None or frame.crs is None:
        return frame.to_site(shapes.coordinates, shapes.crs)
    projected = frame.to_site(shapes.lon_lat, DEGREES)
    return shapes.coordinates if np.abs(projected - shapes.coordinates).max() < 15 else projected


def _described(record: WindRecord) -> str:
    facts = record.facts
    parts = [f"{facts['samples']:,} samples, {facts['dropped']:,} dropped"] if "samples" in facts else []
    if "start" in facts:
        parts.append(f"{facts['start'][:10]} to {facts['end'][:10]}, {counted(facts['gaps'], 'gap')}")
    parts += [f"at {facts['height']:g} m"] if facts.get("height") else []
    if "shear" in facts and facts["height"] != facts["hub_height"]:
        fitted = "" if facts["shear_r_squared"] is None else f" (fitted, R squared {facts['shear_r_squared']:.4f})"
        parts.append(f"taken to {facts['hub_height']:g} m with shear {facts['shear']:.3f}{fitted}")
    return "".join(f"; {part}" for part in parts)


class Resolver:
    """Works on a copy of the study's plain form."""

    def __init__(self, spec: Spec, folder: Path) -> None:
        self.spec, self.folder, self.plain = spec, folder, spec.plain()
        self.frame = Frame()

    def _paths(self, key: str, names: list[str] | str) -> list[Path]:
        """Names are relative to the study file, may have wildcards, or start with `package:` and a library's name."""
        names = [names] if isinstance(names, str) else names
        self.plain["sources"][key] = ", ".join(Path(name).name for name in names)
        paths = []
        for name in names:
            path = self.folder / Path(name.replace("\\", "/")).expanduser()
            if name.startswith("package:"):
                package, _, inside = name.removeprefix("package:").partition("/")
                if package not in PACKAGES:
                    raise InputError(unknown("package", package, PACKAGES))
                path = package_folder(package) / inside
            matches = sorted(glob.glob(str(path).replace("[", "[[]"))) if "*" in name and key == "wind" else []
            paths += [Path(match) for match in matches] or [path]
        return paths

    def _turbine(self) -> Turbine:
        spec = self.spec.turbine
        if spec.file is None:
            return inline.turbine_of(spec)
        if spec.file in TURBINES:
            turbine = TURBINES[spec.file]()
            if spec.rotor_diameter not in (None, turbine.rotor_diameter_m):
                raise InputError(f"{spec.file} has a rotor of {turbine.rotor_diameter_m:g} m")
            turbine = replace(turbine, hub_height_m=spec.hub_height or turbine.hub_height_m)
        elif not Path(spec.file).suffix:
            raise InputError(f"{unknown('built-in turbine', spec.file, TURBINES)}, or name a file")
        else:
            turbine = read_turbine(self._paths("turbine", spec.file)[0], spec.rotor_diameter, spec.hub_height)
        self.plain["turbine"] = inline.turbine_in_place(turbine)
        return turbine

    def _shapes(self, key: str, spec: ShapeSpec) -> list[tuple[str, Shapes]]:
        if spec.file is None:
            return [("", inline.shapes_of(spec))]
        windio_key = "boundaries" if key == "boundary" else key
        return [(str(path), read_shapes(path, windio_key)) for path in self._paths(key, spec.file)]

    def _projected(self, sources: list[tuple[str, Shapes]]) -> Shapes:
        parts, circle = [], None
        for name, shapes in sources:
            with about(name):
                system = self.frame.system_of(shapes.crs, shapes.anchors) if shapes.parts else None
                if shapes.circle and system:  # Its radius is in metres, whatever its centre is in.
                    x, y = self.frame.to_site(shapes.anchors, system)[0].tolist()
                    shapes, system = Shapes.disc(x, y, shapes.circle[2]), None
                parts += [
                    shapely.transform(part, lambda xy, s=system: self.frame.to_site(xy, s) if s else xy)
                    for part in shapes.parts
                ]
                circle = shapes.circle if len(sources) == 1 else None
        return Shapes(parts, circle=circle)

    def _read_points(self, key: str, spec: PointsSpec) -> tuple[str, Shapes]:
        if spec.file is None:
            return "", Shapes([shapely.MultiPoint(inline.points_of(spec))])
        path = self._paths(key, spec.file)[0]
        return str(path), read_points(path)

    def _site(self) -> None:
        site, plain, placement = self.spec.site, self.plain["site"], self.spec.placement
        if site.crs:
            with under("site", "crs"):
                coordinate_system(site.crs)
        if not (site.boundary or placement.candidates or placement.template):
            raise SettingError(("site", "boundary"), "this key is required, unless candidates or a template are given")
        with under(*(("site", "boundary") if site.boundary else ("placement", "candidates"))):
            sources = self._shapes("boundary", site.boundary) if site.boundary else []
            anchors = sources or (
                [self._read_points("candidates", placement.candidates)] if placement.candidates else []
            )
            if anchors and anchors[0][1].parts:
                with about(anchors[0][0]):
                    self.frame = Frame.around(anchors[0][1].anchors, anchors[0][1].crs, site.crs)
            elif site.crs:
                self.frame = Frame.around(
                    np.array([(placement.template and placement.template.origin) or (0, 0)], float), None, site.crs
                )
            if site.boundary:
                boundary = self._projected(sources)
                closed = [
                    shapely.Polygon(p.coords) if p.geom_type == "LineString" and p.is_ring else p
                    for p in boundary.parts
                ]
                parcels = [part for part in closed if part.geom_type == "Polygon"]
                if not parcels:
                    raise InputError("there is no polygon in it")
                if np.ptp(shapely.get_coordinates(parcels), axis=0).max() > 1e6:
                    raise InputError("the site is more than 1,000 km across; check its coordinates and their units")
                plain["boundary"] = inline.shapes_in_place(replace(boundary, parts=parcels))
        plain["crs"] = self.frame.crs
        if site.exclusions:
            with under("site", "exclusions"):
                plain["exclusions"] = inline.shapes_in_place(
                    self._projected(self._shapes("exclusions", site.exclusions))
                )

    def _points(self, holder: dict[str, Any], spec: PointsSpec | None, *keys: str) -> None:
        if spec:
            with under(*keys):
                name, shapes = self._read_points(keys[-1], spec)
                with about(name):
                    points = site_points(shapes, self.frame)
                    limits.require_at_most(
                        len(points), limits.CANDIDATES if len(keys) > 1 else limits.TURBINES, "points"
                    )
                holder[keys[-1]] = {"points": points.tolist()}

    def _template(self) -> None:
        """A template has its own place on earth, and only its pattern is kept."""
        if not (template := self.spec.placement.template):
            return
        with under("placement", "template"):
            name, shapes = self._read_points("template", template)
            with about(name):
                points = shapes.coordinates
                limits.require_at_most(len(points), limits.TURBINES, "points")
                if system := Frame(None, template.crs).system_of(shapes.crs, points):
                    metric = next((each for each in (template.crs, system) if each and is_metres(each)), None)
                    points = transform(points, system, metric or local_system(points, system))
            origin = template.origin and self.frame.to_site(np.array([template.origin]), None)[0].tolist()
        self.plain["placement"]["template"] |= {
            "file": None,
            "crs": None,
            "points": (points - points[0]).tolist(),
            "origin": origin,
        }

    def _extent(self) -> Any:
        if "boundary" in self.plain["site"]:
            return shapely.union_all(inline.shapes_of(validated(ShapeSpec, self.plain["site"]["boundary"])).parts)
        candidates = self.plain["placement"].get("candidates")
        return shapely.MultiPoint(candidates["points"]).convex_hull.buffer(100) if candidates else None

    def _depth(self) -> None:
        spec, extent = self.spec.site.depth, self._extent()
        if not spec or spec.file is None:
            if spec and spec.grid and self.frame.declared not in (None, self.frame.crs):
                raise InputError("a grid written in the study must be in metres; put this one in a file")
            return
        if extent is None:
            raise InputError("a depth file needs a boundary or candidates")
        xs, ys, nodes = site_nodes(extent.bounds)
        path = self._paths("depth", spec.file)[0]
        with about(path):
            depth = as_depth(
                xs, ys, nodes, depth_values(path, nodes, self.frame), shapely.contains_xy(extent, *nodes.T)
            )
        self.plain["site"]["depth"] = inline.depth_in_place(depth)

    def _wind(self, turbine: Turbine) -> None:
        spec, extent = self.spec.wind, self._extent()
        options = wind_options(spec, turbine.hub_height_m)
        if options.at is None and self.frame.crs and extent:
            longitude, latitude = transform(np.array(extent.centroid.coords), self.frame.crs, DEGREES)[0]
            options = replace(options, at=(latitude, longitude))
        if spec.file is None and spec.height is None and spec.shear is None:
            inline.climate_of(spec)
            return
        if spec.file:
            record = read_wind(self._paths("wind", spec.file), options)
            self.plain["sources"]["wind"] += _described(record)
        else:
            record = record_of_table(inline.climate_of(spec), None, options)
        self.plain["notes"] += record.warnings
        turbulence = spec.turbulence_intensity or record.turbulence_intensity or None
        self.plain["wind"] = inline.wind_in_place(record) | {
            "turbulence_intensity": turbulence,
            "hours_per_year": spec.hours_per_year,
        }

    def _places(self) -> None:
        """Single points that stand in other sections."""
        electrical = self.plain.get("electrical", {})
        holders = {
            "electrical": (electrical, ("connection", "landing")),
            "costs": (self.plain["costs"], ("port", "service_port")),
        }
        for section, (holder, keys) in holders.items():
            for key in set(keys) & holder.keys():
                with under(section, key):
                    holder[key] = self.frame.to_site(np.array([holder[key]]), None)[0].tolist()
        if "positions" in electrical.get("substations", {}):
            with under("electrical", "substations"):
                positions = self.frame.to_site(np.array(electrical["substations"]["positions"]), None)
                electrical["substations"] = {"positions": positions.tolist()}

    def _defaults(self, turbine: Turbine) -> None:
        plain, spec = self.plain, self.spec
        plain["n_turbines"] = spec.n_turbines or len(plain.get("layout", {}).get("points", ()))
        if not plain["n_turbines"]:
            raise SettingError(("n_turbines",), "this key is required, unless a layout is given")
        if spec.placement.method == "published" and "runs" not in spec.search.model_fields_set:
            plain["search"]["runs"] = 1  # Every run would try the same grids. One run shares them between the cores.
        if spec.objective.name == "lcoe" and not spec.electrical:
            per_turbine_a = turbine.rated_power_w / (math.sqrt(3) * 66e3)
            plain["electrical"] = {"cables": [
                {"name": name, "turbines": int(np.clip(amperes / per_turbine_a, 1, 20)), "resistance_ohm_per_km": ohms,
                 "cost_per_m": price * (spec.costs.per_eur or 1)}
                for name, amperes, price, ohms in ARRAY_CABLES
            ]}  # fmt: skip
            plain["notes"].append("no electrical section: one substation and two 66 kV cable types are assumed")
        if "electrical" in plain and not spec.site.depth:
            plain["notes"].append(f"no site.depth: the costs assume {USUAL_DEPTH_M:g} m of water")
        if self.frame.crs and (extent := self._extent()):
            turned = distortion(np.array(extent.centroid.coords[0]), self.frame.crs)[1]
            if abs(turned) > 0.5:
                plain["notes"].append(
                    f"wind directions are taken from the grid's north, {turned:+.1f} degrees off true north"
                )
        plain["notes"] = list(dict.fromkeys(plain["notes"]))

    def resolved(self) -> Spec:
        with under("turbine"):
            turbine = self._turbine()
        self._site()
        self._points(self.plain, self.spec.layout, "layout")
        self._points(self.plain, self.spec.fixed_turbines, "fixed_turbines")
        self._points(self.plain["placement"], self.spec.placement.candidates, "placement", "candidates")
        self._template()
        self._places()
        with under("site", "depth"):
            self._depth()
        with under("wind"):
            self._wind(turbine)
        self._defaults(turbine)
        return validated(Spec, self.plain)
