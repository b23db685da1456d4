"""Running a detector over a user's data."""

from collections.abc import Iterable, Iterator
from typing import Any

from gafade.detectors.task import Row, recording_task
from gafade.device.streaming import Streaming
from gafade.progress import warn
from gafade.recordings.live.notes import Tell
from gafade.recordings.live.track import Chunk
from gafade.recordings.rates import is_slower, slower_warning
from gafade.recordings.raw import Reading, ReadOptions
from gafade.recordings.sensors import channel_names
from gafade.recordings.stream import SampleStream


class Detection:
    """Iterating gives a row under `header` for each alarm, or for each run of one activity, which is the `noun`.
    Then `recordings` and `reading` tell what was read.

    A file gives the rows of `load`. Standard input gives each row as soon as it is known, and calls `tell` at once with
    any fault that only a live stream can have.
    """

    def __init__(self, detector: Streaming, data: str, options: dict[str, Any], tell: Tell | None = None) -> None:
        self._detector, self._data, self._tell = detector, data, tell or (lambda _: None)
        self._task = recording_task(detector.task_name)
        self.header, self.noun = self._task.header, detector.finding
        reading = ReadOptions(
            **options,
            labelled=False,
            assumed_header=channel_names(detector.placements),
            sampled_by=detector.hardware,
            gravity_free_scale=detector.gravity_free_scale,
        )
        self.reading = Reading(self._task.with_labelling(reading), progress=True)
        self._stream = SampleStream(detector.placements, detector.rate_hz, self.reading, self._rows)
        self._has_warned = False

    def __iter__(self) -> Iterator[Row]:
        if self._data == "-":
            return self._stream.of_standard_input(self._tell)
        return self._stream.of_path(self._data)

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

    def _rows(self, chunks: Iterable[Chunk]) -> Iterator[Row]:
        return self._task.detect(self._detector, self._rate_checked(chunks))
