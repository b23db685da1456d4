"""What all plots share."""

import io
import textwrap
from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, GREY = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#666666",
)  # fmt: skip
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, GREY)
MARKERS = "os^vPX<>ph"
Size = tuple[float, float]
SIZE = (8.0, 4.8)
_NARROW_IN, _NARROW_CHARACTERS = 3.5, 44


def axes(ax: Axes | None, size: Size = SIZE) -> Axes:
    """The caller's Axes, or new ones that a notebook will show."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    return ax


def width_in(ax: Axes) -> float:
    """About how many inches wide some Axes are."""
    return float(ax.bbox.width / ax.figure.dpi)


def is_narrow(ax: Axes) -> bool:
    """Whether some Axes have no room for labels beside them, as on a phone."""
    return width_in(ax) < _NARROW_IN


def wrapped(ax: Axes, text: str, width: int) -> str:
    """A text in lines of so many characters, or of as many as fit narrow Axes."""
    return textwrap.fill(text, _NARROW_CHARACTERS if is_narrow(ax) else width)


def legend(ax: Axes, spacing: float | None = None) -> None:
    """A legend beside the Axes, where it covers no data."""
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small", labelspacing=spacing)


def literal(text: str) -> str:
    """A user's text, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def png(draw: Callable[[Axes], object], size: Size = SIZE, dpi: int = 130) -> bytes:
    """Draw on a figure that pyplot never sees, so that no window opens and no notebook shows it."""
    figure = Figure(figsize=size, layout="constrained")
    draw(figure.subplots())
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=dpi, metadata={"Software": None})
    return image.getvalue()
