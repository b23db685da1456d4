"""Pictures of the search: its progress, and what it picks."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from gafade.charts import drawing
from gafade.errors import InputError
from gafade.runs.result import Result
from gafade.selection.estimator.fitted import HasFront, search_of
from gafade.selection.held_out.quality import hypervolume, worst_score
from gafade.selection.problem.front import Point

_MOST_ROWS = 24


def plot_progress(run: Result | HasFront, *, ax: Axes | None = None) -> Axes:
    """The hypervolume of the front against the masks scored. A curve that still rises asks for more evaluations.

    It takes a run or a fitted `GAFadeSelector`. The latter's scores may have any unit, so its own range is their scale.
    """
    if isinstance(run, Result):
        history, evaluations, whole = run.main.history, run.main.evaluations, run.whole
        worst = worst_score(run.problem.units)
    else:
        found, worst = search_of(run), 0.0
        history, evaluations, whole = _rescaled(found.history), found.evaluations, found.candidates.whole
    ax, (numbers, points) = drawing.axes(ax), zip(*history, strict=True)
    volumes = [hypervolume(points[: at + 1], whole, worst) for at in range(len(points))]
    ax.step([*numbers, evaluations], [*volumes, volumes[-1]], where="post", color=drawing.BLUE)
    ax.set(xscale="log", xlabel="Distinct masks scored (log scale)", ylabel="Hypervolume of the search scores")
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.xaxis.set_minor_formatter("{x:.0f}" if evaluations < 10 * numbers[0] else "")
    ax.set_title("Progress of the search on all the data", loc="left")
    ax.grid(color="0.92")
    return ax


def _rescaled(history: Sequence[tuple[int, Point]]) -> list[tuple[int, Point]]:
    scores = [point.score for _, point in history]
    span = (max(scores) - min(scores)) * 1.1 or 1
    return [(number, point._replace(score=1 - (max(scores) - point.score) / span)) for number, point in history]


def plot_picks(run: Result, *, ax: Axes | None = None) -> Axes:
    """How many outer folds chose each feature, as placement by stage by statistic. The least picked are left out."""
    chosen = [pick.point for pick in run.picks]
    if not chosen:
        raise InputError("This run has no outer folds, so there are no picks to count.")
    problem, picks = run.problem, Counter[tuple[str, tuple[int, tuple[int, str]]]]()
    for column in (column for point in chosen for column in point.mask):
        name, segment = run.task.split_feature(problem.features[column])
        picks[name, (problem.sensor_of[column], segment or (0, ""))] += 1
    totals = Counter[str]()
    for (name, _), times in picks.items():
        totals[name] += times
    rows = [name for name, _ in totals.most_common(_MOST_ROWS)]
    columns = sorted({place for name, place in picks if name in rows})
    counts = np.array([[picks[name, place] for place in columns] for name in rows])
    ax = drawing.axes(ax, picks_size(len(rows)))
    ax.set_title(f"Times picked in {len(chosen)} outer folds", loc="left")
    ax.set_yticks(range(len(rows)), map(drawing.literal, rows), fontsize="small")
    more = f" ({len(totals) - len(rows)} rarer ones left out)" if len(totals) > len(rows) else ""
    ax.set_ylabel(("Feature" if run.is_table else "Statistic") + more)
    if not run.has_sensors:
        ax.barh(range(len(rows)), counts[:, 0], color=drawing.BLUE)
        ax.set(ylim=(len(rows) - 0.5, -0.5), xlim=(0, len(chosen)), xlabel="Folds")
        ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        return ax
    ax.imshow(counts, cmap="Blues", vmin=0, vmax=len(chosen), aspect="auto")
    for row, column in zip(*np.nonzero(counts), strict=True):
        colour = "white" if counts[row, column] > 0.55 * len(chosen) else "black"
        ax.text(column, row, counts[row, column], ha="center", va="center", color=colour, fontsize="small")
    labels = [problem.sensors[sensor] + (segment and f"\n{segment}") for sensor, (_, segment) in columns]
    ax.set_xticks(
        range(len(columns)), map(drawing.literal, labels), fontsize="small", rotation=90 * (len(columns) > 12)
    )
    for at in range(1, len(columns)):
        if columns[at][0] != columns[at - 1][0]:
            ax.axvline(at - 0.5, color=drawing.GREY, lw=0.8)
    ax.set_xlabel("Sensor" if run.is_table else "Placement and " + ("segment" if run.settings.window_s else "stage"))
    return ax


def picks_size(rows: int = _MOST_ROWS) -> drawing.Size:
    """A figure tall enough for so many labels."""
    return 8.0, max(1.6 + 0.2 * rows, 3.0)
