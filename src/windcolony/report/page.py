"""One offline HTML page from pictures and tables."""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from jinja2 import Environment, PackageLoader
from matplotlib.figure import Figure

import windcolony


@dataclass(frozen=True)
class Picture:
    """`source` is a data URL, so the page needs no other file."""

    source: str
    caption: str


@dataclass(frozen=True)
class Listing:
    """A table. Without a header it lists names and their values."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]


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


def render(name: str, subtitle: str, sections: list[Section], lead: Lead | None = None) -> bytes:
    environment = Environment(loader=PackageLoader("windcolony.report"), autoescape=True, trim_blocks=True)
    template = environment.get_template("base.html")
    footer = f"Made with windcolony {windcolony.__version__}."
    page = template.render(name=name, subtitle=subtitle, lead=lead, sections=sections, footer=footer)
    return page.encode(errors="replace")
