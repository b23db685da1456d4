"""The picture of a front. Labels have places of their own, above and beside the data, so that none can overlap."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation
from scipy.optimize import isotonic_regression

from gafade.charts import drawing
from gafade.charts.chart import Chart, Mark, Row
from gafade.charts.cost_axis import draw_cost_axis, place_of
from gafade.text.names import short
from gafade.text.numbers import count

SIZE, NARROW_SIZE = (8.4, 5.2), (4.0, 5.0)
_MOST_LINES = 6
_DASHES = ("-", (0, (5, 1.5)), (0, (1, 1.2)), (0, (5, 1.5, 1, 1.5)), (0, (9, 2)), (0, (2.5, 2.5)))
_COLOURS = (drawing.BLUE, drawing.GREEN, drawing.PURPLE, drawing.ORANGE, drawing.SKY, drawing.GREY)
_FAINT = "0.72"
_DATA_HEIGHT, _FLOOR, _LABEL_GAP = 0.82, 0.015, 0.115  # Shares of the axes. Above the data stand two labels.
_MANY_ROWS, _LEAST_SPAN = 60, 0.04
_NOTE_IN = 0.6


def draw_front(chart: Chart, ax: Axes | None = None) -> Axes:
    """Draw on the caller's Axes, or on new ones."""
    ax, rows = drawing.axes(ax, SIZE), chart.rows
    is_narrow = drawing.is_narrow(ax)
    draw_cost_axis(ax, [*(row.cost for row in rows), chart.everything.cost], chart.cost_label)
    lines = _lines_of(chart)
    _score_axis(ax, chart, list(lines.values()))
    size = 4.0 if len(rows) < _MANY_ROWS else 2.5
    if chart.is_held_out:
        ax.plot([row.cost for row in rows], [row.search for row in rows], "+", color=_FAINT, ms=size + 1, gid="search")
    ends, gid = [], "held-out" if chart.is_held_out else "search"
    for at, own in enumerate(lines.values()):
        look: dict[str, Any] = {"color": _COLOURS[at], "ls": _DASHES[at], "lw": 1.5 if at else 2.2}
        ends.append((_draw_line(ax, own, look, with_band=not at), own, look))
        ax.plot(*_places(own), drawing.MARKERS[at], color=_COLOURS[at], ms=size, mew=0, gid=gid)
    if others := [row for row in rows if len(row.sensors) not in lines]:
        ax.plot(*_places(others), ".", color=drawing.GREY, ms=size, gid=gid)
    keys = {}
    if chart.has_sensors and is_narrow:
        keys = {
            count(sensors, "sensor"): Line2D([], [], **look) for sensors, (*_, look) in zip(lines, ends, strict=True)
        }
    elif chart.has_sensors:
        _label_lines(ax, ends, chart.rows[chart.chosen])
    _label_mark(ax, chart.choice, "D", drawing.VERMILION, 0.865)
    _label_mark(ax, chart.everything, "*", "black", 0.94)
    _note_costs(ax, chart.cost_notes)
    _frame(ax, chart)
    _legend(ax, chart, keys)
    return ax


def places_in(ax: Axes, chart: Chart) -> np.ndarray:
    """Where each row is, as shares of the figure from its lower left. One below the axes is at their edge."""
    low, high = ax.get_ylim()
    places = [(row.cost, max(row.score, low + _FLOOR * (high - low))) for row in chart.rows]
    return (ax.transData - ax.figure.transFigure).transform(places)  # type: ignore[union-attr]


def _places(rows: Sequence[Row]) -> tuple[list[float], list[float]]:
    return [row.cost for row in rows], [row.score for row in rows]


def _lines_of(chart: Chart) -> dict[int, list[Row]]:
    """The rows of each number of sensors, the chosen first. Of very many numbers, some from the least to the most."""
    counts = sorted({len(row.sensors) for row in chart.rows})
    if len(counts) > _MOST_LINES:
        counts = [counts[at] for at in np.linspace(0, len(counts) - 1, _MOST_LINES - 1).round().astype(int)]
    counts.insert(0, len(chart.rows[chart.chosen].sensors))
    by_cost = sorted(chart.rows, key=lambda row: row.cost)
    return {sensors: [row for row in by_cost if len(row.sensors) == sensors] for sensors in counts}


def _score_axis(ax: Axes, chart: Chart, lines: Sequence[Sequence[Row]]) -> None:
    """Hopeless masks would squeeze the rest together, so the weakest rows may lie below the axis."""
    scores = np.array([row.score for row in chart.rows])
    marks = (chart.choice, chart.everything)
    needed = [value for mark in marks if mark.score is not None for value in (mark.score, *(mark.interval or ()))]
    needed += [max(row.score for row in own) for own in lines]
    needed += [bound for row in chart.rows[chart.chosen : chart.chosen + 1] for bound in row.interval or ()]
    high = max(*needed, *scores, *(max(row.search, *(row.interval or [row.search])) for row in chart.rows))
    usual = min(*needed, np.quantile(scores, 0.3), high - _LEAST_SPAN * abs(high))
    low = min(*needed, *scores[scores >= usual - 0.5 * (high - usual)])
    margin = 0.06 * (high - low) or 0.01 * abs(high) or 0.01
    low, high = low - margin, high + margin / 2
    ax.set_ylim(low, low + (high - low) / _DATA_HEIGHT)
    ax.set_yticks([tick for tick in MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high) if low <= tick <= high])
    ax.spines["left"].set_bounds(low, high)
    ax.grid(axis="y", color="0.93")
    if below := [row.cost for row in chart.rows if row.score < low]:
        edge = ax.get_xaxis_transform()
        ax.plot(below, [_FLOOR] * len(below), "v", mfc="white", color=drawing.GREY, ms=4, transform=edge, gid="below")


