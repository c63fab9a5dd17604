"""What all plots share: colours, labels and the look of their axes."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windcolony.objectives.base import Objective

BLUE = "#0b6ba8"
ORANGE = "#e08a00"
GREEN = "#00875f"
RED = "#c0452a"
GREY = "#8a949e"
INK = "#1c2530"
PALETTE = (BLUE, ORANGE, GREEN, RED, "#9a5fb4", "#4fb0dd", GREY, INK)


def escaped(text: str) -> str:
    """Users' text, which Matplotlib must not take for mathematics."""
    return text.replace("$", r"\$")


def objective_label(goal: Objective) -> str:
    return escaped(f"{goal.label} ({goal.unit})")


def hide_top_and_right(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)


def new_figure() -> Figure:
    """A figure that pyplot knows, so that it shows in a notebook or with `plt.show()`."""
    import matplotlib.pyplot as plt  # Reports bring their own figures, and need neither pyplot nor a screen.

    return plt.figure(layout="constrained")


def styled_axes(ax: Axes | None) -> Axes:
    """The given axes, or those of a new figure, in the look of the report."""
    if ax is None:
        ax = new_figure().add_subplot()
    hide_top_and_right(ax)
    return ax
