"""What all plots share."""

import io
from collections.abc import Callable, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from gafade.text.numbers import amount

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, GREY = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#666666",
)  # fmt: skip
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, GREY)
MARKERS = "os^vPX<>ph"
Size = tuple[float, float]
SIZE = (8.0, 4.8)
NARROW = 4  # A range of costs within this factor gets evenly spaced ticks.


def axes(ax: Axes | None, size: Size = SIZE) -> Axes:
    """The caller's Axes, or new ones that a notebook will show."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    return ax


def cost_axis(ax: Axes, costs: Sequence[float]) -> None:
    """A log scale that covers some costs, of which any may be zero."""
    least, most = min((cost for cost in costs if cost), default=1), max(costs) or 1
    margin = max((most / least) ** 0.04, 1.01)
    if min(costs) > 0:
        ax.set(xscale="log", xlim=(least / margin, most * margin))
        by_decades = LogLocator(subs=(1, 2, 5) if most < 25 * least else (1, 3) if most < 500 * least else (1,))
        ax.xaxis.set_major_locator(MaxNLocator(5) if most < NARROW * least else by_decades)
    else:
        ax.set_xscale("symlog", linthresh=least)
        ax.set_xlim(-0.1 * least, 1.1 * most * margin)
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value, 4)))
    ax.xaxis.set_minor_formatter(NullFormatter())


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
