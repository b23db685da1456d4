"""A fall detector's alarms in the chunks of some recordings, as rows of a table."""

import copy
from collections.abc import Iterable, Iterator

from gafade.detectors.task import Row
from gafade.falls.detector import Detector
from gafade.recordings.live.track import Chunk

HEADER = ("subject", "recording", "sample", "time_s", "probability")


class _Watch:
    """One recording's own detector. `_skipped` has the ticks that were cut out as silence, from each sample on."""

    def __init__(self, detector: Detector) -> None:
        self._detector = copy.copy(detector)
        self._detector.reset()
        self._pushed, self._skipped = 0, {0: 0}

    def push(self, chunk: Chunk) -> Iterator[Row]:
        skipped = chunk.first_tick - self._pushed
        if skipped != self._skipped_before(self._pushed):
            self._skipped[self._pushed] = skipped
        self._pushed += len(chunk.samples)
        for alarm in self._detector.push(chunk.samples):
            time_s = (alarm.sample + self._skipped_before(alarm.sample)) / self._detector.rate_hz
            yield chunk.subject, chunk.recording, alarm.sample, round(time_s, 3), round(alarm.probability, 4)

    def _skipped_before(self, sample: int) -> int:
        return self._skipped[max(first for first in self._skipped if first <= sample)]


def alarm_rows(detector: Detector, chunks: Iterable[Chunk]) -> Iterator[Row]:
    """A row for each alarm."""
    watches: dict[tuple[str, str], _Watch] = {}
    for chunk in chunks:
        key = chunk.subject, chunk.recording
        if key not in watches:
            watches[key] = _Watch(detector)
        yield from watches[key].push(chunk)
