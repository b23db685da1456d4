"""Pictures of a quantity's held-out predictions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from gafade.charts import drawing
from gafade.numerics.bins import evenly_spaced
from gafade.runs.result import Result

_MOST_POINTS = 5000


def draw_predictions(run: Result, ax: Axes | None) -> Axes:
    """Predicted against true, on equal scales."""
    true, predicted = run.problem.units.label, run.fold_choices(run.policy)[1]
    rows = evenly_spaced(np.arange(len(true)), min(len(true), _MOST_POINTS))
    ax, name = drawing.axes(ax), (run.data.get("label_column") or "value")[:40]
    label = "a row" if len(rows) == len(true) else f"{len(rows):,} of the\n{len(true):,} rows"
    opacity = 0.7 if len(rows) < 500 else 0.3
    ax.plot(true[rows], predicted[rows], "o", color=drawing.BLUE, ms=3.5, mew=0, alpha=opacity, label=label)
    ends = [min(true.min(), predicted[rows].min()), max(true.max(), predicted[rows].max())]
    ax.plot(ends, ends, color=drawing.VERMILION, lw=1.2, label="no error")
    ax.set(xlabel=drawing.literal(f"True {name}"), ylabel=drawing.literal(f"Predicted {name}"), aspect="equal")
    ax.set_title("Held-out predictions", loc="left")
    ax.grid(color="0.92")
    drawing.legend(ax)
    return ax


def draw_subject_errors(scores: Mapping[str, Any], most: int, ax: Axes | None) -> Axes:
    """The mean absolute error of the subjects who have the highest."""
    ax, subjects = drawing.axes(ax), scores["by_subject"]
    shown = sorted(subjects, key=lambda subject: -subject["mae"])[:most]
    ax.axhline(scores["mae"], color=drawing.VERMILION, lw=1.2, label=f"over all: {scores['mae']:.4g}")
    ax.plot([subject["mae"] for subject in shown], "o", color=drawing.BLUE, label="one subject")
    labels = [drawing.literal(f"{subject['subject'][:20]} ({subject['rows']})") for subject in shown]
    ax.set_xticks(range(len(shown)), labels, rotation=90, fontsize="small")
    note = f"; the highest {len(shown)} of {len(subjects)}" if len(shown) < len(subjects) else ""
    ax.set(xlabel=f"Subject (rows){note}", ylabel="Held-out mean absolute error", ylim=(0, None))
    ax.set_title("Errors by subject", loc="left")
    ax.grid(color="0.92")
    drawing.legend(ax)
    return ax
