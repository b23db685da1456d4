"""Pictures of a run's held-out windows."""

from collections import Counter

import numpy as np
from matplotlib.axes import Axes

from gafade.charts import drawing
from gafade.errors import InputError
from gafade.selection.problem.metrics import NO_CLASS, event_outcomes
from gafade.task.record import Record

_MOST_CLASSES = 30


def size_for(classes: int) -> drawing.Size:
    """A figure with a line for each class."""
    return 9.0, max(1.6 + 0.27 * min(classes, _MOST_CLASSES), 3.2)


def _predicted(run: Record) -> np.ndarray:
    if run.problem.units.time_s is None or not run.picks:
        raise InputError("This picture needs a run on activities, with held-out scores. Select with `window_s`.")
    return run.fold_choices(run.policy)[1]


def _class_axis(ax: Axes, names: list[str]) -> None:
    ax.set_yticks(range(len(names)), [drawing.literal(name[:28]) for name in names], fontsize="small")
    ax.set_ylim(len(names) - 0.4, -0.6)


def plot_timeline(run: Record, subject: str | None = None, *, ax: Axes | None = None) -> Axes:
    """One subject's true classes against the held-out predictions, with the recordings one after another.

    By default it is the subject with the median share of errors. For events, a mark stands for each report.
    """
    units, predicted = run.problem.units, _predicted(run)
    assert units.recording is not None
    rows, title = np.arange(len(units)), "Held-out predictions"
    names, is_right = units.group_names, predicted == units.label
    is_shown, is_error = np.ones(len(units), bool), ~is_right
    if units.event is not None:
        is_right, is_false, is_miss = event_outcomes(units, predicted)
        is_shown, is_error = units.event >= 0, is_false | is_miss
    if names:
        candidates = np.unique(units.group[is_shown])
        wrong = (np.bincount(units.group, is_error) / np.bincount(units.group))[candidates]
        note = ""
        if subject is None:
            note = ", who has the median share of errors"
            subject = names[candidates[np.argsort(wrong, kind="stable")[len(wrong) // 2]]]
        else:
            subject = str(subject)
        if subject not in names:
            raise InputError(f"The run has no subject {subject!r}. It has {', '.join(names)}.")
        rows = np.flatnonzero(units.group == names.index(subject))
        title = f"{title} for subject {subject[:24]}{note}"
    true, given, step = units.label[rows], predicted[rows], 60 * units.hours[0]
    present = Counter([*true[is_shown[rows]].tolist(), *given[given != NO_CLASS].tolist()])
    shown = sorted(at for at, _ in present.most_common(_MOST_CLASSES))
    if units.event is None and NO_CLASS in given:
        shown.append(NO_CLASS)
    ax = drawing.axes(ax, size_for(len(shown)))
    _draw_runs(ax, true, shown, step, "true", "0.8", 0.8)
    if units.event is None:
        _draw_runs(ax, np.where(is_right[rows], given, np.nan), shown, step, "predicted rightly", drawing.BLUE, 0.3)
        _draw_runs(
            ax, np.where(is_right[rows], np.nan, given), shown, step, "predicted wrongly", drawing.VERMILION, 0.5
        )
    else:
        for label, is_hit, colour, marker in (
            ("hit", True, drawing.BLUE, "o"),
            ("false", False, drawing.VERMILION, "x"),
        ):
            at = np.flatnonzero(np.isin(given, shown) & (is_right[rows] == is_hit))
            ax.plot((at + 0.5) * step, np.searchsorted(shown, given[at]), marker, color=colour, ms=4, label=label)
    for start in np.flatnonzero(units.recording[rows][1:] != units.recording[rows][:-1])[:60] + 1:
        ax.axvline(start * step, color="0.85", lw=0.6, zorder=0)
    _class_axis(ax, [(*units.class_names, "(unknown)")[at] for at in shown])
    ax.set(xlim=(0, len(rows) * step), xlabel="Scored time (minutes); a thin line starts each recording")
    ax.set_title(drawing.literal(title), loc="left")
    drawing.legend(ax)
    return ax


def _draw_runs(
    ax: Axes, classes: np.ndarray, shown: list[int], minutes: float, label: str, colour: str, height: float
) -> None:
    """A bar for each run of windows of a class that is shown. A window lasts so many minutes."""
    for line, at in enumerate(shown):
        edges = np.flatnonzero(np.diff(classes == at, prepend=False, append=False)).reshape(-1, 2)
        bars = [(start * minutes, (stop - start) * minutes) for start, stop in edges]
        ax.broken_barh(bars, (line - height / 2, height), color=colour, lw=0.3, label=None if line else label)


def plot_minutes(run: Record, *, ax: Axes | None = None) -> Axes:
    """The true and the predicted minutes of each class, over all held-out windows."""
    units, predicted = run.problem.units, _predicted(run)
    if units.event is not None:
        raise InputError("A run with `background` counts events, and not minutes. Use plot_errors or plot_timeline.")
    true, claimed = (
        np.bincount(labels[labels != NO_CLASS], minlength=len(units.class_names)) * 60 * units.hours[0]
        for labels in (units.label, predicted)
    )
    shown = np.argsort(-true, kind="stable")[:_MOST_CLASSES]
    ax = drawing.axes(ax, size_for(len(shown)))
    for label, minutes, shift, colour in (("true", true, -0.2, "0.7"), ("predicted", claimed, 0.2, drawing.BLUE)):
        bars = ax.barh(np.arange(len(shown)) + shift, minutes[shown], 0.4, color=colour, label=label)
        ax.bar_label(bars, fmt="{:,.1f}", padding=2, fontsize="x-small")
    _class_axis(ax, [units.class_names[at] for at in shown])
    ax.margins(x=0.08)
    ax.set_xlabel("Minutes")
    if len(shown) < len(true):
        ax.set_xlabel(f"Minutes; the longest {len(shown)} of {len(true)} classes")
    ax.set_title("Time per activity in the held-out windows", loc="left")
    drawing.legend(ax)
    return ax
