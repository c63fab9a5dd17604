"""One offline HTML page from pictures and tables."""

import base64
import hashlib
import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from jinja2 import Environment, PackageLoader
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import windcolony
from windcolony.arrays import Points

POINTS_AN_INCH = 72


@dataclass(frozen=True)
class Mark:
    """A point of a picture that tells its `text` when it is pointed at, and may lead to a part of the page."""

    name: str
    text: str
    target: str | None = None


@dataclass(frozen=True)
class Picture:
    """`source` is a data URL, so the page needs no other file. Its marks stand at `places`, in the units of `size`."""

    source: str
    caption: str
    size: tuple[float, float] = (0, 0)
    marks: Sequence[Mark] = ()
    places: Sequence[Sequence[float]] = ()
    zooms: bool = False


@dataclass(frozen=True)
class Listing:
    """A table. Without a header it lists names and their values."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    wide: bool = False  # It takes the page's whole width, and scrolls if it is long.
    targets: Sequence[str | None] = ()  # The part of the page that each row leads to.


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Picture | Listing]
    text: str = ""


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    unit: str


@dataclass(frozen=True)
class Lead:
    """The answer at the top of a page, ahead of its sections."""

    key_figures: list[KeyFigure]
    warnings: list[str]
    picture: Picture


@dataclass(frozen=True)
class Panel:
    """One point of a front or a sweep. `link` leads to its own file."""

    target: str
    title: str
    key_figures: list[KeyFigure]
    warnings: list[str]
    picture: Picture | None
    link: str | None


@dataclass(frozen=True)
class Choice:
    """Charts and a table of points, of which one at a time is shown. Without scripts, all are."""

    charts: list[Picture]
    table: Listing
    panels: list[Panel]
    first: str
    warnings: list[str]


def rounded(value: float) -> str:
    """About five significant digits, without an exponent."""
    magnitude = np.floor(np.log10(abs(value) + 1e-12))
    decimals = int(np.clip(4 - magnitude, 0, 3))
    return f"{value:,.{decimals}f}"


def page_figure(width_in: float = 5.2, height_in: float = 3.9) -> Figure:
    """Figures are small and sharp, so that their text stays readable on a phone."""
    return Figure((width_in, height_in), layout="compressed")


def picture(figure: Figure, caption: str) -> Picture:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=170, metadata={"Software": None})
    return Picture("data:image/png;base64," + base64.b64encode(png.getvalue()).decode(), caption)


def marked_picture(
    figure: Figure, ax: Axes, caption: str, points: Points, marks: Sequence[Mark], zooms: bool = False
) -> Picture:
    """A drawing that stays sharp at any size, with a mark at each point of `ax`."""
    svg = io.BytesIO()
    with rc_context({"svg.hashsalt": "windcolony", "svg.fonttype": "path"}):
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    width, height = figure.get_size_inches() * POINTS_AN_INCH
    right, up = (ax.transData + figure.transFigure.inverted()).transform(points).T
    places = np.c_[right * width, (1 - up) * height].round(2).tolist()
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
    return Picture(source, caption, (round(width, 2), round(height, 2)), marks, places, zooms)


def _templates() -> Environment:
    return Environment(loader=PackageLoader("windcolony.report"), autoescape=True, trim_blocks=True)


def render(
    name: str, subtitle: str, sections: list[Section], lead: Lead | None = None, choice: Choice | None = None
) -> bytes:
    """The page may run its own script and no other, and may fetch nothing."""
    templates = _templates()
    script = templates.get_template("explore.js").render()
    page = templates.get_template("base.html").render(
        name=name,
        subtitle=subtitle,
        lead=lead,
        choice=choice,
        sections=sections,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        footer=f"Made with windcolony {windcolony.__version__}.",
    )
    return page.encode(errors="replace")


def fragment(name: str, table: Listing, warnings: Sequence[str], drawing: Picture | None) -> str:
    """For a notebook's cell, where scripts and style sheets are not welcome."""
    return _templates().get_template("notebook.html").render(name=name, table=table, warnings=warnings, picture=drawing)
