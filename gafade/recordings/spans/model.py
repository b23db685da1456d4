"""Labels from a second file, which lists spans of time."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from gafade.errors import InputError, listing
from gafade.files.reading import FileReading
from gafade.files.table import Table, simplify
from gafade.recordings.clock import LONG_GAP_S
from gafade.recordings.labelling import UnknownLabel
from gafade.recordings.raw import LabelChange, RawRecording, Reading
from gafade.recordings.sets.names import stem_of
from gafade.tables.header import open_table
from gafade.text.names import name_key

_FROM_START, _ON_CLOCK, _SAMPLES = _BOUNDS = ("start_s", "end_s"), ("start_time", "end_time"), ("first", "last")
_COLUMNS = (
    "A file of spans has the columns recording and label, and start_s and end_s in seconds from the first row, "
    "start_time and end_time in seconds on the recording's own clock, or the first and last row, counted from 1."
)


class Span(NamedTuple):
    """A label from `start_s` up to `stop_s` on a recording's clock, and the `place` that says so."""

    start_s: float
    stop_s: float
    label: str
    place: str


def of_samples(time_s: np.ndarray, first: float, last: float, label: str, place: str) -> Span:
    """The span of some samples, which are counted from 1."""
    if not 1 <= first <= last <= len(time_s) or first % 1 or last % 1:
        raise InputError(f"{place}: samples {first:g} to {last:g} are not among the recording's 1 to {len(time_s):,}.")
    return Span(time_s[int(first) - 1], time_s[int(last)] if last < len(time_s) else math.inf, label, place)


def changes_of(spans: Iterable[Span], reading: Reading) -> tuple[LabelChange, ...]:
    """One recording's labels. The time between the spans has an empty one."""
    labelling, ordered = reading.options.labelling, sorted(spans)
    changes, end_s = [LabelChange(False, "adl")], -math.inf
    for span in ordered:
        if span.start_s < end_s - 1e-6:
            raise InputError(f"{span.place}: starts before the span of {changes[-2].label!r} has ended.")
        if (is_fall := labelling.of_cell(span.label)) is None:
            raise UnknownLabel(labelling.unclear(span.place, span.label, sorted({each.label for each in ordered})))
        if span.start_s <= end_s + 1e-6:
            changes.pop()
        changes.append(LabelChange(is_fall, span.label, span.start_s, label=span.label))
        changes.append(LabelChange(False, "adl", end_s := span.stop_s))
        reading.labels.add(span.label)
    return tuple(change for change in changes if change.start_s < math.inf)


def with_spans(raws: Sequence[RawRecording], path: str, reading: Reading) -> list[RawRecording]:
    """The recordings with the labels of a file of spans in place of their own."""
    table = open_table(path, notes := FileReading(), lambda cells: "label" in map(simplify, cells))
    reading.guesses += notes.guesses
    if len(stated := [pair for pair in _BOUNDS if table.find(pair[0]) is not None]) != 1:
        raise InputError(f"{table.name}: has the columns {listing(table.header)}. {_COLUMNS}")
    starts, ends = (table.numbers(table.require([name], _COLUMNS), blank=False) for name in stated[0])
    labels, found = table.texts(table.require(["label"], _COLUMNS)), {raw: list[Span]() for raw in raws}
    clocks_of = cache(lambda raw: [raw.row_times_s(sensor) for sensor in raw.streams])
    for row, raw in enumerate(_recordings_named(table, raws, reading)):
        if raw:
            span = _span(raw.name, clocks_of(raw), stated[0], starts[row], ends[row], labels[row], table.where(row))
            found[raw].append(span)
    reading.labels.clear()
    return [replace(raw, label_changes=changes_of(own, reading)) for raw, own in found.items()]


def _span(
    name: str, clocks: Sequence[np.ndarray], bounds: tuple[str, str], start: float, end: float, label: str, place: str
) -> Span:
    """A span of the recording whose sensors' rows have these `clocks`."""
    if bounds == _SAMPLES:
        if len(set(map(len, clocks))) > 1:
            raise InputError(f"{place}: the sensors of {name} differ in their samples. Give start_s and end_s.")
        return of_samples(clocks[0], start, end, label, place)
    origin = min(own[0] for own in clocks)
    shift, last = origin * (bounds == _FROM_START), max(own[-1] for own in clocks)
    if not (start < end and origin - LONG_GAP_S <= start + shift <= last and end + shift <= last + 2 * LONG_GAP_S):
        raise InputError(
            f"{place}: {start:.12g} to {end:.12g} s is no span of {name}, which runs from {origin - shift:.12g} to "
            f"{last - shift:.12g} s. {_COLUMNS}"
        )
    return Span(start + shift, end + shift, label, place)


def _recordings_named(table: Table, raws: Sequence[RawRecording], reading: Reading) -> list[RawRecording | None]:
    """Each row's recording, by the end of its name and by its subject. None if `subjects` may have left it out."""
    names, subjects = (
        [""] * len(table) if (column := table.find(*own)) is None else table.texts(column)
        for own in (("recording", "file"), ("subject",))
    )
    found: dict[tuple[str, str], RawRecording | None] = {}
    for row, (name, subject) in enumerate(keys := list(zip(names, subjects, strict=True))):
        if (name, subject) not in found:
            own = [raw for raw in raws if not subject or name_key(raw.subject) == name_key(subject)]
            own = [raw for raw in own if not name or f"/{raw.name}".endswith((f"/{name}", f"/{stem_of(name)}"))]
            if len(own) > 1 or not (own or reading.options.subjects):
                raise InputError(
                    f"{table.where(row)}: names {len(own) or 'none'} of the recordings, and must name one in its "
                    f"columns recording and subject. They are {listing(raw.name for raw in own or raws)}."
                )
            found[name, subject] = next(iter(own), None)
    return [found[key] for key in keys]
