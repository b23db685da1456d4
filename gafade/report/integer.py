"""What is said of a detector in integer arithmetic."""

from collections.abc import Mapping
from typing import Any

from gafade.device.in_counts import InCounts
from gafade.features.integer.features import LIMITS
from gafade.recordings.sensors import ACCELEROMETER
from gafade.report.text import titled
from gafade.text.numbers import count


def difference_lines(found: Mapping[str, Any]) -> list[str]:
    """How the integer code's alarms differ from those in floating point, or its classes."""
    if "windows" in found:
        changed = f"{found['changed']:,} of {count(found['windows'], 'window')}"
        return [f"{changed} get another class at {found['counts_per_g']:g} counts per g"]
    lines = [
        f"{found['lost'] + found['gained']:,} of {count(found['events'], 'decision')} change at "
        f"{found['counts_per_g']:g} counts per g: of {count(found['alarms'], 'alarm')}, {found['lost']:,} are lost, "
        f"and {found['gained']:,} are new"
    ]
    if found["moved"]:
        lines.append(f"In {count(found['moved'], 'alarm')}, rounding or clipping makes another sample the peak")
    if found["clipped"]:
        lines.append(f"{count(found['clipped'], 'sample')} did not fit in 16 bits and had to be clipped")
    return lines


def export_listing(integer: InCounts, found: Mapping[str, Any] | None) -> str:
    """What integer arithmetic changed in a run's recordings, and the most that it can change."""
    facts = {
        "Measured": [f"On {count(found['recordings'], 'recording')} of {found['source']}:", *difference_lines(found)]
        if found
        else ["Nothing, since the run's recordings are not at hand. gafade score --integer measures it on any data"],
        "Guaranteed": [
            *_bound(integer),
            "No 16-bit input can overflow",
        ],
    }
    return titled(facts)


def _bound(integer: InCounts) -> list[str]:
    guarantee = integer.model.guarantee()
    if guarantee is None or integer.standardiser:  # That limits a feature's range.
        return []
    return [guarantee, f"That is against exact arithmetic on the same counts, up to {LIMITS[ACCELEROMETER]:g} g"]
