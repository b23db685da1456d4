"""What a summary says of a fall detector."""

from collections.abc import Callable, Mapping
from typing import Any

from gafade.falls.features.glossary import meaning
from gafade.recordings.rates import LOWEST_RATE_HZ
from gafade.text.numbers import about, amount, count, low_pass_note
from gafade.text.options import with_flags

CAUTION = "Staged falls do not predict real ones: test on real falls before relying on this. It is no medical device."
_MUCH_CHEAPER = 1.9


def sections(summary: Mapping[str, Any], reword: Callable[[str], str]) -> dict[str, list[str]]:
    """The lines on sensors, features, rate, decision threshold, daily life, and falls without an event."""
    chosen, data, placements = summary["chosen"], summary["data"], summary["chosen"]["placements"]
    lines: dict[str, list[str]] = {"Cost": [reword(with_flags(line)) for line in _advice_on_rate(chosen)], "Data": []}
    trigger = f" ({placements[0]} triggers)" if len(placements) > 1 else ""
    rate_hz = chosen.get("rate_hz", data["rate_hz"])
    is_varied = summary["settings"].get("rates_hz")
    if is_varied:
        threshold = f"; an event starts over {chosen['threshold_g']:g} g"
    else:
        threshold = ""
    lines["Sensors"] = [
        f"{count(len(placements), 'sensor')}: {', '.join(placements)}{trigger}, at {rate_hz:g} Hz{threshold}"
    ]
    lines["Features"] = [f"{name}: {meaning(name)}".removesuffix(": ") for name in chosen["features"]]
    if chosen.get("needs_low_pass"):
        lines["Cost"].append(low_pass_note(chosen["rate_hz"]))
    limit = chosen.get("max_false_alarms")
    if limit is not None:
        lines["Threshold"] = [
            f"An alarm needs a probability over {chosen['decision_threshold']:.6g}, which was fitted to at most "
            f"{limit:g} false alarms per 24 hours"
        ]
        recall = chosen.get("search_recall_at_threshold")
        if recall is not None:
            lines["Threshold"].append(f"At that threshold the search recall is {recall:.3f}")
    life = data.get("daily")
    if life:
        size = f"{amount(life['hours'])} hours of daily life, {count(life['subjects'], 'subject')}"
        lines["Data"].append(f"{', '.join(life['sources'])}: {size}, {count(life['events'][placements[0]], 'event')}")
    missed = data["falls"] - chosen.get("falls_triggered", data["falls_triggered"][placements[0]])
    if missed:
        lines["Data"].append(
            f"{count(missed, 'fall')} completed no event at the {placements[0]}, so this detector cannot find "
            + ("it" if missed == 1 else "them")
        )
    return lines


def _advice_on_rate(chosen: Mapping[str, Any]) -> list[str]:
    slower = chosen.get("cost_per_hour_at_lowest_rate")
    if not slower or chosen["cost_per_hour"] < _MUCH_CHEAPER * slower:
        return []
    return [
        f"At {LOWEST_RATE_HZ:g} Hz these features would cost about {about(slower)} per hour. "
        "`rate_hz='auto'` finds out how low the rate can go"
    ]
