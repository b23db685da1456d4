"""A source's recordings at one rate, a part at a time, so that its samples are never all in memory."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Generic, TypeVar

import numpy as np

from gafade.errors import InputError, listing
from gafade.files.decoding import text_blocks
from gafade.files.delimited import delimited_blocks
from gafade.files.read import may_have_blocks, table_blocks
from gafade.files.source import Source
from gafade.files.table import Table
from gafade.recordings import samples, signals
from gafade.recordings.assemble import assemble, complete_recording, note_passed_over, nothing_usable, renamed
from gafade.recordings.formats import folder, manifest
from gafade.recordings.live.notes import DIFFERENCE, STOPPED, Notes, Tell
from gafade.recordings.live.table import LiveTable
from gafade.recordings.live.track import Chunk
from gafade.recordings.load import FORMATS, recognise
from gafade.recordings.model import Fault, Recording
from gafade.recordings.raw import RawRecording, Reading, placement_for
from gafade.recordings.sensors import GYROSCOPE, instrument_of, sole_placement
from gafade.recordings.sets.entry import Entry
from gafade.recordings.sets.files import in_batches, read_files

Result = TypeVar("Result")


@dataclass
class _Seen:
    """What one table held: its notes, its subjects, the wanted subjects' placements, and how many usable recordings."""

    reading: Reading
    subjects: set[str] = field(default_factory=set)
    placements: set[str] = field(default_factory=set)
    recordings: int = 0


