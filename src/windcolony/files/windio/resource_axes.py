"""The variables of a windIO `wind_resource`, laid out on their dimensions."""

from dataclasses import dataclass

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.documents import numbers_at

Resource = dict[str, object]
FLOW_DIMENSIONS = ("time", "wind_direction", "wind_speed")
CLIMATE_KEYS = ("probability", "sector_probability", "weibull_a", "weibull_k", "wind_speed", "wind_direction")


def sizes_of(resource: Resource, key: str) -> dict[str, int]:
    """The dimensions that a variable names and that are longer than 1."""
    entry = resource.get(key)
    if not isinstance(entry, dict):
        return {}
    shape = np.asarray(entry.get("data")).shape
    return {name: size for name, size in zip(entry.get("dims") or [], shape) if size > 1}


def variable(resource: Resource, key: str, *dimensions: str, gaps: bool = False) -> Array:
    """A windIO variable with its dimensions in this order. Those that it lacks have length 1."""
    values = numbers_at(resource, key, None, gaps=gaps or "time" in dimensions)
    entry = resource[key]
    unnamed = [name for name in dimensions if name in FLOW_DIMENSIONS][: values.ndim]
    dims = list(entry.get("dims") or []) if isinstance(entry, dict) else unnamed
    if len(dims) != values.ndim:
        raise InputError(f"'{key}' has {values.ndim} dimensions, but its dims are {dims}")
    if others := [name for name, size in zip(dims, values.shape) if name not in dimensions and size > 1]:
        raise InputError(f"'{key}' varies by {', '.join(map(str, others))}, which is not modelled")
    places = [dimensions.index(name) if name in dimensions else len(dimensions) for name in dims]
    values = values.transpose(np.argsort(places))
    sizes = iter(values.shape)
    return values.reshape([next(sizes) if name in dims else 1 for name in dimensions])


@dataclass(frozen=True, eq=False)
class RowAxes:
    """The dimensions of place and height along which a resource varies. Each combination of them is a row."""

    resource: Resource
    sizes: dict[str, int]

    @staticmethod
    def of(resource: Resource, keys: tuple[str, ...]) -> "RowAxes":
        sizes = {name: size for key in keys for name, size in sizes_of(resource, key).items()}
        axes = RowAxes(resource, {name: size for name, size in sizes.items() if name not in FLOW_DIMENSIONS})
        limits.require_at_most(np.prod(list(axes.sizes.values()), dtype=float), limits.WIND_NODES, "wind nodes")
        explained = {name for key in ("x", "y", "height") for name in axes.dimensions_of(key)}
        if unplaced := [str(name) for name in axes.sizes if name not in explained]:
            raise InputError(
                f"the wind varies by {', '.join(unplaced)}, but no 'x', 'y' or 'height' says where that is"
            )
        return axes

    def dimensions_of(self, key: str) -> list[str]:
        """A coordinate that is a plain list runs along its own dimension, or else along the turbines."""
        entry = self.resource.get(key)
        if entry is None or isinstance(entry, dict):
            return list(sizes_of(self.resource, key))
        if key in self.sizes:
            return [key]
        return [name for name in ("wind_turbine",) if np.size(np.asarray(entry)) == self.sizes.get(name)]

    def rows(self, key: str, **flow_sizes: int) -> Array:
        """A variable by row and then by these dimensions, with NaN where it is missing."""
        sizes = self.sizes | flow_sizes
        values = variable(self.resource, key, *sizes, gaps=True)
        for (name, size), own in zip(sizes.items(), values.shape):
            if own not in (1, size):
                raise InputError(f"'{key}' has {own} values along {name}, where {size} are expected")
        return np.broadcast_to(values, tuple(sizes.values())).reshape(-1, *flow_sizes.values())

    def coordinate(self, key: str) -> Array | None:
        """Its value in each row. None if the wind does not vary along it."""
        dims = self.dimensions_of(key)
        if not dims or not set(dims) <= set(self.sizes):
            return None
        entry = self.resource[key]
        named = entry if isinstance(entry, dict) else {"data": entry, "dims": dims}
        numbers_at(self.resource, key, None)  # None may be missing.
        return RowAxes({key: named}, self.sizes).rows(key)

    @property
    def on_grid(self) -> bool:
        """Whether x and y each have a dimension of their own."""
        east, north = (set(self.dimensions_of(key)) for key in "xy")
        return not east & north and "wind_turbine" not in east | north

    @property
    def points(self) -> Points:
        east, north = self.coordinate("x"), self.coordinate("y")
        if not self.on_grid and (east is None or north is None):
            raise InputError("the wind's places need both 'x' and 'y'")
        level = np.zeros(int(np.prod(list(self.sizes.values()))))
        return np.c_[level if east is None else east, level if north is None else north]
