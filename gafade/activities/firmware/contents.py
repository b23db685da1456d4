"""What the C of an activity detector consists of."""

from collections.abc import Sequence
from dataclasses import dataclass

from gafade.activities.costs import Parts
from gafade.device.contents import Contents
from gafade.device.memory import Part
from gafade.recordings.sensors import channel_names

_FEW_CLASSES = 4  # A compiler unrolls loops over so few.


@dataclass(frozen=True, eq=False)
class ActivityContents(Contents):
    """Windows, the names of the `classes`, and the parts of a `decider`."""

    classes: Sequence[str]
    decider: Parts

    samples_advice = "a lower `rate_hz` or a shorter `window_s`"
    wraps = False

    @property
    def standardises(self) -> bool:
        return self.decider.averages or self.decider.rejects

    def parts_of_task(self, features: int, sensors: Sequence[str], channels: int) -> list[Part]:
        classes, decider, is_integer = len(self.classes), self.decider, self.target.is_integer
        entry_bytes = 2 if is_integer else 4
        held_bytes = 0 if is_integer else 4 * len(channel_names(sensors))
        of_samples = {"activities": 1, "stored channel of activities": channels}
        name_bytes = sum(len(name.encode(errors="replace")) + 1 for name in self.classes)
        unrolled = classes if classes <= _FEW_CLASSES else 0
        of_classes = {"class": classes, "unrolled class": unrolled, "byte of a name": name_bytes}
        parts = [
            Part("the work on each sample", "", of_samples, state_bytes=held_bytes),
            Part("the classes and their names", "`merge_classes` or `drop_classes`", of_classes, name_bytes),
        ]
        if decider.averages:
            parts.append(Part("the moving average", "`smooth_s=0`", {"average": 1}, state_bytes=4 * features))
        if decider.filters:
            rows = 2 + (classes if decider.knows_order else 1)
            pieces = {"filter": 1, "order": int(decider.knows_order), "unrolled class of the filter": unrolled}
            parts.append(Part("the filter", "`smooth_s=0`", pieces, entry_bytes * rows * classes, 4 * classes))
        if decider.rejects:
            pieces = {"unknown": 1, "sensor of the unknown": len(sensors)}
            parts.append(Part("the unknown", "leaving out `unknown`", pieces, 2 * entry_bytes * classes * features))
        if decider.spots_events:
            parts.append(Part("events", "", {"events": 1}, classes))
        return parts
