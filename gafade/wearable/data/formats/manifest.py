"""A manifest: a table that lists one file for each sensor and trial."""

import posixpath
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import isnan

from gafade.errors import InputError, listing
from gafade.wearable.data.formats.samples import SampleReader, header_test, table_names
from gafade.wearable.data.guessing.columns import NAME_THE_AXES, find_role
from gafade.wearable.data.guessing.labels import read_labels, read_names
from gafade.wearable.data.raw import UNNAMED, LabelChange, RawRecording, Reading, Stream, placement_name
from gafade.wearable.data.source import Source
from gafade.wearable.data.tables.read import read_table, table_blocks
from gafade.wearable.data.tables.table import Table, simplify

_FILE_NAMES = ("file", "filename", "file_name", "path", "filepath", "file_path")
_LOOKED_AT = 20


@dataclass(frozen=True)
class _Entry:
    row: int
    path: str
    placement: str
    label_change: LabelChange | None


def _is_manifest(header: Sequence[str]) -> bool:
    names = {simplify(name) for name in header}
    return bool(names & set(_FILE_NAMES)) and bool(names & {"subject", "recording", "placement", "label"})


def find(source: Source, reading: Reading) -> str | None:
    """The source's manifest: a table with a file column and no samples, at the top or named as one."""
    names = sorted(table_names(source), key=lambda name: ("manifest" not in name.lower(), name.count("/")))
    found, has_samples = [], header_test(reading)
    for name in names[:_LOOKED_AT]:
        try:
            blocks = table_blocks(
                source, name, Reading(reading.options), lambda row: _is_manifest(row) or has_samples(row)
            )
            header = next(blocks).header
        except InputError:
            if source.is_single or "manifest" in name.lower():
                raise
        else:
            if _is_manifest(header) and not has_samples(header):
                found.append(name)
    if len(found) > 1:
        raise InputError(f"{source.path}: has several manifests, {listing(found)}. Give the path of one.")
    return found[0] if found else None


def read(source: Source, reading: Reading) -> Iterator[RawRecording]:
    """The recordings that the manifest lists. A listed file that is damaged is left out and named."""
    if not (name := find(source, reading)):
        raise InputError(f"{source.path}: has no manifest, a table of file, subject, recording, placement and label.")
    table = read_table(source, name, reading, _is_manifest)
    recordings = _entries(table, source, posixpath.dirname(name), reading)
    names = [recording for _, recording in recordings]
    shared = len(set(names)) < len(names)
    for (subject, recording), entries in recordings.items():
        recording = f"{subject}/{recording}" if shared else recording
        streams = {}
        for entry in entries if reading.options.wants(subject) else ():
            try:
                streams[entry.placement] = _stream(source, entry, reading)
            except InputError as error:
                # If a reading option fixes the error, the file is not damaged, and the other files need it too.
                if any(hasattr(reading.options, setting.name) for setting in error.settings):
                    raise
                reading.damaged(entry.path, error)
        if streams or not reading.options.wants(subject):
            label_changes = (entries[0].label_change,) if entries[0].label_change else ()
            yield RawRecording(recording, subject, streams, label_changes)


def _entries(table: Table, source: Source, folder: str, reading: Reading) -> dict[tuple[str, str], list[_Entry]]:
    if not len(table):
        raise InputError(f"{table.name}: has a header but no rows.")
    column = table.require(_FILE_NAMES, "")
    files = [str(cell or "").strip() for cell in table.cells[column].to_pylist()]

    def texts(role: str, default: list[str]) -> list[str]:
        if (found := find_role(table, role, reading)) is None:
            return default
        codes, names = table.categories(found, blank=True) if role == "activity" else read_names(table, found, reading)
        return [names[code] for code in codes]

    subjects, recordings = texts("subject", [""] * len(table)), texts("recording", files)
    placements = texts("placement", [UNNAMED] * len(table))
    label_changes = _label_changes(table, texts("activity", [""] * len(table)), reading)
    entries: dict[tuple[str, str], list[_Entry]] = {}
    first_rows: dict[str, int] = {}
    for row, file in enumerate(files):
        path = posixpath.normpath(posixpath.join(folder, file.replace("\\", "/")))
        if not (path := source.find(path) or ""):
            raise InputError(
                f"{table.where(row, column)}: there is no file {file!r}. Paths are relative to the manifest."
            )
        if (first := first_rows.setdefault(path, row)) != row and subjects[first] != subjects[row]:
            raise InputError(f"{table.where(row, column)}: {file!r} is listed for subject {subjects[first]} too.")
        entry = _Entry(row, path, placement_name(placements[row]), label_changes[row])
        _join(entries.setdefault((subjects[row], recordings[row]), []), entry, table)
    return entries


def _label_changes(table: Table, activities: list[str], reading: Reading) -> list[LabelChange | None]:
    if not reading.options.labelled or (column := find_role(table, "label", reading)) is None:
        return [None] * len(table)
    codes, labels, is_fall = read_labels(table, column, reading)
    timed = table.find("fall_time_s", "fall_time")
    times = [float("nan")] * len(table) if timed is None else table.numbers(timed).tolist()
    return [
        LabelChange(
            bool(is_fall[code]),
            activity or labels[code],
            fall_time_s=time if is_fall[code] and not isnan(time) else None,
        )
        for code, activity, time in zip(codes, activities, times, strict=True)
    ]


def _join(entries: list[_Entry], entry: _Entry, table: Table) -> None:
    """Add a file to its recording, whose first entry carries the label."""
    if any(other.placement == entry.placement for other in entries):
        raise InputError(
            f"{table.where(entry.row)}: this recording has a {entry.placement} file already. "
            "Give each trial its own recording name."
        )
    if entries and (first := entries[0].label_change) and entry.label_change:
        if first.is_fall != entry.label_change.is_fall:
            raise InputError(
                f"{table.where(entry.row)}: its label differs from that of the same recording's other file."
            )
        if first.fall_time_s is None:
            entries[0] = replace(entries[0], label_change=replace(first, fall_time_s=entry.label_change.fall_time_s))
    entries.append(entry)


def _stream(source: Source, entry: _Entry, reading: Reading) -> Stream:
    table = read_table(source, entry.path, reading, header_test(reading))
    pieces = SampleReader(table, reading, entry.path, roles=False).pieces(table)
    if len(pieces) > 1:
        pieces = [piece for piece in pieces if piece.placement == entry.placement]
        if not pieces:
            raise InputError(f"{table.name}: has several accelerometers. Name one with {NAME_THE_AXES}.")
    if not pieces:
        raise InputError(f"{table.name}: has no complete row.")
    return pieces[0].stream
