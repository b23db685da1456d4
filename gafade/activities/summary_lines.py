"""What a summary says of an activity detector."""

from collections.abc import Mapping
from typing import Any

from gafade.activities.features import meaning
from gafade.text.numbers import amount, count, low_pass_note


def sections(summary: Mapping[str, Any]) -> dict[str, list[str]]:
    """The lines on sensors, windows, features and cost, and on what was left out."""
    chosen, placements = summary["chosen"], summary["chosen"]["placements"]
    timing = (
        f"A window of {chosen['window_s']:g} s every {chosen['step_s']:.3g} s. A change of activity shows after "
        f"about {chosen['delay_s'] - chosen['smooth_s']:.2g} s"
    )
    if chosen["smooth_s"]:
        timing += f", smoothed over time, which adds {chosen['smooth_s']:g} s"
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
        "Data": [*window_lines(summary["data"]["windows"]), *join_lines(summary["data"])],
    }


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
        "score includes the delay of the smoothing at each change of activity"
    ]
