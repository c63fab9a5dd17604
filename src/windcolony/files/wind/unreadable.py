"""Wind formats that are known and not read, each with what to hand over in its place."""

from typing import NoReturn

from windcolony.errors import InputError
from windcolony.files.source import Source
from windcolony.wind.record import WindOptions

BY_SUFFIX = {
    (".rld", ".rwd"): "NRG's raw logger files are not read; export text from SymphoniePRO",
    (".windog",): "Windographer workbooks are not read; export a time series as text",
    (".owc", ".omwc"): "WAsP's XML wind climates are not read; save it as a .tab file",
    (".wwh",): "WAsP workspaces are not read; export a .tab or a .lib file",
    (".zph",): "ZX lidars' raw files are not read; export CSV from Waltz",
    (".ndf",): "Nomad's raw logger files are not read; export a time series as text",
    (".mat",): "MATLAB files are not read; save the series as CSV or NetCDF",
    (".parquet", ".feather", ".pkl"): "Python's table files are not read; save the table as CSV",
}
BY_START = {
    b"GRIB": "GRIB files are not read; download the data as NetCDF or CSV",
    b"BUFR": "BUFR files are not read; download the data as NetCDF or CSV",
    b"BZh": "bzip2 files are not read; unpack it, or use gzip or zip",
    b"\xfd7zXZ": "xz files are not read; unpack it, or use gzip or zip",
    b"7z\xbc\xaf": "7-Zip archives are not read; unpack it, or use gzip or zip",
}


def _reason(source: Source) -> str | None:
    for start, reason in BY_START.items():
        if source.starts_with(start):
            return reason
    return next((reason for suffixes, reason in BY_SUFFIX.items() if source.suffix in suffixes), None)


def recognises(source: Source) -> bool:
    return _reason(source) is not None


def refuse(source: Source, options: WindOptions) -> NoReturn:
    raise InputError(_reason(source))