class SampleStream(Generic[Result]):
    """Gives `use` the chunks of one table or recording at a time, and passes on what it yields.

    A large table that turns out not to suit streaming is loaded whole, and `use` then gets its chunks anew. So `use`
    must keep nothing between calls. Afterwards, `recordings` and `reading` tell what was read.
    """

    def __init__(
        self,
        placements: Sequence[str],
        rate_hz: float,
        reading: Reading,
        use: Callable[[Iterable[Chunk]], Iterable[Result]],
    ) -> None:
        self._placements, self._rate_hz, self._use = tuple(placements), rate_hz, use
        self.reading, self.recordings = reading, 0

    def of_standard_input(self, tell: Tell) -> Iterator[Result]:
        """Each result as soon as it is there. `tell` is called at once with a fault that only a live stream has."""
        reading, name = self.reading, "standard input"
        reading.options = replace(reading.options, gyroscope=GYROSCOPE in map(instrument_of, self._placements))
        text = text_blocks(sys.stdin.buffer, name, reading, live=True)
        blocks = delimited_blocks(text, name, reading, samples.header_test(reading), True)
        yield from self._use(self._streamed(blocks, Entry("", "stdin"), seen := _Seen(reading), tell))
        self._conclude([seen], name)

    def of_path(self, path: str) -> Iterator[Result]:
        """The results for the samples that `load` would give."""
        with Source(path) as source:
            format_name = recognise(source, self.reading)
            sole = sole_placement(self._placements)
            self.reading.options = replace(
                self.reading.options, placements=self._placements, sole_placement=sole, gyroscope=False
            )
            if format_name == "table":
                yield from self._tables(source)
            elif format_name == "manifest":
                seen = _Seen(self.reading)
                yield from self._loaded(manifest.read_in_batches(source, self.reading), seen)
                self._conclude([seen], str(source.path))
            else:
                yield from self._whole(source, format_name)

    def _tables(self, source: Source) -> Iterator[Result]:
        """A large table that is a recording by itself is streamed. All other files are read as `load` reads them."""
        reading, tables, rest = self.reading, [], []
        entries = folder.entries(source, reading)
        files = Counter(entry.session for entry in entries)
        for entry in entries:
            seen = _Seen(Reading(reading.options))
            if files[entry.session] > 1 or (results := self._large_table(source, entry, seen)) is None:
                rest.append(entry)
                continue
            reading.faults += [fault for fault in seen.reading.faults if fault.kind != STOPPED]
            reading.guesses += seen.reading.guesses
            tables.append(seen)
            yield from results
        for batch in in_batches(source, rest):
            read = folder.read_named if len(batch) == len(entries) else read_files
            contents = read(source, batch, reading)
            raws = folder.recordings(source, contents, reading, qualified=False, has_others=len(batch) < len(entries))
            tables.append(_Seen(reading))
            yield from self._loaded(raws, tables[-1])
        self._conclude(tables, str(source.path))

    def _large_table(self, source: Source, entry: Entry, seen: _Seen) -> list[Result] | None:
        """The results of a table of several blocks, in constant memory; None if it is small or must be loaded whole."""
        is_plain = entry.signal in signals.WITH_GRAVITY and not entry.stated & {"subject", "placement"}
        is_placed = sole_placement(self._placements) or not entry.placement
        is_chosen = entry.subject and seen.reading.options.subjects
        if not (
            is_plain and is_placed and not is_chosen and not entry.companions and may_have_blocks(source, entry.path)
        ):
            return None
        with suppress(InputError):  # Loading it whole then either succeeds or gives the error that `load` gives.
            blocks = table_blocks(source, entry.path, seen.reading, samples.header_test(seen.reading), True)
            first = list(islice(blocks, 2))
            if len(first) > 1:
                taken = (first.pop(0) for _ in range(2))
                return list(self._use(self._streamed(chain(taken, blocks), entry, seen, _refuse_difference)))
        return None

    def _streamed(self, blocks: Iterable[Table], entry: Entry, seen: _Seen, tell: Tell) -> Iterator[Chunk]:
        table = LiveTable(blocks, entry.session, self._placements, self._rate_hz, Notes(seen.reading, tell))
        keys = set()
        for chunk in table:
            keys.add((chunk.subject, chunk.recording))
            yield replace(chunk, subject=chunk.subject or entry.subject)
        seen.subjects, seen.placements, seen.recordings = table.subjects, table.placements, len(keys)

    def _loaded(self, raws: Iterable[RawRecording], seen: _Seen) -> Iterator[Result]:
        for raw in raws:
            seen.subjects.add(raw.subject)
            if not seen.reading.options.wants(raw.subject):
                continue
            streams = renamed(raw.streams, seen.reading.options)
            raw = replace(raw, streams={placement_for(name, self._placements): each for name, each in streams.items()})
            seen.placements.update(raw.streams)
            if recording := complete_recording(raw, self._placements, self._rate_hz, seen.reading):
                seen.recordings += 1
                yield from self._use(chunks_of(recording, self._placements))

    def _conclude(self, tables: list[_Seen], name: str) -> None:
        """Count the recordings, and refuse data in which there was nothing to look at."""
        note_passed_over(self.reading)
        self.recordings = sum(seen.recordings for seen in tables)
        subjects = {subject for seen in tables for subject in seen.subjects}
        placements = {placement for seen in tables for placement in seen.placements}
        if subjects and not placements:
            raise self.reading.options.no_subject_error(name, sorted(subjects))
        if not placements:
            raise nothing_usable(name, self.reading)
        if missing := [placement for placement in self._placements if placement not in placements]:
            raise InputError(
                f"{name}: the detector needs {listing(missing)}, but the data has {listing(sorted(placements))}. "
                f"Name the columns {missing[0]}_x and so on, add a placement column, or match the names with `rename`."
            )

    def _whole(self, source: Source, format_name: str) -> Iterator[Result]:
        """The public sets, which have many short files, are loaded as `select` loads them."""
        reading = self.reading
        found = list(FORMATS[format_name][1](source, reading))
        reading.options = replace(reading.options, rate_hz=self._rate_hz)
        dataset = assemble(found, reading, str(source.path), format_name).with_all(self._placements)
        reading.faults, self.recordings = list(dataset.faults), len(dataset.recordings)
        for recording in dataset.recordings:
            yield from self._use(chunks_of(recording, self._placements))


def chunks_of(recording: Recording, placements: Sequence[str]) -> Iterator[Chunk]:
    """A recording's samples, cut where a silence was taken out of its clock."""
    values, starts = recording.samples(placements), [0, *(at for at, _ in recording.skips)]
    in_gap, slowest_hz = np.ones(len(values), bool), min(recording.recorded_rates_hz)
    for start, stop in recording.between_gaps():
        in_gap[start:stop] = False
    for start, stop in zip(starts, [*starts[1:], len(values)], strict=True):
        first_tick = round(recording.time_s(start) * recording.rate_hz)
        yield Chunk(recording.subject, recording.name, first_tick, values[start:stop], in_gap[start:stop], slowest_hz)


def _refuse_difference(fault: Fault) -> None:
    if fault.kind == DIFFERENCE:
        raise InputError(fault.detail)
