"""Running a detector over a user's data."""

import copy
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

from gafade.data.assemble import assemble
from gafade.data.formats import samples
from gafade.data.live import Chunk, stream_chunks
from gafade.data.load import FORMATS, recognise
from gafade.data.raw import Reading, ReadOptions
from gafade.data.source import Source
from gafade.data.tables.delimited import delimited_blocks
from gafade.data.tables.read import table_blocks
from gafade.detection.detector import Detector

HEADER = ("subject", "recording", "sample", "time_s", "probability")
Row = tuple[str, str, int, float, float]


@dataclass
class _Watch:
    """One recording's own detector, and how many ticks silences have taken out of its stream, by sample."""

    detector: Detector
    pushed: int
    skipped: dict[int, int]


class Detection:
    """Iterating gives a row for each alarm as it is raised. Then `recordings` and `reading` tell what was read."""

    def __init__(self, detector: Detector, data: str, options: dict[str, Any]) -> None:
        self._detector, self._data = detector, data
        channels = tuple(f"{placement}_{axis}" for placement in detector.placements for axis in "xyz")
        self.reading = Reading(ReadOptions(**options, labelled=False, assumed_header=channels))
        self.recordings = 0

    def __iter__(self) -> Iterator[Row]:
        reading, is_header = self.reading, samples.header_test(self.reading)
        if self._data == "-":
            yield from self._watch(
                delimited_blocks(sys.stdin.buffer, "standard input", reading, is_header, True), "stdin"
            )
            return
        with Source(Path(self._data)) as source:
            if (format_name := recognise(source, reading)) != "table":
                yield from self._whole(source, format_name)
                return
            for name in samples.table_names(source):
                stem = str(PurePosixPath(name).with_suffix(""))
                yield from self._watch(table_blocks(source, name, reading, is_header), stem)

    def _watch(self, blocks: Any, stem: str) -> Iterator[Row]:
        watches: dict[tuple[str, str], _Watch] = {}
        for chunk in stream_chunks(blocks, stem, self._detector.placements, self._detector.rate_hz, self.reading):
            if (key := (chunk.subject, chunk.recording)) not in watches:
                watches[key] = _Watch(copy.copy(self._detector), 0, {0: 0})
                watches[key].detector.reset()
                self.recordings += 1
            yield from _push(watches[key], chunk)

    def _whole(self, source: Source, format_name: str) -> Iterator[Row]:
        """Formats of many short files are loaded as `select` loads them."""
        detector, reading = self._detector, self.reading
        placements, stated = detector.placements, reading.options
        found = list(FORMATS[format_name][1](source, reading))
        sole = placements[0] if len(placements) == 1 else None
        reading.options = replace(stated, placements=placements, rate_hz=detector.rate_hz, sole_placement=sole)
        dataset = assemble(found, reading, str(source.path), format_name).with_all(placements)
        reading.faults, self.recordings = list(dataset.faults), len(dataset.recordings)
        for recording in dataset.recordings:
            for alarm in detector.detect(recording):
                time_s = round(recording.time_s(alarm.sample), 3)
                yield recording.subject, recording.name, alarm.sample, time_s, round(alarm.probability, 4)


def _push(watch: _Watch, chunk: Chunk) -> Iterator[Row]:
    if (skipped := chunk.first_tick - watch.pushed) != watch.skipped[max(watch.skipped)]:
        watch.skipped[watch.pushed] = skipped
    watch.pushed += len(chunk.samples)
    for alarm in watch.detector.push(chunk.samples):
        tick = alarm.sample + watch.skipped[max(at for at in watch.skipped if at <= alarm.sample)]
        time_s = round(tick / watch.detector.rate_hz, 3)
        yield chunk.subject, chunk.recording, alarm.sample, time_s, round(alarm.probability, 4)
