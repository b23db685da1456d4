"""Running a detector over a user's data."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from gafade.falls.detector import Detector
from gafade.falls.reading.load import for_falls
from gafade.recordings.live.notes import Tell
from gafade.recordings.live.track import Chunk
from gafade.recordings.raw import Reading, ReadOptions
from gafade.recordings.sensors import channel_names
from gafade.recordings.stream import SampleStream

HEADER = ("subject", "recording", "sample", "time_s", "probability")
Row = tuple[str, str, int, float, float]


@dataclass
class _Watch:
    """One recording's own detector, and the number of ticks that were cut out as silence, by sample."""

    detector: Detector
    pushed: int
    skipped: dict[int, int]


class Detection:
    """Iterating gives a row for each alarm. Then `recordings` and `reading` tell what was read.

    A file gives the alarms of `load`. Standard input gives each alarm as it is raised, and calls `tell` at once with
    any fault that only a live stream can have.
    """

    def __init__(self, detector: Detector, data: str, options: dict[str, Any], tell: Tell | None = None) -> None:
        self._detector, self._data, self._tell = detector, data, tell or (lambda _: None)
        channels = channel_names(detector.placements)
        self.reading = Reading(
            for_falls(ReadOptions(**options, labelled=False, assumed_header=channels)), progress=True
        )
        self._stream = SampleStream(detector.placements, detector.rate_hz, self.reading, self._alarms)

    def __iter__(self) -> Iterator[Row]:
        return self._stream.of_standard_input(self._tell) if self._data == "-" else self._stream.of_path(self._data)

    @property
    def recordings(self) -> int:
        """How many recordings the detector ran over."""
        return self._stream.recordings

    def _alarms(self, chunks: Iterable[Chunk]) -> Iterator[Row]:
        watches: dict[tuple[str, str], _Watch] = {}
        for chunk in chunks:
            if (key := (chunk.subject, chunk.recording)) not in watches:
                watches[key] = _Watch(copy.copy(self._detector), 0, {0: 0})
                watches[key].detector.reset()
            yield from _push(watches[key], chunk)


def _push(watch: _Watch, chunk: Chunk) -> Iterator[Row]:
    if (skipped := chunk.first_tick - watch.pushed) != watch.skipped[max(watch.skipped)]:
        watch.skipped[watch.pushed] = skipped
    watch.pushed += len(chunk.samples)
    for alarm in watch.detector.push(chunk.samples):
        tick = alarm.sample + watch.skipped[max(at for at in watch.skipped if at <= alarm.sample)]
        time_s = round(tick / watch.detector.rate_hz, 3)
        yield chunk.subject, chunk.recording, alarm.sample, time_s, round(alarm.probability, 4)
