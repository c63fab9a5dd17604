"""Limits on what users' files may hold. They are far above real use, and are checked before the work starts."""

from windcolony.errors import InputError

TEXT_BYTES = 500_000_000  # Tables, shapefiles and GeoPackages.
DOCUMENT_BYTES = 50_000_000  # YAML, JSON, XML and WKT.
GRID_BYTES = 50_000_000_000  # NetCDF, of which only a part is read, and what a zip unpacks to.
RASTER_BLOCK_CELLS = 30_000_000  # A raster is read in whole blocks, however small the site.
ROWS = 10_000_000
COLUMNS = 2_000
LINE_LETTERS = 1_000_000
WORKBOOK_CELLS = 20_000_000
ATTRIBUTES = 5_000_000  # Of all the features or rows of a map together.
FEATURE_BYTES = 50_000_000  # GDAL holds several copies of the feature that it reads.
ELEMENTS = 3_000_000  # Of XML; and GeoJSON's lists and objects.
VERTICES = 200_000
TURBINES = 5_000
FARMS = 200
CANDIDATES = 100_000
SECTORS = 720
SPEED_BINS = 500
WIND_NODES = 4_000_000  # Of a wind grid, at all its heights.
WIND_SERIES = 400  # Places whose time series are fitted.
WIND_VALUES = 100_000  # Of a field in a resolved study. A larger one is thinned.
CURVE_POINTS = 2_000
YAML_DEPTH = 40
YAML_VALUES = 3_000_000  # With aliases and includes written out.
INCLUDES = 100


def require_at_most(count: float, limit: float, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,.0f} {what} are more than the limit of {limit:,.0f}")
