"""Opening NetCDF files."""

import contextlib
import mmap
import sys
import warnings
from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.text import read_bytes

if TYPE_CHECKING:
    import xarray

ON_WINDOWS = sys.platform == "win32"


def is_netcdf(path: Path) -> bool:
    return read_bytes(path, limits.GRID_BYTES, 4) in (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")


@contextlib.contextmanager
def _opened(path: Path) -> Iterator["xarray.Dataset"]:
    """On Windows, the netCDF library may not find a path outside ASCII. There it gets the file mapped into memory."""
    import netCDF4
    import xarray

    if str(path).isascii() or not ON_WINDOWS:
        with xarray.open_dataset(path, engine="netcdf4") as dataset:
            yield dataset
        return
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as memory:
        store = xarray.backends.NetCDF4DataStore(netCDF4.Dataset("mapped.nc", memory=memory))
        with xarray.open_dataset(store) as dataset:
            yield dataset


@contextlib.contextmanager
def open_netcdf(path: Path) -> Iterator["xarray.Dataset"]:
    """A dataset whose values are read only when they are asked for."""
    if not is_netcdf(path):
        raise InputError("this is not a NetCDF file")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with _opened(path.resolve()) as dataset:
                yield dataset
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, OverflowError) as error:
        raise InputError(f"the NetCDF file is damaged or incomplete ({str(error).splitlines()[0][:100]})") from None


def find_variable(dataset: "xarray.Dataset", *names: str) -> "xarray.DataArray | None":
    """The variable or coordinate with the first of these names that there is, in capitals or not."""
    spellings = {str(name).lower(): name for name in dataset.variables}
    for name in names:
        if name in spellings:
            return dataset[spellings[name]]
    return None


def as_mapping(path: Path) -> dict[Hashable, object]:
    """A dataset as windIO includes it: coordinates as arrays, and variables as `data` with `dims`."""
    with open_netcdf(path) as dataset:
        limits.require_at_most(sum(each.size for each in dataset.variables.values()), 20 * limits.ROWS, "values")
        variables = {name: {"data": each.values, "dims": list(each.dims)} for name, each in dataset.data_vars.items()}
        coordinates = {name: each.values for name, each in dataset.coords.items()}
        return {**coordinates, **variables}
