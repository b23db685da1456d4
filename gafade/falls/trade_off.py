"""The picture of held-out recall against false alarms."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from gafade.charts import drawing
from gafade.detectors.alarms import false_alarm_rate, hours_to_show
from gafade.errors import InputError
from gafade.task.fold_logits import is_rated
from gafade.task.record import Record
from gafade.text.numbers import amount, count

_LOWEST_RECALL = 0.5


class TradeOff(NamedTuple):
    """The `recall` at each number of `alarms` in so many `hours`, and the `chosen` detector's pair of them."""

    alarms: np.ndarray
    recall: np.ndarray
    hours: float
    chosen: tuple[int, float]


def has_trade_off(run: Record) -> bool:
    """Whether a run has held-out subjects, and has kept what each fold's classifier needs."""
    return not run.is_table and run.version != "0.1.0" and bool(run.picks)


def trade_off(run: Record) -> TradeOff:
    """Move every fold's threshold by the same amount, and count on the held-out subjects."""
    (chosen, outputs) = run.fold_choices(run.policy)
    units = run.problem.units
    highest = np.full(len(units), -np.inf)
    rated = is_rated(units)
    alarms = []
    for pick, fold in zip(chosen, run.folds(), strict=True):
        logits, unit = run.logits.held_out(pick.point.mask, fold.tested)
        margins = logits - pick.cut
        np.maximum.at(highest, unit, margins)
        alarms.append(margins[rated[unit]])
    falls = np.sort(highest[units.label])
    negatives = np.sort(np.concatenate(alarms))
    cuts = np.unique(falls[falls > -np.inf])[::-1]  # Each finds one more fall.
    hits, raised = (len(values) - np.searchsorted(values, cuts) for values in (falls, negatives))
    chosen_point = int(outputs[rated].sum()), float((outputs[units.label] > 0).mean())
    return TradeOff(
        np.append(0, raised), np.append(0, hits / len(falls)), float(units.hours[rated].sum()), chosen_point
    )


def plot_false_alarms(run: Record, *, ax: Axes | None = None) -> Axes:
    """Held-out recall against false alarms per 24 hours as the decision threshold moves, and the run's own point."""
    if not has_trade_off(run):
        raise InputError("This picture needs a run on recordings with held-out subjects, by gafade 0.2 or later.")
    curve, ax = trade_off(run), drawing.axes(ax)
    one = 24 / curve.hours
    chosen_rate = false_alarm_rate(curve.chosen[0], curve.hours)
    limit = run.policy.max_false_alarms
    most = max(10 * chosen_rate["interval"][1], 2 * (limit or 0))
    ax.set_xscale("symlog", linthresh=one, linscale=0.4)
    ax.step(
        [*one * curve.alarms, most],
        [*curve.recall, curve.recall[-1]],
        where="post",
        color=drawing.BLUE,
        label="any threshold",
    )
    reach = np.abs(np.subtract(chosen_rate["interval"], chosen_rate["per_24_hours"]))[:, None]
    label = f"this detector: {count(chosen_rate['alarms'], 'false alarm')},\nwith the 95% interval"
    ax.errorbar(
        chosen_rate["per_24_hours"],
        curve.chosen[1],
        xerr=reach,
        fmt="o",
        color=drawing.VERMILION,
        capsize=3,
        label=label,
    )
    ax.axvspan(0, hours_to_show(1) / curve.hours, color="0.93", zorder=0, label="too low to show\nin these hours")
    if limit is not None:
        ax.axvline(limit, color=drawing.GREY, ls="--", label=f"the limit: {limit:g}")
    lowest = min(max(curve.recall[curve.alarms == 0].max(), _LOWEST_RECALL), curve.chosen[1])
    margin = max(0.1 * (1 - lowest), 0.003)
    ax.set(xlim=(-0.2 * one, most), ylim=(lowest - margin, 1 + margin), ylabel="Held-out recall")
    ax.xaxis.set_major_formatter(lambda value, _: amount(value))
    if run.problem.units.is_daily_life.any():
        basis = "daily life"
    else:
        basis = "labelled daily activities"
    ax.set_xlabel(f"False alarms per 24 hours, from {amount(curve.hours)} hours of {basis} (log scale)")
    ax.set_title("Recall against false alarms", loc="left")
    ax.grid(color="0.88")
    drawing.legend(ax)
    return ax
