"""What a summary says of an activity detector."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from gafade.activities.features import meaning
from gafade.errors import listing
from gafade.options.selecting import FILTERS
from gafade.text.numbers import amount, count, low_pass_note


def sections(summary: Mapping[str, Any]) -> dict[str, list[str]]:
    """The lines on sensors, windows, features and cost, and on what was left out."""
    chosen, placements = summary["chosen"], summary["chosen"]["placements"]
    timing = f"A window of {chosen['window_s']:g} s every {chosen['step_s']:.3g} s"
    windows = amount(3600 / chosen["step_s"])
    cost = [f"That is the work on every sample, and the features and classifier of {windows} windows"]
    if chosen["needs_low_pass"]:
        cost.append(low_pass_note(chosen["rate_hz"]))
    return {
        "Sensors": [
            f"{count(len(placements), 'sensor')}: {', '.join(placements)}, at {chosen['rate_hz']:g} Hz",
            timing,
        ],
        "Features": [f"{name}: {meaning(name)}".removesuffix(": ") for name in chosen["features"]],
        "Cost": cost,
        "Decider": _decider_lines(summary),
        "Data": [
            *_daily_lines(summary["data"]),
            *window_lines(summary["data"]["windows"]),
            *join_lines(summary["data"]),
        ],
    }


def _decider_lines(summary: Mapping[str, Any]) -> list[str]:
    """What follows the classifier. The summary of format version 3 has only the smoothing and the delay."""
    chosen, held_out, smoothing = summary["chosen"], summary["held_out"] or {}, summary["settings"]["smooth_s"]
    if chosen.get("filter_strength"):
        order = ", which knows the order of the classes" if smoothing == "order" else ""
        line = f"A filter over time of strength {chosen['filter_strength']:g}{order}"
    elif smoothing in FILTERS:
        line = "No filter over time, since none gained enough"
    elif smoothing:
        line = f"The features are averaged over time, which adds {smoothing:g} s of delay"
    else:
        line = "No filter over time"
    if "filter_strengths" in held_out:
        strengths = sorted(Counter(held_out["filter_strengths"]).items())
        picked = listing(f"{f'{strength:g}' if strength else 'none'} in {folds}" for strength, folds in strengths)
        line += f". The outer folds took {picked}"
    lines = [line]
    if "windows_in_a_row" in chosen:
        lines.append(f"An event is reported once, after {count(chosen['windows_in_a_row'], 'window')} in a row")
    if chosen.get("max_false_alarms") is not None:
        lines.append(
            f"Its threshold was fitted to at most {chosen['max_false_alarms']:g} false alarms per 24 hours. "
            f"The search recall is then {chosen['search_recall_at_threshold']:.3f}"
        )
    if summary["settings"].get("unknown"):
        lines.append("A window gets no class if it is far from every class, or if an accelerometer reads zero")
    if not held_out.get("delay_s") and not held_out.get("latency_s"):
        lines.append(f"A change shows after about {chosen['delay_s']:.2g} s")
    if chosen.get("buffer_s"):
        lines.append(f"Every delay includes {chosen['buffer_s']:.2g} s in the sensor's buffer")
    return lines


def _daily_lines(data: Mapping[str, Any]) -> list[str]:
    life = data.get("daily")
    if not life:
        return []
    size = f"{amount(life['hours'])} hours of daily life, {count(life['subjects'], 'subject')}"
    return [f"{', '.join(life['sources'])}: {size}"]


def window_lines(counts: Mapping[str, int]) -> list[str]:
    """How many windows count, and what was left out."""
    causes = {
        "unlabelled": f"{count(counts['unlabelled'], 'window')} without a label",
        "dropped": f"{count(counts['dropped'], 'window')} of dropped classes",
        "gaps": f"{count(counts['gaps'], 'gap')} in the samples",
        "too_short": f"{count(counts['too_short'], 'recording')} or part(s) shorter than a window",
    }
    left_out = ", ".join(text for cause, text in causes.items() if counts[cause])
    lines = [f"{count(counts['counted'], 'window')} are scored"]
    if counts["mixed"]:
        lines[0] += f"; {counts['mixed']:,} span a change of label, and have that of their middle"
    if left_out:
        lines.append(f"Not scored: {left_out}")
    return lines


def join_lines(data: Mapping[str, Any]) -> list[str]:
    """How a detector that remembers was scored, if recordings were joined for it."""
    if not data.get("joins"):
        return []
    return [
        "Each subject's recordings were joined in a random order and scored as one stream, with no reset. So the "
        "score includes the delay at each change of activity"
    ]
