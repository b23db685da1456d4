"""The axis of costs: a log scale, which is stretched where most costs crowd together."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

from gafade.charts import drawing
from gafade.text.numbers import amount

_NARROW_RANGE = 4  # A range of costs within this factor gets evenly spaced ticks.
# Costs crowd where the median gap between them is under this share of the mean gap, as currents at a few rates do.
_CROWDED_SHARE, _FEWEST_CROWDED = 0.15, 6
_RANK_SHARE, _MARGIN = 0.75, 0.04
_INCHES_PER_CHARACTER, _INCHES_BETWEEN = 0.085, 0.3


def draw_cost_axis(ax: Axes, costs: Sequence[float], label: str) -> None:
    """A scale that covers some costs, of which any may be zero. Its kind is added to the label."""
    distinct = np.unique(costs)
    kind = "log scale"
    if distinct[0] <= 0:
        _with_zero(ax, distinct)
    elif _are_crowded(distinct):
        _stretch(ax, distinct)
        kind = "scale stretched where rows crowd"
    else:
        _logarithmic(ax, distinct[0], distinct[-1])
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: amount(value, 4)))
    ax.xaxis.set_minor_formatter(NullFormatter())
    if drawing.is_narrow(ax):
        low, high = ax.get_xlim()
        ax.set_xticks(spaced(ax, (tick for tick in ax.get_xticks() if low <= tick <= high)))
    ax.set_xlabel(drawing.literal(drawing.wrapped(ax, f"{label} ({kind})", 100)))


def add_second_scale(
    ax: Axes, label: str, of_cost: Callable[[float], float], to_cost: Callable[[float], float]
) -> None:
    """Mark round values of something that follows from the cost, on top."""
    low, high = ax.get_xlim()
    ends = sorted([of_cost(low), of_cost(high)])
    values = _round_values(of_cost(cost) for cost in _costs_across(ax))
    values = spaced(ax, (value for value in values if ends[0] < value < ends[1]), to_cost)
    top = ax.inset_axes((0, 1, 1, 1e-6), xlim=(0, 1), yticks=[])
    top.xaxis.tick_top()
    top.xaxis.set_label_position("top")
    top.set_xticks([place_of(ax, to_cost(value)) for value in values], list(map(amount, values)))
    top.set_xlabel(label)


def place_of(ax: Axes, cost: float) -> float:
    """Where a cost lies, as a share of the axis."""
    return float((ax.transData - ax.transAxes).transform((cost, 0))[0])


def spaced(ax: Axes, values: Iterable[float], to_cost: Callable[[float], float] = float) -> list[float]:
    """Those values whose labels have room, in rising order. The earlier ones go first."""
    inches, taken = drawing.width_in(ax), dict[float, float]()
    for value in values:
        place = inches * place_of(ax, to_cost(value))
        if all(abs(place - other_place) > _room_in(value, other) for other, other_place in taken.items()):
            taken[value] = place
    return sorted(taken)


def _room_in(first: float, second: float) -> float:
    return _INCHES_BETWEEN + _INCHES_PER_CHARACTER * (len(amount(first, 4)) + len(amount(second, 4))) / 2


def _costs_across(ax: Axes) -> list[float]:
    places = np.column_stack([np.linspace(0, 1, 60), np.zeros(60)])
    return (ax.transAxes - ax.transData).transform(places)[:, 0].tolist()


def _round_values(values: Iterable[float]) -> list[float]:
    """The values rounded to one figure, then to two, and then to three."""
    exact = list(values)
    return list(dict.fromkeys(float(f"{value:.{figures}g}") for figures in (1, 2, 3) for value in exact))


def _are_crowded(costs: np.ndarray) -> bool:
    gaps = np.diff(np.log(costs))
    return len(costs) >= _FEWEST_CROWDED and bool(np.median(gaps) < _CROWDED_SHARE * gaps.mean())


def _stretch(ax: Axes, costs: np.ndarray) -> None:
    """A cost's place is mostly that of its rank, and partly that of its logarithm."""
    by_logarithm = np.log(costs / costs[0]) / np.log(costs[-1] / costs[0])
    places = _RANK_SHARE * np.linspace(0, 1, len(costs)) + (1 - _RANK_SHARE) * by_logarithm
    knots = np.array([0.995 * costs[0], *costs, 1.005 * costs[-1]])
    places = np.array([-_MARGIN, *places, 1 + _MARGIN])
    ax.set_xscale(
        "function", functions=(partial(np.interp, xp=knots, fp=places), partial(np.interp, xp=places, fp=knots))
    )
    ax.set_xlim(knots[0], knots[-1])
    ax.set_xticks(spaced(ax, (cost for cost in _round_values(_costs_across(ax)) if knots[0] <= cost <= knots[-1])))
    ax.xaxis.set_minor_locator(NullLocator())


def _logarithmic(ax: Axes, least: float, most: float) -> None:
    margin = _margin_of(least, most)
    ax.set(xscale="log", xlim=(least / margin, most * margin))
    if most < _NARROW_RANGE * least:
        ax.xaxis.set_major_locator(MaxNLocator(5))
    elif most < 25 * least:
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    elif most < 500 * least:
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 3)))


def _with_zero(ax: Axes, costs: np.ndarray) -> None:
    least, most = min(costs[costs > 0], default=1), costs[-1] or 1
    ax.set_xscale("symlog", linthresh=least)
    ax.set_xlim(-0.1 * least, 1.1 * most * _margin_of(least, most))


def _margin_of(least: float, most: float) -> float:
    return max((most / least) ** _MARGIN, 1.01)
