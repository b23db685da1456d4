"""The picture of a learning curve."""

from matplotlib.axes import Axes

from gafade.charts import drawing
from gafade.task.findings import LearningCurve

LEARNING_SIZE = (4.4, 2.9)
_LEAST_SPAN = 0.04


def plot_learning(curve: LearningCurve, score_name: str, *, ax: Axes | None = None) -> Axes:
    """The held-out score against the number of training subjects."""
    ax = drawing.axes(ax, LEARNING_SIZE)
    subjects, scores = curve["subjects"], curve["scores"]
    ax.plot(subjects, scores, "o-", color=drawing.BLUE)
    for size, score in zip(subjects, scores, strict=True):
        ax.annotate(f"{score:.3f}", (size, score), (-3, 5), textcoords="offset points", ha="right")
    span = max(max(scores) - min(scores), _LEAST_SPAN)
    ax.set(xlim=(0, 1.05 * subjects[-1]), ylim=(max(scores) - 1.15 * span, max(scores) + 0.25 * span))
    ax.set_xticks(subjects, [f"{round(size, 1):g}" for size in subjects])
    ax.set(xlabel="Training subjects in a fold, on average", ylabel=f"Held-out {score_name}")
    ax.set_title("Learning curve of the default choice", loc="left")
    ax.grid(color="0.92")
    return ax
