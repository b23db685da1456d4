"""A label track: a small file beside a recording, with a start, an end and a label on each line, as Audacity writes."""

import posixpath
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gafade.errors import InputError, listing
from gafade.files import head
from gafade.files.decoding import text_blocks
from gafade.files.name_words import words_of
from gafade.files.packing import plain_name
from gafade.files.read import joined, table_blocks
from gafade.files.reading import FileReading
from gafade.files.source import Source
from gafade.files.table import Table, simplify
from gafade.recordings import signals
from gafade.recordings.guessing.placements import BODY_PARTS
from gafade.recordings.raw import RawRecording, Reading
from gafade.recordings.sets.names import stem_of
from gafade.recordings.spans.model import FROM_START, PASSED_OVER, changes_of, drawn, timed_span

_COLUMNS = ("start_s", "end_s", "label")
_NAMES = (("start_s", "start", "onset", "begin"), ("end_s", "end", "offset", "stop"), ("label", "activity", "class"))
_SUFFIXES = (".txt", ".lab", ".labels", ".tsv", ".csv")
_MARKS = {"label", "labels", "track", "annotation", "annotations", "events", "spans"}
_PADDING = {"data", "raw", "recordings", "sensor", "sensors", "csv", "txt"}
_LARGEST_BYTES, _TITLE_LINES = 2**20, 5
_TIME = r"\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?"
_SPAN = re.compile(
    rf'"?(?P<start>{_TIME})["\t;, ]+(?P<end>{_TIME})["\t;, ]+(?P<label>[\d.]+|[^\d\t;,][^\t;,]*)"?[\t;,]*'
)
_FREQUENCIES = "\\"  # Audacity starts a line with this for the frequencies of the label above.


class _TrackReading(FileReading):
    def header_above(self, first_row: Sequence[str]) -> tuple[str, ...]:
        return _COLUMNS if head.numbers_in(first_row[:2]) else ()


def key_of(path: str) -> tuple[str, ...]:
    """The words that a track and its recording's files share."""
    words = signals.split_signal(words_of(path))[1]
    return tuple(word for word in words if word not in _MARKS | _PADDING | BODY_PARTS)


def find_tracks(source: Source, tables: Sequence[str]) -> dict[str, str]:
    """The track of each of the `tables` that has one."""
    by_key: dict[tuple[str, ...], list[str]] = {}
    for name in tables:
        by_key.setdefault(key_of(stem_of(name)), []).append(name)
    tracks: dict[str, str] = {}
    for name in (name for name in source.names if plain_name(name).lower().endswith(_SUFFIXES)):
        others = [other for other in by_key.get(key_of(stem_of(name)), ()) if other != name]
        is_marked = bool(_MARKS & set(words_of(name)))
        if (is_marked or stem_of(name) in map(stem_of, others)) and others and is_track(source, name):
            namesakes = [other for other in others if stem_of(other) == stem_of(name)]
            tracks |= dict.fromkeys(namesakes, name) if namesakes else dict.fromkeys(others, name) | tracks
    return tracks


def is_track(source: Source, name: str) -> bool:
    """Whether a file is meant as one. A fault in it is then told when it is read."""
    lines = _lines(source, name)
    headers = [set(words_of(line)) for line in lines[:_TITLE_LINES]]
    return any(all(words & set(names) for names in _NAMES) for words in headers) or _are_spans(lines)


def is_bare_track(source: Source, name: str) -> bool:
    """Whether it is one without a header."""
    lines = _lines(source, name)
    return _are_spans(lines) and bool(_SPAN.fullmatch(lines[0]))


def _lines(source: Source, name: str) -> list[str]:
    if source.size(name) > _LARGEST_BYTES:
        return []
    try:
        with source.open(name) as file:
            text = next(text_blocks(file, name, FileReading()), "")
    except InputError:
        return []
    lines = (line.strip() for line in text.split("\n"))
    return [line for line in lines if line and not line.startswith(_FREQUENCIES)]


def _are_spans(lines: Sequence[str]) -> bool:
    """Labels may be numbers, and the lines then look like samples, unless each span starts later and then ends."""
    spans = [match for line in lines if (match := _SPAN.fullmatch(line))]
    if not 2 * len(spans) >= len(lines) > 0:
        return False
    if not head.numbers_in([span["label"] for span in spans]):
        return True
    starts, ends = (np.array([float(span[bound].replace(",", ".")) for span in spans]) for bound in ("start", "end"))
    return bool((starts <= ends).all() and (np.diff(starts) > 0).all())


def track_table(source: Source, name: str) -> Table:
    """A track's lines."""
    table = joined(table_blocks(source, name, _TrackReading(), lambda cells: "label" in map(simplify, cells)))
    is_label = np.array([text != _FREQUENCIES for text in table.texts(0, blank=True)], bool)
    lines = None if table.lines is None else table.lines[is_label]
    return replace(table, cells=tuple(cells.filter(is_label) for cells in table.cells), lines=lines)


def with_track(raw: RawRecording, table: Table, reading: Reading) -> RawRecording:
    """The recording with a track's labels, whose times count seconds from its first row."""
    fix = "A label track has a start, an end and a label on each line."
    starts, ends = (table.numbers(table.require(names, fix), blank=False) for names in _NAMES[:2])
    labels = table.texts(table.require(_NAMES[2], fix), blank=True)
    clocks = [raw.row_times_s(sensor) for sensor in raw.streams]
    spans = []
    for row, (start, end, label) in enumerate(zip(starts, ends, labels, strict=True)):
        if start == end or not label:
            reading.guess(PASSED_OVER)
        else:
            spans.append(timed_span(raw.name, clocks, FROM_START, start, end, label, table.where(row)))
    return replace(raw, label_changes=changes_of(drawn(spans), reading))


def with_tracks_in(raws: Sequence[RawRecording], source: Source, reading: Reading) -> list[RawRecording]:
    """The recordings with the tracks in a folder, or with a single track. Each is named as its recording is."""
    tables: dict[RawRecording, Table] = {}
    for name in source.names:
        if not is_track(source, name):
            reading.pass_over(source.describe(name), "no label track")
            continue
        key = key_of(stem_of(name))
        named = [raw for raw in raws if key in (key_of(raw.name), key_of(posixpath.basename(raw.name)))]
        named = list(raws) if len(raws) == len(source.names) == 1 else named
        if len(named) > 1 or not (named or reading.options.subjects) or tables.keys() & named:
            raise InputError(
                f"{source.describe(name)}: is named like {len(named) or 'none'} of the recordings, and must be the "
                f"only track of one. They are {listing(raw.name for raw in named or raws)}."
            )
        tables |= dict.fromkeys(named, track_table(source, name))
    if not tables:
        raise InputError(f"{source.path}: holds no label track of these recordings.")
    return [with_track(raw, tables[raw], reading) if raw in tables else raw for raw in raws]
