"""An activity detector's timeline in the chunks of some recordings, as rows of a table."""

import copy
from collections.abc import Iterable, Iterator

import numpy as np

from gafade.activities.detector import ActivityDetector
from gafade.activities.timeline import Prediction
from gafade.detectors.task import Row
from gafade.recordings.live.track import Chunk

HEADER = ("subject", "recording", "start_s", "end_s", "label", "probability")


class _Watch:
    """A detector of its own for the samples of one recording from `first_tick` up to the next gap."""

    def __init__(self, detector: ActivityDetector, key: tuple[str, str], first_tick: int) -> None:
        self._detector = copy.copy(detector)
        self._detector.reset()
        self._timeline = detector.timeline()
        self._key, self._first_tick = key, first_tick
        self.next_tick = first_tick

    def push(self, samples: np.ndarray) -> list[Row]:
        self.next_tick += len(samples)
        return list(map(self._row, self._timeline.push(self._detector.push_windows(samples))))

    def rest(self) -> list[Row]:
        return list(map(self._row, self._timeline.rest()))

    def _row(self, run: Prediction) -> Row:
        start_s = round((self._first_tick + run.start) / self._detector.rate_hz, 3)
        end_s = round((self._first_tick + run.stop) / self._detector.rate_hz, 3)
        return *self._key, start_s, end_s, run.label or "", round(run.probability, 4)


def timeline_rows(detector: ActivityDetector, chunks: Iterable[Chunk]) -> Iterator[Row]:
    """A row for each run of one class. The detector starts again after a gap, so no row covers time without samples."""
    watches: dict[tuple[str, str], _Watch] = {}
    for chunk in chunks:
        key = chunk.subject, chunk.recording
        for first_tick, samples in chunk.between_gaps():
            if key not in watches:
                watches[key] = _Watch(detector, key, first_tick)
            elif watches[key].next_tick != first_tick:
                yield from watches[key].rest()
                watches[key] = _Watch(detector, key, first_tick)
            yield from watches[key].push(samples)
    for watch in watches.values():
        yield from watch.rest()
