"""What a summary says of an activity detector."""

from collections.abc import Mapping
from typing import Any

from gafade.activities.features import meaning
from gafade.text.numbers import amount, count, low_pass_note


def sections(summary: Mapping[str, Any]) -> dict[str, list[str]]:
    """The lines on sensors, windows, features and cost, and on what was left out."""
    chosen, placements = summary["chosen"], summary["chosen"]["placements"]
    smoothing = f", smoothed over time, which adds {chosen['smooth_s']:g} s" * bool(chosen["smooth_s"])
    return {
        "Sensors": [
            f"{count(len(placements), 'sensor')}: {', '.join(placements)}, at {chosen['rate_hz']:g} Hz",
            f"A window of {chosen['window_s']:g} s every {chosen['step_s']:.3g} s. A change of activity shows after "
            f"about {chosen['delay_s'] - chosen['smooth_s']:.2g} s{smoothing}",
        ],
        "Features": [f"{name}: {meaning(name)}".removesuffix(": ") for name in chosen["features"]],
        "Cost": [
            f"That is the work on every sample, and the features and classifier of {amount(3600 / chosen['step_s'])} "
            "windows",
            *[low_pass_note(chosen["rate_hz"])] * bool(chosen["needs_low_pass"]),
        ],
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
    mixed = f"; {counts['mixed']:,} span a change of label, and have that of their middle" * bool(counts["mixed"])
    return [f"{count(counts['counted'], 'window')} are scored{mixed}", *[f"Not scored: {left_out}"] * bool(left_out)]


def join_lines(data: Mapping[str, Any]) -> list[str]:
    """How a detector that remembers was scored, if recordings were joined for it."""
    if not data.get("joins"):
        return []
    return [
        "Each subject's recordings were joined in a random order and scored as one stream, with no reset. So the "
        "score includes the delay of the smoothing at each change of activity"
    ]
