"""The stretches of a recording that windows are cut from, and the window lengths that suit them."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, islice
from typing import NamedTuple

from gafade.activities.classes import Classes
from gafade.activities.features import Window
from gafade.errors import listing
from gafade.recordings import clock
from gafade.recordings.model import Dataset, Recording

_MOST_LOST_SHARE = 0.1


class Span(NamedTuple):
    """Samples `start` up to `stop` with one class. The name is empty without a label, and None for a dropped one."""

    start: int
    stop: int
    name: str | None


class Stretch(NamedTuple):
    """Samples `start` up to `stop` of a recording at `rate_hz`. No window reaches out of them."""

    start: int
    stop: int
    rate_hz: float

    def at_rate(self, rate_hz: float) -> "Stretch":
        """The samples of another rate that lie within it."""
        factor = rate_hz / self.rate_hz
        return Stretch(math.ceil(self.start * factor - 1e-6), math.floor((self.stop - 1) * factor + 1e-6) + 1, rate_hz)

    def starts_of(self, window: Window) -> range:
        """The first sample of each whole window, at the window's rate."""
        start, stop, _ = self.at_rate(window.rate_hz)
        return range(start, stop - window.samples + 1, window.step)

    def holds(self, windows: Sequence[Window]) -> bool:
        """Whether each of the windows fits into it."""
        return all(self.starts_of(window) for window in windows)


def spans_of(recording: Recording, classes: Classes) -> list[Span]:
    """A recording from its start to its end, divided where the class changes."""
    spans = []
    for name, run in groupby(recording.activities, lambda activity: classes.of(activity.label)):
        activities = list(run)
        spans.append(Span(activities[0].start, activities[-1].stop, name))
    return spans or [Span(0, len(recording), classes.of(""))]


def stretches_of(dataset: Dataset, windows: Sequence[Window]) -> list[list[Stretch]]:
    """Each recording's stretches between its gaps, without the samples at their ends that `filter_margin` gives.

    If no window would be left, all recordings are just one window long. Their ends are then kept, since all are alike.
    """
    whole, trimmed = [], []
    for recording in dataset.recordings:
        margin = filter_margin(recording, windows)
        bounds = recording.between_gaps()
        whole.append([Stretch(start, stop, dataset.rate_hz) for start, stop in bounds])
        trimmed.append([Stretch(start + margin, stop - margin, dataset.rate_hz) for start, stop in bounds])
    if any(stretch.holds(windows) for stretches in trimmed for stretch in stretches):
        return trimmed
    return whole


def filter_margin(recording: Recording, windows: Sequence[Window]) -> int:
    """How many samples at each end of a stretch the low-pass filter made from a held sample.

    A running device has no such ends. Short recordings have more of them, so they would give a length away.
    """
    slowest_hz = min(window.rate_hz for window in windows)
    fastest_hz = max(recording.rate_hz, *recording.recorded_rates_hz)
    if not recording.unfiltered and clock.resampling(fastest_hz, slowest_hz) != "filter":
        return 0
    return math.ceil(clock.FILTER_TICKS * recording.rate_hz / slowest_hz - 1e-6)


def suited_lengths(
    dataset: Dataset, windows_by_length: dict[float, list[Window]], classes: Classes
) -> tuple[list[float], list[str]]:
    """The lengths in seconds that can be compared, and warnings of those that do not suit the recordings.

    Lengths are compared only on the stretches that hold all of them. So a length is not tried if that would take more
    than a tenth of some class away from the shortest one.
    """
    shortest_s, *longer_s = sorted(windows_by_length)
    stretches = stretches_of(dataset, windows_by_length[shortest_s])
    spans = [spans_of(recording, classes) for recording in dataset.recordings]
    held = _samples_by_class(spans, stretches, windows_by_length[shortest_s])
    lengths_s, warnings = [shortest_s], []
    losses = _losses(_samples_by_class(spans, stretches, []), held)
    if losses:
        margin = max(filter_margin(recording, windows_by_length[shortest_s]) for recording in dataset.recordings)
        if margin:
            for_filter = f" and {2 * margin / dataset.rate_hz:.2g} s for the low-pass filter"
        else:
            for_filter = ""
        warnings.append(
            f"Some recordings, or parts between gaps, are too short for a window of {shortest_s:g} s{for_filter}. "
            f"That leaves out {losses}. Give a shorter `window_s`."
        )
    for length_s in longer_s:
        losses = _losses(held, _samples_by_class(spans, stretches, windows_by_length[length_s]))
        if losses:
            warnings.append(
                f"A window of {length_s:g} s is not tried, because it does not suit the recordings. Those that are "
                f"too short for it hold {losses}. Take it out of `window_s`."
            )
        else:
            lengths_s.append(length_s)
    return lengths_s, warnings


def _samples_by_class(
    spans: Sequence[Sequence[Span]], stretches: Sequence[Sequence[Stretch]], windows: Sequence[Window]
) -> Counter[str]:
    """The samples of each class in the stretches that hold the windows."""
    samples = Counter[str]()
    for of_recording, in_recording in zip(spans, stretches, strict=True):
        first = 0
        for stretch in in_recording:
            while first < len(of_recording) and of_recording[first].stop <= stretch.start:
                first += 1
            if not stretch.holds(windows):
                continue
            for start, stop, name in islice(of_recording, first, None):
                if start >= stretch.stop:
                    break
                if name:
                    samples[name] += max(min(stop, stretch.stop) - max(start, stretch.start), 0)
    return samples


def _losses(before: Counter[str], after: Counter[str]) -> str:
    """The classes that lose much of their time, with the share that is lost; nothing if there are none."""
    shares = {name: 1 - after[name] / samples for name, samples in sorted(before.items()) if samples}
    return listing(f"{share:.0%} of {name!r}" for name, share in shares.items() if share > _MOST_LOST_SHARE)
