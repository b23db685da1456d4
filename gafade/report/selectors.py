"""The picture of a comparison: the trend of each selector's held-out score within a cost, with any sensors."""

from typing import Any

from matplotlib.axes import Axes

from gafade.charts import drawing
from gafade.charts.cost_axis import draw_cost_axis
from gafade.charts.picture import rising
from gafade.runs.result import Result
from gafade.selection.held_out.work import OURS
from gafade.selection.search.baselines import PUBLISHED_SIZE
from gafade.task.summary import headline_of

_SCORE_SPAN = 0.12
_DASHES = ("-", "--", ":", "-.")


def draw_selectors(run: Result, ax: Axes | None, cost_label: str, score_name: str) -> Axes:
    """The scale covers the useful part of the fronts."""
    ax, rows = drawing.axes(ax), {row["selector"]: row for row in run.compared}
    swept = [name for name in rows if name not in (OURS, "all") and not name.endswith(f"-k{PUBLISHED_SIZE}")]
    all_costs, all_scores, shown = [run.everything.cost], list[float](), []
    for at, name in enumerate([OURS, *swept]):
        costs, scores = run.held_out_by_cost(run.policy, name)
        scores = rising(scores.tolist())
        colour = drawing.BLUE if name == OURS else drawing.COLOURS[(at - 1) % 5 + 1]
        line: dict[str, Any] = {"lw": 2.4, "zorder": 4} if name == OURS else {"lw": 1, "ls": _DASHES[at % 4]}
        steps = [*costs, max(costs[-1], run.everything.cost)], [*scores, scores[-1]]
        ax.step(*steps, where="post", label=name, color=colour, **line)
        all_costs, all_scores = [*all_costs, *costs], [*all_scores, *scores]
        if fixed := rows.get(f"{name}-k{PUBLISHED_SIZE}"):
            ax.plot(fixed["cost"], fixed[run.score_names.key], "o", ms=9, mfc="none", color=colour)
    ax.plot([], [], "o", color="black", mfc="none", ms=9, mew=0.8, label=f"k = {PUBLISHED_SIZE}")
    if "all" in rows:
        shown.append(score := rows["all"][run.score_names.key])
        ax.plot(run.everything.cost, score, "*", color="black", ms=12, label=f"all {run.problem.width} features")
    if held_out := run.held_out_scores():
        score, (low, high) = headline_of(held_out)
        label = f"chosen: {score:.3f}\n(95% interval)"
        ax.vlines(run.point.cost, low, high, color=drawing.VERMILION, lw=1.2, zorder=4)
        ax.plot(run.point.cost, score, "D", color=drawing.VERMILION, mec="white", ms=8, label=label, zorder=6)
        shown += [low, high]
    draw_cost_axis(ax, [*all_costs, run.point.cost], cost_label)
    high = max(*all_scores, *shown)
    floor = min(*shown, high - _SCORE_SPAN, sorted(all_scores)[len(all_scores) // 3])
    low = min(*shown, *(score for score in all_scores if score >= floor))
    margin = max(0.06 * (high - low), 0.002)
    ax.set_ylim(low - margin, high + margin)
    ax.set_ylabel(f"{score_name} on held-out data (trend)")
    ax.set_title(drawing.literal(f"Selectors on {run.source_name}"), loc="left")
    ax.grid(color="0.92")
    drawing.legend(ax, spacing=0.8)
    return ax
