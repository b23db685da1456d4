"""Reading the files of a set, each once and several at a time."""

import copy
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import joblib
import numpy as np

from gafade.errors import InputError, listing
from gafade.files import head
from gafade.files.name_words import words_of
from gafade.files.packing import OverLimit
from gafade.files.read import is_packed, joined, table_blocks
from gafade.files.row_spans import with_row_spans
from gafade.files.source import Source
from gafade.files.table import Table
from gafade.progress import late_progress_bar
from gafade.recordings import signals
from gafade.recordings.guessing.axes import NAME_THE_AXES, NoAcceleration, has_samples
from gafade.recordings.guessing.columns import find_role
from gafade.recordings.guessing.placements import BODY_PARTS
from gafade.recordings.raw import LabelChange, Reading, ReadOptions, Stream
from gafade.recordings.samples import NAMING_ROLES, Piece, SampleReader, header_test
from gafade.recordings.sets.companions import axes_table, with_lists
from gafade.recordings.sets.entry import Entry
from gafade.recordings.sets.row_labels import RowLabels
from gafade.recordings.sets.window_rows import unrolled
from gafade.text.names import UNNAMED

BATCH_BYTES = 32 * 2**20
_TYPICAL_PACKING = 5
_MOST_THREADS = 8


@dataclass(frozen=True, eq=False)
class Part:
    """One signal of one placement in one recording, in its file's own unit. `file` is its name in messages."""

    entry: Entry
    file: str
    subject: str
    recording: str  # The name in a recording column, if there is one.
    placement: str
    signal: str
    stream: Stream
    stated_unit: str | None
    label_changes: tuple[LabelChange, ...]
    skipped_s: np.ndarray  # The times of its rows that have an empty cell.
    time_unit_s: float | None
    is_window: bool
    gravity_free_scale: float | None = None


@dataclass(eq=False)
class Content:
    """What a file held, or its `error`. `roles` are those that its columns gave.

    `labels` has each label in its rows, with a place where its meaning is unknown. `shown` has the reading options
    that the file left no doubt about. `lost_labels` is what is known of the labels of a file with an error.
    """

    entry: Entry
    notes: Reading
    lost_labels: tuple[LabelChange, ...] = ()
    header: tuple[str, ...] = ()
    parts: list[Part] = field(default_factory=list)
    roles: frozenset[str] = frozenset()
    labels: dict[str, str] = field(default_factory=dict)
    shown: dict[str, str] = field(default_factory=dict)
    error: InputError | None = None


def in_batches(source: Source, entries: Sequence[Entry]) -> Iterator[list[Entry]]:
    """Whole sessions, about as many at a time as fit in a fixed number of bytes."""
    sessions: dict[tuple[str, str], list[Entry]] = {}
    for entry in entries:
        sessions.setdefault((entry.subject, entry.session), []).append(entry)
    batch, size = [], 0
    for own in sessions.values():
        batch += own
        size += sum(source.size(each.path) * (_TYPICAL_PACKING if is_packed(each.path) else 1) for each in own)
        if size >= BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def read_files(source: Source, entries: Sequence[Entry], reading: Reading) -> list[Content]:
    """Every entry's content. A file that is ambiguous alone is read again in the way that all those like it show."""
    if reading.options.is_probe:
        entries = next(in_batches(source, entries), [])
    by_file: dict[str, list[Entry]] = {}
    for entry in entries:
        by_file.setdefault(entry.path, []).append(entry)
    contents: list[Content] = []
    with late_progress_bar(f"Reading {len(by_file):,} files", reading.progress) as update:
        for own in _in_parallel(source, list(by_file.values()), reading.options):
            contents += own
            update(len(contents) / len(entries))
    shown: dict[tuple[tuple[str, ...], str], set[Any]] = {}
    for content in contents:
        for name, value in content.shown.items():
            shown.setdefault((content.header, name), set()).add(value)
    for at, content in enumerate(contents):
        for setting in content.error.settings if content.error else ():
            if len(values := shown.get((content.header, setting.name), ())) == 1:
                options = replace(reading.options, **dict.fromkeys([setting.name], *values))
                contents[at] = _read(source, [content.entry], options)[0]
                break
    if any(map(str.isdecimal, reading.options.columns.values())):
        contents = _other_layouts_apart(source, contents, reading.options)
    return contents


