"""What `export` and `score` share about integer arithmetic: the sensor's scale, and the comparison with Python."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gafade.activities.detector import ActivityDetector
from gafade.activities.firmware.integer import IntegerActivities
from gafade.falls.detector import Alarm, Detector
from gafade.falls.firmware.integer import IntegerDetector
from gafade.falls.segmentation import find_events
from gafade.recordings.model import Recording
from gafade.recordings.raw import rad_s_in
from gafade.recordings.sensors import ACCELEROMETER, GYROSCOPE


def in_counts(detector: Detector | ActivityDetector, counts_per_g: float, gyroscope_units: str | None) -> Any:
    """The detector for a sensor of this scale. `gyroscope_units` is the size of a gyroscope's count."""
    of_gyroscope = {GYROSCOPE: 1 / rad_s_in(gyroscope_units)} if gyroscope_units else {}
    scales = {ACCELEROMETER: counts_per_g, **of_gyroscope}
    return IntegerDetector(detector, scales) if isinstance(detector, Detector) else IntegerActivities(detector, scales)


def differences(
    integer: IntegerDetector, recordings: Sequence[Recording], pairs: Sequence[tuple[list[Alarm], list[Alarm]]]
) -> dict[str, Any]:
    """Compare each recording's alarms in floating point with those in integers.

    Rounding or clipping can make a neighbouring sample the highest. Such an alarm has `moved`, and is neither `lost`
    nor `gained`.
    """
    detector, counted = integer.detector, dict.fromkeys(("events", "alarms", "lost", "gained", "moved", "clipped"), 0)
    for recording, pair in zip(recordings, pairs, strict=True):
        before, after = ({alarm.sample for alarm in own} for own in pair)
        lost, gained = before - after, after - before
        moved = sum(any(abs(one - other) < detector.stages.impact / 2 for other in gained) for one in lost)
        counts = integer.counts(recording.samples(detector.placements))
        counted["events"] += len(
            find_events(recording.signals[detector.placements[0]], detector.trigger, detector.rate_hz)
        )
        counted["clipped"] += int(np.isin(counts, (-32_768, 32_767)).any(axis=1).sum())
        for name, more in (("alarms", len(before)), ("lost", len(lost) - moved), ("gained", len(gained) - moved)):
            counted[name] += more
        counted["moved"] += moved
    return {"counts_per_g": integer.counts_per_unit[ACCELEROMETER], **counted}


def changed_labels(integer: IntegerActivities, recordings: Sequence[Recording]) -> dict[str, Any]:
    """The same for the class of every window."""
    same: list[bool] = []
    for samples in (each.samples(integer.detector.placements) for each in recordings):
        pairs = zip(integer.detector.predictions(samples), integer.predictions(samples), strict=True)
        same += [one.label == other.label for one, other in pairs]
    return {"counts_per_g": integer.counts_per_unit[ACCELEROMETER], "windows": len(same), "changed": same.count(False)}
