"""One offline HTML page from pictures and tables."""

import base64
import io
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader
from matplotlib.figure import Figure

import windcolony


class Picture(NamedTuple):
    source: str
    caption: str


class Listing(NamedTuple):
    """A table. Without a header it lists names and their values."""

    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


class Section(NamedTuple):
    title: str
    parts: list[Picture | Listing]
    text: str = ""


def picture(draw: Callable[[Figure], object], caption: str, size_in: tuple[float, float] = (5.2, 3.9)) -> Picture:
    """Figures are small and sharp, so that their text stays readable on a phone."""
    figure, data = Figure(size_in, layout="compressed"), io.BytesIO()
    draw(figure)
    figure.savefig(data, format="png", dpi=170, metadata={"Software": None})
    return Picture("data:image/png;base64," + base64.b64encode(data.getvalue()).decode(), caption)


def render(name: str, subtitle: str, sections: list[Section], **lead: Any) -> bytes:
    environment = Environment(loader=PackageLoader("windcolony.report"), autoescape=True, trim_blocks=True)
    footer = f"Made with windcolony {windcolony.__version__}."
    page = environment.get_template("base.html").render(
        name=name, subtitle=subtitle, sections=sections, footer=footer, **lead
    )
    return page.encode(errors="replace")
