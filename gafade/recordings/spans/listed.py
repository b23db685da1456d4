"""The file that `spans` names: a table of spans, Label Studio's export, or label tracks."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from gafade.errors import InputError, listing
from gafade.files.json_text import read_json
from gafade.files.packing import plain_name
from gafade.files.reading import FileReading
from gafade.files.source import Source
from gafade.files.table import Table, simplify
from gafade.recordings.raw import RawRecording, Reading
from gafade.recordings.sets.names import stem_of
from gafade.recordings.spans import label_studio, tracks
from gafade.recordings.spans.model import BOUNDS, COLUMNS, Span, changes_of, timed_span
from gafade.tables.header import open_table
from gafade.text.names import name_key


def with_spans(raws: Sequence[RawRecording], path: str, reading: Reading) -> list[RawRecording]:
    """The recordings with the labels at a path in place of their own."""
    reading.labels.clear()
    with Source(path) as source:
        name = source.names[0] if len(source.names) == 1 else ""
        if plain_name(name).lower().endswith(".json"):
            with source.open(name) as file:
                tasks = label_studio.tasks_in_json(read_json(file, source.describe(name))[0], source.describe(name))
            return label_studio.with_tasks(raws, tasks, reading)
        if not name or tracks.is_bare_track(source, name):
            return tracks.with_tracks_in(raws, source, reading)
    table = open_table(path, notes := FileReading(), lambda cells: "label" in map(simplify, cells))
    reading.guesses += notes.guesses
    tasks = label_studio.tasks_in_table(table)
    return label_studio.with_tasks(raws, tasks, reading) if tasks else _with_rows(raws, table, reading)


def _with_rows(raws: Sequence[RawRecording], table: Table, reading: Reading) -> list[RawRecording]:
    if len(stated := [pair for pair in BOUNDS if table.find(pair[0]) is not None]) != 1:
        raise InputError(f"{table.name}: has the columns {listing(table.header)}. {COLUMNS}")
    starts, ends = (table.numbers(table.require([name], COLUMNS), blank=False) for name in stated[0])
    labels, found = table.texts(table.require(["label"], COLUMNS)), {raw: list[Span]() for raw in raws}
    clocks_of = cache(lambda raw: [raw.row_times_s(sensor) for sensor in raw.streams])
    for row, raw in enumerate(_recordings_named(table, raws, reading)):
        if raw:
            span = timed_span(
                raw.name, clocks_of(raw), stated[0], starts[row], ends[row], labels[row], table.where(row)
            )
            found[raw].append(span)
    return [replace(raw, label_changes=changes_of(own, reading)) for raw, own in found.items()]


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
