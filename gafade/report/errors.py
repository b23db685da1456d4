"""Pictures of held-out errors."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from gafade.charts import drawing
from gafade.errors import InputError
from gafade.report.quantities import draw_predictions, draw_subject_errors
from gafade.runs.result import Result

_MOST_SUBJECTS, _MOST_ACTIVITIES, _MOST_CLASSES = 45, 18, 30


def _scores(run: Result | Mapping[str, Any]) -> tuple[Mapping[str, Any], str]:
    """The held-out scores, and what their positives are called."""
    scores = run.held_out_scores() if isinstance(run, Result) else run
    if not scores:
        raise InputError("This run has no held-out scores to draw.")
    if "events" in scores:
        return scores, "events"
    if not isinstance(run, Result):
        return scores, "windows" if "classes" in scores else "falls"
    return scores, f"{run.task.scored if 'classes' in scores else run.task.positive}s"


def plot_subjects(run: Result | Mapping[str, Any], *, ax: Axes | None = None) -> Axes:
    """The held-out F-score of each subject who has one, for a run or a result of `evaluate`."""
    scores, positives = _scores(run)
    if not scores["by_subject"]:
        raise InputError("This run's data has no subject column or only one subject, so there are none to draw.")
    if "r2" in scores:
        return draw_subject_errors(scores, _MOST_SUBJECTS, ax)
    ax = drawing.axes(ax)
    scored = [each for each in scores["by_subject"] if each["f_score"] is not None]
    others = [each for each in scores["by_subject"] if each["f_score"] is None]
    shown = sorted(scored, key=lambda each: each["f_score"])[:_MOST_SUBJECTS]
    ax.axhline(scores["f_score"], color=drawing.VERMILION, lw=1.2, label=f"pooled over all: {scores['f_score']:.3f}")
    ax.plot([each["f_score"] for each in shown], "o", color=drawing.BLUE, label="one subject")
    labels = [f"{each['subject'][:20]} ({each.get('rows') or each['tp'] + each['fn']})" for each in shown]
    ax.set_xticks(range(len(shown)), map(drawing.literal, labels), rotation=90, fontsize="small")
    notes = [f"the lowest {len(shown)} of {len(scored)}"] if len(shown) < len(scored) else []
    if others:
        notes.append(
            f"{len(others)} more with no {positives}, and {sum(each['fp'] for each in others)} wrongly flagged"
        )
    ax.set(xlabel="; ".join([f"Subject ({positives})", *notes]), ylabel="Held-out F-score")
    ax.set_title("Scores by subject", loc="left")
    ax.grid(color="0.92")
    drawing.legend(ax)
    return ax


def plot_errors(run: Result | Mapping[str, Any], *, ax: Axes | None = None) -> Axes:
    """The share of each kind of activity that was missed or wrongly flagged. With classes, the confusion matrix.

    For events, it is the hits, the misses and the false reports of each class. For a quantity, it is the
    predicted values against the true ones.
    """
    if isinstance(run, Result) and run.problem.units.is_quantity and run.picks:
        return draw_predictions(run, ax)
    scores, positives = _scores(run)
    if "r2" in scores:
        raise InputError("The errors of a quantity are drawn from a run, since its scores hold no predictions.")
    if "events" in scores:
        return _draw_events(drawing.axes(ax), scores)
    if "classes" in scores:
        return _draw_confusion(drawing.axes(ax, confusion_size(len(scores["classes"]))), scores, positives)
    kinds, ax, noun = scores["by_activity"], drawing.axes(ax), "activity" if positives == "falls" else "label"
    shown = sorted(kinds, key=lambda each: -each["errors"] / each["count"])[:_MOST_ACTIVITIES]
    for is_fall, label, colour, hatch in (
        (True, f"{positives} missed", drawing.VERMILION, ""),
        (False, "wrongly flagged", drawing.SKY, "//"),
    ):
        own = {at: each for at, each in enumerate(shown) if each["is_fall"] == is_fall}
        shares = [100 * each["errors"] / each["count"] for each in own.values()]
        bars = ax.barh(list(own), shares, color=colour, hatch=hatch, edgecolor="white", label=label if own else None)
        ax.bar_label(bars, list(map(_bar_text, own.values())), padding=3, fontsize="small")
    ax.set_yticks(range(len(shown)), [drawing.literal(each["activity"][:32]) for each in shown], fontsize="small")
    ax.set_ylim(len(shown) - 0.4, -0.6)
    ax.set_xlim(0, max(135 * shown[0]["errors"] / shown[0]["count"], 1))
    note = f"; the worst {len(shown)} of {len(kinds)} kinds" if len(shown) < len(kinds) else ""
    ax.set_xlabel(f"Held-out errors (% of that {noun}){note}")
    ax.set_title(f"Errors by {noun}", loc="left")
    drawing.legend(ax)
    return ax


def confusion_size(classes: int) -> drawing.Size:
    """A figure large enough for a confusion matrix."""
    side = 3.2 + 0.2 * min(classes, _MOST_CLASSES)
    return side + 1.5, side


def _bar_text(kind: Mapping[str, Any]) -> str:
    has_more = not kind["is_fall"] and kind.get("alarms", 0) > kind["errors"]
    return f"{kind['errors']} of {kind['count']}" + (f", {kind['alarms']} alarms" if has_more else "")


def _draw_events(ax: Axes, scores: Mapping[str, Any]) -> Axes:
    shown = sorted(scores["by_class"], key=lambda of_class: of_class["f_score"])[:_MOST_ACTIVITIES]
    for key, label, colour, hatch, shift in (
        ("tp", "found", drawing.BLUE, "", -0.27),
        ("fn", "missed", drawing.VERMILION, "", 0),
        ("fp", "false", drawing.SKY, "//", 0.27),
    ):
        counts, lines = [of_class[key] for of_class in shown], np.arange(len(shown)) + shift
        bars = ax.barh(lines, counts, 0.27, color=colour, hatch=hatch, edgecolor="white", label=label)
        ax.bar_label(bars, padding=3, fontsize="x-small")
    ax.set_yticks(range(len(shown)), [drawing.literal(of_class["class"][:32]) for of_class in shown], fontsize="small")
    ax.set_ylim(len(shown) - 0.4, -0.6)
    ax.margins(x=0.08)
    classes = len(scores["by_class"])
    ax.set_xlabel("Events" if len(shown) == classes else f"Events; the worst {len(shown)} of {classes} classes")
    ax.set_title("Held-out events by class", loc="left")
    drawing.legend(ax)
    return ax


def _draw_confusion(ax: Axes, scores: Mapping[str, Any], scored: str) -> Axes:
    counts = np.array(scores["confusion_matrix"])
    shares = 100 * counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    shown = np.sort(np.argsort(shares.diagonal(), kind="stable")[:_MOST_CLASSES])
    counts, shares = counts[np.ix_(shown, shown)], shares[np.ix_(shown, shown)]
    image = ax.imshow(shares, cmap="Blues", vmin=0, vmax=100)
    for row, column in zip(*np.nonzero(counts), strict=True):
        colour, size = "white" if shares[row, column] > 55 else "black", "small" if len(shown) < 12 else "xx-small"
        ax.text(column, row, counts[row, column], ha="center", va="center", color=colour, fontsize=size)
    names = [drawing.literal(scores["classes"][at][:20]) for at in shown]
    ax.set_xticks(range(len(shown)), names, rotation=90 * (max(map(len, names)) > 2), fontsize="small")
    ax.set_yticks(range(len(shown)), names, fontsize="small")
    note = f"; the worst {len(shown)} of {len(scores['classes'])}" if len(shown) < len(scores["classes"]) else ""
    ax.set(xlabel=f"Predicted class{note}", ylabel="True class")
    ax.figure.colorbar(image, ax=ax, shrink=0.7, label="% of the true class")
    ax.set_title(f"Confusion matrix of the held-out {scored}", loc="left")
    return ax
