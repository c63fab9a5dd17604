"""A column's heading as a name and a unit, and the names that several kinds of file share."""

import re
import unicodedata
from dataclasses import dataclass

EAST = ("x", "easting", "east", "utm_x", "x_utm")
NORTH = ("y", "northing", "north", "utm_y", "y_utm")
LONGITUDE = ("lon", "longitude", "long", "lng", "경도")
LATITUDE = ("lat", "latitude", "위도")
SPEED_NAMES = ("wind_speed", "windspeed", "speed", "ws", "wspd", "spd", "velocity", "wind", "v", "u", "풍속")
DIRECTION_NAMES = (
    "direction", "wind_direction", "winddirection", "dir", "wd", "wdir", "angle", "bearing", "풍향", "방위", "sector",
)  # fmt: skip
UNIT_SUFFIX = re.compile(
    r"(?P<name>.+?)_(?P<unit>m_s|ms|mps|m_s_1|km_h|kmh|knots|kn|kt|mph|deg|degrees|rad|pct|percent|kw|mw|w|km|ft|m)"
)


@dataclass(frozen=True)
class Column:
    """A heading as it was written, and as a name in lower case with its unit apart."""

    index: int
    heading: str
    name: str
    unit: str

    @staticmethod
    def headed(index: int, heading: str, unit: str = "") -> "Column":
        """`unit` is what the row below the heading says. A unit in the heading itself wins."""
        text = unicodedata.normalize("NFKC", heading).lower().lstrip("# ")
        # A bracket holds the unit, unless it holds a height.
        bracketed = re.findall(r"[(\[]([^)\]]*)[)\]]", text)
        units = [part for part in bracketed if not re.fullmatch(r"\s*\d[\d.]*\s*m?\s*", part)]
        for part in units:
            text = re.sub(rf"[(\[]{re.escape(part)}[)\]]", " ", text)
        name = _words(text)
        if suffixed := UNIT_SUFFIX.fullmatch(name):
            is_height = suffixed["unit"] == "m" and suffixed["name"][-1].isdigit()
            if not is_height:
                name = suffixed["name"]
                units.append(suffixed["unit"])
        return Column(index, heading, name, _words(units[-1] if units else unit.lower()))

    @property
    def spaced(self) -> "Column":
        """The column with words that were run together, as in WindSpeedMPH, set apart."""
        return Column.headed(self.index, re.sub(r"(?<=[a-z])(?=[A-Z])", "_", self.heading))


def _words(text: str) -> str:
    """Words with underscores between them. A point stays only within a number."""
    text = text.replace("%", " pct ").replace("°", " deg ")
    return re.sub(r"(?:[\W_](?<!\d\.)|\.(?!\d))+", "_", text).strip("_")
