"""Running a detector over a user's data."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from gafade.activities.detector import ActivityDetector, Prediction, Timeline
from gafade.falls.detector import Detector
from gafade.falls.reading.load import for_falls
from gafade.progress import warn
from gafade.recordings.live.notes import Tell
from gafade.recordings.live.track import Chunk
from gafade.recordings.rates import is_slower, slower_warning
from gafade.recordings.raw import Reading, ReadOptions
from gafade.recordings.sensors import channel_names
from gafade.recordings.stream import SampleStream

_OF_ALARMS = ("subject", "recording", "sample", "time_s", "probability")
_OF_TIMELINE = ("subject", "recording", "start_s", "end_s", "label", "probability")
Row = tuple[object, ...]


@dataclass
class _Watch:
    """One recording's own detector, and the number of ticks that were cut out as silence, by sample."""

    detector: Detector
    pushed: int
    skipped: dict[int, int]


class Detection:
    """Iterating gives a row under `header` for each alarm, or for each run of one activity, which is the `noun`.
    Then `recordings` and `reading` tell what was read.

    A file gives the rows of `load`. Standard input gives each row as soon as it is known, and calls `tell` at once with
    any fault that only a live stream can have.
    """

    def __init__(self, detector: Any, data: str, options: dict[str, Any], tell: Tell | None = None) -> None:
        self._detector, self._data, self._tell = detector, data, tell or (lambda _: None)
        reading = ReadOptions(
            **options, labelled=False, assumed_header=channel_names(detector.placements), sampled_by=detector.hardware
        )
        is_falls = isinstance(detector, Detector)
        self.header: tuple[str, ...] = _OF_ALARMS if is_falls else _OF_TIMELINE
        self.noun = "alarm" if is_falls else "activity"
        self.reading = Reading(for_falls(reading) if is_falls else reading, progress=True)
        use = self._alarms if is_falls else partial(_timelines, detector)
        self._stream = SampleStream(
            detector.placements, detector.rate_hz, self.reading, lambda chunks: use(self._rate_checked(chunks))
        )
        self._has_warned = False

    def __iter__(self) -> Iterator[Row]:
        return self._stream.of_standard_input(self._tell) if self._data == "-" else self._stream.of_path(self._data)

    @property
    def recordings(self) -> int:
        """How many recordings the detector ran over."""
        return self._stream.recordings

    def _rate_checked(self, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
        """The same chunks. The warning comes with the first that is too slow, since a live stream may never end."""
        for chunk in chunks:
            if not self._has_warned and is_slower(chunk.source_rate_hz, self._detector.rate_hz):
                warn(slower_warning(chunk.recording, chunk.source_rate_hz, self._detector.rate_hz))
                self._has_warned = True
            yield chunk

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


def _timelines(detector: ActivityDetector, chunks: Iterable[Chunk]) -> Iterator[Row]:
    """Each recording has its own detector, which starts again after a gap. So no row covers time without samples."""
    streams: dict[tuple[str, str], tuple[ActivityDetector, Timeline, int]] = {}
    next_ticks: dict[tuple[str, str], int] = {}

    def rows(key: tuple[str, str], runs: list[Prediction]) -> Iterator[Row]:
        for run in runs:
            times_s = (round((streams[key][2] + at) / detector.rate_hz, 3) for at in (run.start, run.stop))
            yield *key, *times_s, run.label, round(run.probability, 4)

    for chunk in chunks:
        key = chunk.subject, chunk.recording
        for first_tick, samples in chunk.between_gaps():
            if next_ticks.get(key) != first_tick:
                yield from rows(key, streams[key][1].rest() if key in streams else [])
                streams[key] = copy.copy(detector), Timeline(detector.window), first_tick
                streams[key][0].reset()
            own, timeline, _ = streams[key]
            next_ticks[key] = first_tick + len(samples)
            yield from rows(key, timeline.push(own.push(samples)))
    for key, (_, timeline, _) in streams.items():
        yield from rows(key, timeline.rest())
