"""What `gafade score` shows."""

from collections.abc import Sequence
from typing import Any

from gafade.activities.summary_lines import join_lines, window_lines
from gafade.errors import listing
from gafade.report.integer import difference_lines
from gafade.report.sentences import daily_life_line, fault_lines, grouped_guesses, score_lines
from gafade.report.streams import EVENT_COLUMNS, event_cells
from gafade.report.text import table, titled
from gafade.text.names import joined
from gafade.text.numbers import amount, count

_MOST_ROWS = 20


def score_listing(found: dict[str, Any]) -> str:
    """The result of `score`, for reading."""
    data, detector = found["data"], found["detector"]
    if data.get("format") == "feature table":
        return _table_listing(found)
    if "events" in found:
        labelled = count(found["tp"] + found["fn"], "event")
    else:
        labelled = count(data["falls"], "fall") if "falls" in data else f"{len(found['classes'])} classes"
    has_only_daily_life = "classes" not in found and not found["tp"] + found["fn"] and found["daily_life"]
    facts = {
        "Detector": [
            f"{count(len(detector['features']), 'feature')} of {', '.join(detector['placements'])}, "
            f"at {detector['rate_hz']:g} Hz"
        ],
        "Scores": [daily_life_line(found["daily_life"])]
        if has_only_daily_life
        else score_lines(found, scored="window"),
        "Integer": _integer_lines(found),
        "Data": [
            f"{data['source']}: {count(data['recordings'], 'recording')}, {labelled}, "
            f"{count(data['subjects'], 'subject')}, {amount(data['hours'])} hours",
            *(window_lines(data["windows"]) if "windows" in data else ()),
            *join_lines(data),
            *fault_lines(data["faults"]),
        ],
        "Guessed": grouped_guesses(data["guesses"]),
        "Warning": data["warnings"],
    }
    if "classes" in found:
        return f"{titled(facts)}\n\n{_class_tables(found)}"
    if "events" in found:
        return f"{titled(facts)}\n\n{table(EVENT_COLUMNS, event_cells(found))}"
    activities = [
        (each["activity"], each["count"], *_errors(each["is_fall"], each), f"{each['hours']:.2f}")
        for each in sorted(found["by_activity"], key=lambda each: -each["errors" if each["is_fall"] else "alarms"])
        if each["errors"]
    ]
    subjects = [
        (each["subject"], each["tp"], each["fn"], each["false_alarms"], f"{each['daily_hours']:.2f}")
        for each in sorted(found["by_subject"], key=lambda each: -each["fn"] - each["false_alarms"])
        if each["fn"] or each["false_alarms"]
    ]
    if not activities:
        return f"{titled(facts)}\n\nNo errors."
    by_activity = _worst(("activity", "times", "missed", "false alarms", "hours"), activities)
    by_subject = _worst(("subject", "falls found", "missed", "false alarms", "hours without falls"), subjects)
    return f"{titled(facts)}\n\n{by_activity}\n\n{by_subject}"


def _table_listing(found: dict[str, Any]) -> str:
    data, features = found["data"], found["detector"]["features"]
    subjects = f", {count(data['subjects'], 'subject')}" if data["subjects"] else ""
    facts = {
        "Model": [f"{count(len(features), 'feature')}: {listing([joined([name], ', ') for name in features], 12)}"],
        "Scores": score_lines(found, "positives"),
        "Data": [f"{data['source']}: {count(data['rows'], 'row')}{subjects}"],
        "Guessed": data["guesses"],
        "Warning": data["warnings"],
    }
    if "classes" not in found:
        return titled(facts)
    classes = [
        (of_class["class"], *(f"{of_class[key]:.3f}" for key in ("f_score", "precision", "recall")), of_class["rows"])
        for of_class in found["by_class"]
    ]
    return f"{titled(facts)}\n\n{table(('class', 'F', 'precision', 'recall', 'rows'), classes)}"


def _class_tables(found: dict[str, Any]) -> str:
    scores, minutes = ("f_score", "precision", "recall"), ("minutes", "predicted_minutes")
    classes = [
        (each["class"], *(f"{each[key]:.3f}" for key in scores), *(f"{each[key]:.1f}" for key in minutes))
        for each in found["by_class"]
    ]
    subjects = [
        (each["subject"], f"{each['f_score']:.3f}", each["rows"], each["errors"])
        for each in sorted(found["by_subject"], key=lambda each: each["f_score"])
    ]
    by_class = table(("class", "F", "precision", "recall", "minutes", "predicted"), classes)
    return f"{by_class}\n\n{_worst(('subject', 'macro F', 'windows', 'errors'), subjects)}"


def _integer_lines(found: dict[str, Any]) -> list[str]:
    if not (compared := found.get("integer")):
        return []
    before = compared["floating_point_f_score"]
    moved = [] if before is None else [f"F-score {found['f_score']:.4f} in integers, {before:.4f} in floating point"]
    return [*difference_lines(compared), *moved]


def _errors(is_fall: bool, tally: dict[str, Any]) -> tuple[object, object]:
    return (tally["errors"], "-") if is_fall else ("-", tally["alarms"])


def _worst(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    more = f"\nand {len(rows) - _MOST_ROWS} more with errors; --json lists all" * (len(rows) > _MOST_ROWS)
    return table(header, rows[:_MOST_ROWS]) + more