def rising(values: Sequence[float]) -> np.ndarray:
    """The nearest rising line. Where scores fall it takes their mean, since the best so far would be optimistic."""
    return isotonic_regression(values).x


def _draw_line(ax: Axes, rows: Sequence[Row], look: dict[str, Any], with_band: bool) -> float:
    costs, scores = _places(rows)
    ax.plot(costs, fitted := rising(scores), gid="trend", **look)
    if with_band and rows[0].interval:
        lows, highs = (rising(bounds) for bounds in zip(*(row.interval or () for row in rows), strict=True))
        ax.fill_between(costs, lows, highs, color=look["color"], alpha=0.13, lw=0)
    return float(fitted[-1])


def _label_lines(ax: Axes, ends: Sequence[tuple[float, Sequence[Row], dict[str, Any]]], chosen: Row) -> None:
    """Each line goes on thinly to the right edge, and to its label. The labels move apart as little as they must."""
    (low, high), ordered = ax.get_ylim(), sorted(ends, key=lambda end: (end[0], len(end[1][0].sensors)))
    gaps = _LABEL_GAP * np.arange(len(ordered))
    wanted = np.array([(score - low) / (high - low) for score, _, _ in ordered])
    heights = rising((wanted - gaps).tolist()).clip(0.04, 0.96 - gaps[-1]) + gaps
    for (score, rows, look), start, height in zip(ordered, wanted, heights, strict=True):
        look.update(lw=0.7, gid="leader")
        ax.plot([rows[-1].cost, ax.get_xlim()[1]], [score, score], **look)
        ax.plot([1, 1.025], [start, height], transform=ax.transAxes, clip_on=False, **look)
        best = max(rows, key=lambda row: (row is chosen, row.search))
        text = drawing.literal(f"{count(len(best.sensors), 'sensor')}\n{short(best.sensors, 24)}")
        ax.text(1.03, height, text, transform=ax.transAxes, va="center", fontsize="small")


def _label_mark(ax: Axes, mark: Mark, marker: str, colour: str, height: float) -> None:
    edge, (low, high) = ax.get_xaxis_transform(), ax.get_ylim()
    start = 0 if mark.score is None else (max(mark.interval or [mark.score]) - low) / (high - low)
    ax.plot([mark.cost] * 2, [start, height], ":", color=colour, lw=0.8, transform=edge, gid="leader")
    if mark.score is not None:
        bounds = mark.interval or [mark.score] * 2
        ax.vlines(mark.cost, bounds[0], bounds[1], color=colour, lw=1.6, zorder=4)
        size = 14 if marker == "*" else 9
        ax.plot(mark.cost, mark.score, marker, color=colour, mec="white", ms=size, zorder=5, label=f"_{mark.label}")
    across = place_of(ax, mark.cost)
    align = "left" if across < 0.3 else "center" if across < 0.65 else "right"
    weight = "bold" if marker == "D" else "normal"
    ax.text(mark.cost, height, drawing.literal(mark.label), transform=edge, ha=align, va="bottom", weight=weight)


def _note_costs(ax: Axes, notes: Sequence[tuple[float, str]]) -> None:
    last, room = -1.0, _NOTE_IN / drawing.width_in(ax)
    for cost, text in sorted(notes):
        across = place_of(ax, cost)
        if last + room < across:
            align, last = "left" if across < 0.9 else "center", across
            ax.text(across, 0.04, f" {text}", transform=ax.transAxes, ha=align, color=drawing.GREY, fontsize="small")


def _frame(ax: Axes, chart: Chart) -> None:
    width = min(72, len(chart.title) // 2 + 12) if len(chart.title) > 72 else 72  # No word alone on the second line.
    size = "medium" if drawing.is_narrow(ax) else None
    ax.set_title(drawing.literal(drawing.wrapped(ax, chart.title, width)), loc="left", fontsize=size)
    kind = "on held-out data" if chart.is_held_out else "in the search (optimistic)"
    ax.set_ylabel(drawing.literal(f"{chart.score_name} {kind}"))


def _legend(ax: Axes, chart: Chart, keys: Mapping[str, Line2D]) -> None:
    """It stands below the axis and its label. `keys` are those of lines that have no label of their own."""
    entries: dict[str, Any] = {**keys, "a row, and the trend": Line2D([], [], color="0.2", marker="o", ms=4)}
    if chart.is_held_out:
        entries["95% interval"] = Patch(color="0.85")
        entries["search score (optimistic)"] = Line2D([], [], color=_FAINT, marker="+", ls="")
    if any(line.get_gid() == "below" for line in ax.lines):
        entries["below the axis"] = Line2D([], [], color=drawing.GREY, mfc="white", marker="v", ms=4, ls="")
    below_in = 0.6 + 0.17 * ax.get_xlabel().count("\n")
    below = ScaledTranslation(0, -below_in, ax.figure.dpi_scale_trans)
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (0, 0), "bbox_transform": ax.transAxes + below}
    columns = 2 if drawing.is_narrow(ax) else len(entries)
    look: dict[str, Any] = {"borderaxespad": 0, "borderpad": 0, "columnspacing": 0.8, "handletextpad": 0.4}
    ax.legend(entries.values(), entries, ncols=columns, frameon=False, fontsize="small", **place, **look)
