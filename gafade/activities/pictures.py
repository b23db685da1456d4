"""Pictures of a run's held-out windows."""

from collections import Counter

import numpy as np
from matplotlib.axes import Axes

from gafade.charts import drawing
from gafade.errors import InputError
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

    By default it is the subject with the median share of errors.
    """
    units, predicted = run.problem.units, _predicted(run)
    assert units.recording is not None
    rows, title = np.arange(len(units)), "Held-out predictions"
    names = units.group_names
    if names:
        wrong = np.bincount(units.group, predicted != units.label) / np.bincount(units.group)
        note = ""
        if subject is None:
            note = ", who has the median share of errors"
            subject = names[np.argsort(wrong, kind="stable")[len(names) // 2]]
        else:
            subject = str(subject)
        if subject not in names:
            raise InputError(f"The run has no subject {subject!r}. It has {', '.join(names)}.")
        rows = np.flatnonzero(units.group == names.index(subject))
        title = f"{title} for subject {subject[:24]}{note}"
    true, given, step = units.label[rows], predicted[rows], 60 * units.hours[0]
    shown = sorted(at for at, _ in Counter([*true.tolist(), *given.tolist()]).most_common(_MOST_CLASSES))
    ax = drawing.axes(ax, size_for(len(shown)))
    for label, classes, keep, colour, height in (
        ("true", true, True, "0.8", 0.8),
        ("predicted rightly", given, given == true, drawing.BLUE, 0.3),
        ("predicted wrongly", given, given != true, drawing.VERMILION, 0.5),
    ):
        for line, at in enumerate(shown):
            edges = np.flatnonzero(np.diff((classes == at) & keep, prepend=False, append=False)).reshape(-1, 2)
            bars = [(start * step, (stop - start) * step) for start, stop in edges]
            ax.broken_barh(bars, (line - height / 2, height), color=colour, lw=0.3, label=None if line else label)
    for start in np.flatnonzero(units.recording[rows][1:] != units.recording[rows][:-1])[:60] + 1:
        ax.axvline(start * step, color="0.85", lw=0.6, zorder=0)
    _class_axis(ax, [units.class_names[at] for at in shown])
    ax.set(xlim=(0, len(rows) * step), xlabel="Scored time (minutes); a thin line starts each recording")
    ax.set_title(drawing.literal(title), loc="left")
    drawing.legend(ax)
    return ax


def plot_minutes(run: Record, *, ax: Axes | None = None) -> Axes:
    """The true and the predicted minutes of each class, over all held-out windows."""
    units, predicted = run.problem.units, _predicted(run)
    true, claimed = (
        np.bincount(labels, 60 * units.hours, len(units.class_names)) for labels in (units.label, predicted)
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
