"""Running a detector over a user's data."""

import copy
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

from gafade.errors import InputError, listing
from gafade.wearable.data import samples, signals
from gafade.wearable.data.assemble import assemble, complete_recording, note_passed_over, nothing_usable
from gafade.wearable.data.formats import folder
from gafade.wearable.data.live.notes import DIFFERENCE, STOPPED, Notes, Tell
from gafade.wearable.data.live.table import LiveTable
from gafade.wearable.data.live.track import Chunk
from gafade.wearable.data.load import FORMATS, recognise
from gafade.wearable.data.model import Fault, Recording
from gafade.wearable.data.raw import RawRecording, Reading, ReadOptions, placement_for
from gafade.wearable.data.sets.entry import Entry
from gafade.wearable.data.sets.files import read_files
from gafade.wearable.data.source import Source
from gafade.wearable.data.tables.delimited import delimited_blocks
from gafade.wearable.data.tables.read import may_have_blocks, table_blocks
from gafade.wearable.data.tables.table import Table
from gafade.wearable.detection.detector import Detector
from gafade.wearable.sensors import channel_names

HEADER = ("subject", "recording", "sample", "time_s", "probability")
Row = tuple[str, str, int, float, float]


@dataclass
class _Watch:
    """One recording's own detector, and the number of ticks that were cut out as silence, by sample."""

    detector: Detector
    pushed: int
    skipped: dict[int, int]


@dataclass
class _Seen:
    """What one table held: its notes, its subjects, the wanted subjects' placements, and how many usable recordings."""

    reading: Reading
    subjects: set[str] = field(default_factory=set)
    placements: set[str] = field(default_factory=set)
    recordings: int = 0


