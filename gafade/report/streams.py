"""What is said of scores on streams: of events, of changes of activity, and of the unknown."""

from collections.abc import Mapping
from typing import Any

from gafade.text.numbers import amount, count, interval

EVENT_COLUMNS = ("event", "true", "F", "missed", "per hour", "false", "per hour", "latency (s)")
_MOST_CLASSES = 8


def event_lines(scores: Mapping[str, Any]) -> list[str]:
    """The pooled score, the errors per hour, and the latency."""
    events, hours = scores["tp"] + scores["fn"], scores["hours"]
    lines = [
        f"Event F-score {scores['f_score']:.3f} (95% interval {interval(scores['f_score_interval'])})",
        f"{scores['tp']:,} of {count(events, 'event')} found, and {scores['fp']:,} false ones: "
        f"precision {scores['precision']:.3f}, recall {scores['recall']:.3f}",
        f"In {amount(hours)} scored hours, that is {amount(scores['fn'] / hours)} misses and "
        f"{amount(scores['false_alarms_per_hour'])} false events per hour",
    ]
    if scores.get("latency_s") is not None:
        lines.append(
            f"Half of the hits are reported within {scores['latency_s']:.1f} s of the event's start, and nine in ten "
            f"within {scores['slow_latency_s']:.1f} s"
        )
    return lines


def event_class_lines(scores: Mapping[str, Any]) -> list[str]:
    """The errors of each class, the worst first; none if there is only one."""
    classes = sorted(scores["by_class"], key=lambda of_class: of_class["f_score"])
    lines = [
        f"{of_class['class']}: {of_class['fn']:,} of {of_class['events']:,} missed, and {of_class['fp']:,} false; "
        f"{amount(of_class['misses_per_hour'])} and {amount(of_class['false_events_per_hour'])} per hour"
        for of_class in classes[:_MOST_CLASSES]
    ]
    if len(classes) > _MOST_CLASSES:
        lines.append(f"The report has the other {len(classes) - _MOST_CLASSES}, which score higher")
    return lines if len(classes) > 1 else []


def event_cells(scores: Mapping[str, Any]) -> list[tuple[str, ...]]:
    """A row under `EVENT_COLUMNS` for each class."""
    return [
        (
            of_class["class"],
            f"{of_class['events']:,}",
            f"{of_class['f_score']:.3f}",
            f"{of_class['fn']:,}",
            amount(of_class["misses_per_hour"]),
            f"{of_class['fp']:,}",
            amount(of_class["false_events_per_hour"]),
            "-" if of_class["latency_s"] is None else f"{of_class['latency_s']:.1f}",
        )
        for of_class in scores["by_class"]
    ]


def change_lines(scores: Mapping[str, Any]) -> list[str]:
    """The delay at changes of activity, and how steady the labels are."""
    if "changes" not in scores:
        return []
    predicted, true = amount(scores["changes_per_hour"]), amount(scores["true_changes_per_hour"])
    lines = [f"The label changes {predicted} times per hour, and the true one {true} times"]
    if scores["delay_s"] is not None:
        lines.append(
            f"{scores['changes_shown']:,} of {scores['changes']:,} true changes show before the next: half of those "
            f"within {scores['delay_s']:.1f} s, and nine in ten within {scores['slow_delay_s']:.1f} s"
        )
    return lines


def unknown_lines(scores: Mapping[str, Any]) -> list[str]:
    """How many known windows are rejected, and how many that were not trained."""
    unknown, lines = scores.get("unknown") or {}, []
    if unknown.get("rejected_share") is not None:
        counted = "" if "events" in scores else ", and count as misses"
        lines.append(f"{unknown['rejected_share']:.1%} of the windows of known classes are called unknown{counted}")
    if "auc" in unknown:
        lines.append(
            f"Of a class that is left out of training, {unknown['found_share']:.0%} are called unknown on average "
            f"(ROC AUC {unknown['auc']:.2f}). So it guards only against gross cases"
        )
    elif unknown.get("found_share") is not None:
        lines.append(f"{unknown['found_share']:.1%} of the windows of other classes are called unknown")
    return lines