def _other_layouts_apart(source: Source, contents: list[Content], options: ReadOptions) -> list[Content]:
    """Numbers of columns are meant for one layout. A file of another that they do not fit is read without them."""
    widths = sorted({len(each.header) for each in contents if head.is_numbered(each.header) and not each.error})
    for at, content in enumerate(contents):
        is_bare = head.is_numbered(content.header)
        if is_bare and content.error and widths and len(content.header) not in widths:
            alone = _read(source, [content.entry], replace(options, columns={}))[0]
            alone.notes.guess(f"files of {len(alone.header)} columns are read without the stated ones (`columns`)")
            contents[at] = content if alone.error else alone
        elif is_bare and len(widths) > 1:
            content.notes.guess(f"files of {listing(widths)} columns are all read by the same numbers (`columns`)")
    return contents


def _in_parallel(source: Source, files: Sequence[list[Entry]], options: ReadOptions) -> Iterator[list[Content]]:
    """Arrow and calamine release the interpreter lock. Few files wait at a time, so that Ctrl-C stops at once."""
    if len(files) == 1:
        yield _read(source, files[0], options)
        return
    threads = min(joblib.cpu_count(), _MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        waiting: deque[Future[list[Content]]] = deque()
        for entries in files:
            waiting.append(pool.submit(_read, source, entries, options))
            if len(waiting) > 2 * threads:
                yield waiting.popleft().result()
        yield from (each.result() for each in waiting)


def _read(source: Source, entries: list[Entry], options: ReadOptions) -> list[Content]:
    """One file, which a manifest may list once for each of its placements."""
    notes, first = Reading(options), entries[0]
    contents = [Content(entry, notes if entry is first else Reading(options)) for entry in entries]
    try:
        if "signal" in first.stated:
            raise NoAcceleration(f"{source.describe(first.path)}: is not an accelerometer's file.", first.signal)
        table = _table_of(source, first, notes)
    except OverLimit:
        raise
    except InputError as error:
        error = error.with_traceback(None)
        return [replace(content, error=error, lost_labels=_named_label(content.entry)) for content in contents]
    for content in contents:
        try:
            fill(content, table)
        except InputError as error:
            # A new error, because the traceback and the cause of this one would keep the whole table in memory.
            content.error = copy.copy(error)
            content.lost_labels = _labels_in(table, options) or _named_label(content.entry)
    return contents


def _table_of(source: Source, entry: Entry, notes: Reading) -> Table:
    companions = entry.companions
    if companions and companions.axes:
        table = axes_table(source, companions.axes, notes)
    else:
        blocks = table_blocks(source, entry.path, notes, header_test(notes), of_samples=True)
        table = unrolled(joined(islice(blocks, 1 if notes.options.is_probe and not companions else None)), notes)
    if not (companions and len(table)):
        return table
    if has_samples(table.header, notes.options.columns) or head.is_numbered(table.header):
        return with_lists(table, source, companions, notes)
    return table


def _named_label(entry: Entry) -> tuple[LabelChange, ...]:
    return (entry.label,) if entry.label else ()


def _labels_in(table: Table, options: ReadOptions) -> tuple[LabelChange, ...]:
    """The labels of a table that cannot be used, which tell which classes are lost."""
    with suppress(InputError):
        column = find_role(table, "label", Reading(options))
        if column is None and options.labelling.has_classes:
            column = find_role(table, "activity", Reading(options))
        if column is not None:
            labels = table.categories(column, blank=True)[1]
            return tuple(LabelChange(bool(options.labelling.of_cell(text)), text, label=text) for text in labels)
    return ()


def fill(content: Content, table: Table) -> None:
    """Put a table's streams into its content, with the subject, placement and label that count for each."""
    entry, notes, options = content.entry, content.notes, content.notes.options
    content.header = table.header
    table = with_row_spans(table, entry.spans) if entry.spans else table
    # Columns tell apart a file's own recordings and placements, and a layout only names the file.
    ignored = entry.stated - {"placement"} if entry.listed_at else entry.stated & {"subject", "label"}
    roles = [role for role in (*NAMING_ROLES, *["label"] * options.labelled) if role not in ignored]
    of_sheet = signals.split_signal(words_of(table.title))[0]
    reader = SampleReader(table, notes, entry.session, entry.signal or of_sheet, roles)
    if len(table) == 1:
        raise InputError(f"{table.name}: has only one row.")
    pieces = reader.pieces(table)
    if not pieces and reader.other_signal:
        raise NoAcceleration(
            f"{table.name}: has only rows of {signals.described(reader.other_signal)}.", reader.other_signal
        )
    if not pieces:
        raise InputError(f"{table.name}: has no complete row of acceleration.")
    column = reader.roles.get("label")
    if column is None and (options.fall_labels or options.labelling.has_classes) and "label" in roles:
        column = reader.roles.get("activity")
    labels = None if column is None else RowLabels(table, column, reader, options.labelling)
    if not labels and not entry.label and options.detector_rate_hz and "activity" in reader.roles:
        labels = RowLabels(table, reader.roles["activity"], reader, options.labelling, are_activities=True)
    is_placed = any(BODY_PARTS & set(piece.placement.split("_")) for piece in pieces)
    recordings: dict[tuple[str, str, int], list[Piece]] = {}
    for piece in _placed(pieces, entry, table):
        recordings.setdefault((piece.subject, piece.recording, piece.take), []).append(piece)
    for (subject, name, take), own in recordings.items():
        if take > 1 and entry.label and entry.label.fall_time_s is not None:
            raise InputError(f"{table.where(own[0].rows[0])}: starts another take, so fall_time_s may mean either.")
        changes = labels.changes(own) if labels else (entry.label,) if entry.label and options.labelled else ()
        key = (
            subject or entry.subject,
            "/".join(filter(None, [name * reader.names_recordings, f"take {take}" * bool(take)])),
        )
        content.parts += [
            Part(
                entry,
                table.name,
                *key,
                each.placement,
                each.signal,
                each.stream,
                each.stated_unit,
                changes,
                each.skipped_s,
                reader.time.unit_s,
                table.has_windows,
            )
            for each in own
        ]
    content.roles, content.labels = (
        frozenset([*reader.roles, *["label"] * bool(labels), *["placement"] * is_placed]),
        labels.places if labels else {},
    )
    marks = set(table.marks.values())
    shown = reader.shown | {"decimal": marks.pop() if len(marks) == 1 else None}
    content.shown = {name: value for name, value in shown.items() if value}


def _placed(pieces: list[Piece], entry: Entry, table: Table) -> list[Piece]:
    """The file's placement names its only accelerometer, unless it was guessed and the columns name a body part."""
    present = {piece.placement for piece in pieces}
    if not entry.placement:
        return pieces
    if entry.placement == UNNAMED and len(present) > 1:  # A manifest without placements.
        return pieces
    if len(present) == 1 and (
        entry.listed_at or "placement" in entry.stated or not BODY_PARTS & set(pieces[0].placement.split("_"))
    ):
        return [replace(piece, placement=entry.placement) for piece in pieces]
    if "placement" not in entry.stated:
        return pieces
    if entry.placement not in present:
        raise InputError(f"{table.name}: has several accelerometers. Name one with {NAME_THE_AXES}.")
    return [piece for piece in pieces if piece.placement == entry.placement]