class Detection:
    """Iterating gives a row for each alarm. Then `recordings` and `reading` tell what was read.

    A file gives the alarms of `load`. Standard input gives each alarm as it is raised, and calls `tell` at once with
    any fault that only a live stream can have.
    """

    def __init__(self, detector: Detector, data: str, options: dict[str, Any], tell: Tell | None = None) -> None:
        self._detector, self._data, self._tell = detector, data, tell or (lambda _: None)
        channels = channel_names(detector.placements)
        self.reading = Reading(ReadOptions(**options, labelled=False, assumed_header=channels), progress=True)
        self.recordings = 0

    def __iter__(self) -> Iterator[Row]:
        reading = self.reading
        if self._data == "-":
            blocks = delimited_blocks(
                sys.stdin.buffer, "standard input", reading, samples.header_test(reading), True, True
            )
            yield from self._streamed(blocks, "stdin", seen := _Seen(reading), self._tell)
            self._conclude([seen], "standard input")
            return
        with Source(Path(self._data)) as source:
            format_name = recognise(source, reading)
            yield from self._tables(source) if format_name == "table" else self._whole(source, format_name)

    def _tables(self, source: Source) -> Iterator[Row]:
        """A large table that is a recording by itself is streamed. All other files are read as `load` reads them."""
        placements, reading = self._detector.placements, self.reading
        entries, tables, rest = folder.entries(source, reading), [], []
        files = Counter(entry.session for entry in entries)
        for entry in entries:
            seen = _Seen(Reading(reading.options))
            if files[entry.session] > 1 or (rows := self._large_table(source, entry, seen)) is None:
                rest.append(entry)
                continue
            reading.faults += [fault for fault in seen.reading.faults if fault.kind != STOPPED]
            reading.guesses += seen.reading.guesses
            tables.append(seen)
            yield from rows
        if rest:
            sole = placements[0] if len(placements) == 1 else None
            reading.options = replace(reading.options, placements=placements, sole_placement=sole)
            contents = read_files(source, rest, reading)
            raws = folder.recordings(source, contents, reading, qualified=False, has_others=bool(tables))
            tables.append(_Seen(reading))
            yield from self._loaded(raws, tables[-1])
        note_passed_over(reading)
        self._conclude(tables, str(source.path))

    def _large_table(self, source: Source, entry: Entry, seen: _Seen) -> list[Row] | None:
        """The alarms of a table of several blocks, in constant memory; None if it is small or must be loaded whole."""
        placements = self._detector.placements
        is_plain = (
            entry.signal in signals.WITH_GRAVITY and not entry.stated and entry.placement in ("", *placements[:1])
        )
        if not is_plain or (entry.subject and seen.reading.options.subjects) or not may_have_blocks(source, entry.path):
            return None
        with suppress(InputError):  # Loading it whole then either succeeds or gives the error that `load` gives.
            blocks = table_blocks(source, entry.path, seen.reading, samples.header_test(seen.reading), True)
            first = list(islice(blocks, 2))
            if len(first) > 1:
                taken = (first.pop(0) for _ in range(2))
                rows = self._streamed(chain(taken, blocks), entry.session, seen, _refuse_difference)
                return [(row[0] or entry.subject, *row[1:]) for row in rows]
        return None

    def _streamed(self, blocks: Iterable[Table], stem: str, seen: _Seen, tell: Tell) -> Iterator[Row]:
        detector = self._detector
        table = LiveTable(blocks, stem, detector.placements, detector.rate_hz, Notes(seen.reading, tell))
        watches: dict[tuple[str, str], _Watch] = {}
        for chunk in table:
            if (key := (chunk.subject, chunk.recording)) not in watches:
                watches[key] = _Watch(copy.copy(detector), 0, {0: 0})
                watches[key].detector.reset()
            yield from _push(watches[key], chunk)
        seen.subjects, seen.placements, seen.recordings = table.subjects, table.placements, len(watches)

    def _loaded(self, raws: list[RawRecording], seen: _Seen) -> Iterator[Row]:
        placements = self._detector.placements
        for raw in raws:
            seen.subjects.add(raw.subject)
            if not seen.reading.options.wants(raw.subject):
                continue
            raw = replace(raw, streams={placement_for(name, placements): each for name, each in raw.streams.items()})
            seen.placements.update(raw.streams)
            if recording := complete_recording(raw, placements, self._detector.rate_hz, seen.reading):
                seen.recordings += 1
                yield from self._alarms(recording)

    def _conclude(self, tables: list[_Seen], name: str) -> None:
        """Count the recordings, and refuse data in which the detector had nothing to look at."""
        self.recordings = sum(seen.recordings for seen in tables)
        subjects = {subject for seen in tables for subject in seen.subjects}
        placements = {placement for seen in tables for placement in seen.placements}
        if subjects and not placements:
            raise self.reading.options.no_subject_error(name, sorted(subjects))
        if not placements:
            raise nothing_usable(name, self.reading)
        if missing := [placement for placement in self._detector.placements if placement not in placements]:
            raise InputError(
                f"{name}: the detector needs {listing(missing)}, but the data has {listing(sorted(placements))}. "
                f"Name the columns {missing[0]}_x and so on, or add a placement column."
            )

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
            yield from self._alarms(recording)

    def _alarms(self, recording: Recording) -> Iterator[Row]:
        for alarm in self._detector.detect(recording):
            time_s = round(recording.time_s(alarm.sample), 3)
            yield recording.subject, recording.name, alarm.sample, time_s, round(alarm.probability, 4)


def _refuse_difference(fault: Fault) -> None:
    if fault.kind == DIFFERENCE:
        raise InputError(fault.detail)


def _push(watch: _Watch, chunk: Chunk) -> Iterator[Row]:
    if (skipped := chunk.first_tick - watch.pushed) != watch.skipped[max(watch.skipped)]:
        watch.skipped[watch.pushed] = skipped
    watch.pushed += len(chunk.samples)
    for alarm in watch.detector.push(chunk.samples):
        tick = alarm.sample + watch.skipped[max(at for at in watch.skipped if at <= alarm.sample)]
        time_s = round(tick / watch.detector.rate_hz, 3)
        yield chunk.subject, chunk.recording, alarm.sample, time_s, round(alarm.probability, 4)
