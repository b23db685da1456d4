"""A manifest: a table that lists one file for each sensor and trial."""

import posixpath
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import isnan

from gafade.errors import InputError, listing
from gafade.files.packing import OverLimit, plain_name
from gafade.files.read import WORKBOOKS, read_table, table_blocks
from gafade.files.source import Source
from gafade.files.table import Table, simplify
from gafade.recordings.formats.folder import table_names
from gafade.recordings.guessing.columns import find_role
from gafade.recordings.labelling import Labelling, UnknownLabel
from gafade.recordings.raw import LabelChange, RawRecording, Reading
from gafade.recordings.samples import header_test
from gafade.recordings.sets.entry import Entry
from gafade.recordings.sets.files import Content, in_batches, read_files
from gafade.recordings.sets.names import entries_of
from gafade.recordings.sets.recordings import recordings_of
from gafade.text.names import UNNAMED, name_key, placement_name

_FILE_NAMES = ("file", "filename", "file_name", "path", "filepath", "file_path")
_ROLES = ("subject", "recording", "placement", "label")
_LOOKED_AT = 20


def is_manifest(header: Sequence[str]) -> bool:
    """Whether a row names a column of files, and something to say of them."""
    names = {simplify(name) for name in header}
    return bool(names & set(_FILE_NAMES)) and bool(names & set(_ROLES))


def find(source: Source, reading: Reading) -> str | None:
    """The source's manifest, if it is named as one or is text near the top. Workbooks are too slow to look into."""
    names = sorted(table_names(source), key=lambda name: ("manifest" not in name.lower(), name.count("/")))
    found, has_samples = [], header_test(reading)
    for name in names[:_LOOKED_AT]:
        if "manifest" not in name.lower() and plain_name(name).lower().endswith((".mat", *WORKBOOKS)):
            continue
        try:
            blocks = table_blocks(
                source, name, Reading(reading.options), lambda row: is_manifest(row) or has_samples(row)
            )
            header = next(blocks).header
        except InputError as error:
            if "manifest" in name.lower() or isinstance(error, OverLimit):
                raise
        else:
            if is_manifest(header) and not has_samples(header):
                found.append(name)
    return only_one(found, source)


def only_one(manifests: Sequence[str], source: Source) -> str | None:
    """The manifest among a source's files."""
    if len(manifests) > 1:
        raise InputError(f"{source.path}: has several manifests, {listing(manifests)}. Give the path of one.")
    return manifests[0] if manifests else None


def read(source: Source, reading: Reading, name: str | None = None) -> list[RawRecording]:
    """The recordings that the manifest lists. A listed file that is damaged is left out and named."""
    entries, recordings = _opened(source, reading, name)
    return recordings(entries)


def read_in_batches(source: Source, reading: Reading) -> Iterator[RawRecording]:
    """The same, with only some of the files in memory at a time."""
    entries, recordings = _opened(source, reading, None)
    for batch in in_batches(source, entries):
        yield from recordings(batch)


def _opened(
    source: Source, reading: Reading, name: str | None
) -> tuple[list[Entry], Callable[[list[Entry]], list[RawRecording]]]:
    """The wanted entries, and a function that reads some of them."""
    if not (name := name or (source.names[0] if source.is_single else find(source, reading))):
        raise InputError(f"{source.path}: has no manifest, a table of file, subject, recording, placement and label.")
    table = read_table(source, name, reading, is_manifest)
    if not len(table):
        raise InputError(f"{table.name}: has a header but no rows.")
    columns = {role: find_role(table, role, reading) for role in (*_ROLES, "activity")}
    entries = _entries(table, columns, source, posixpath.dirname(name), reading)
    wanted = [entry for entry in entries if "subject" not in entry.stated or reading.options.wants(entry.subject)]
    if not wanted:
        raise reading.options.no_subject_error(table.name, sorted({entry.subject for entry in entries}))

    reading.used.update([name, *(entry.path for entry in wanted)])

    def recordings(some: list[Entry]) -> list[RawRecording]:
        contents = read_files(source, some, reading)
        for content in contents:
            _require_filled(content, table, columns, reading)
        return recordings_of(contents, reading, has_others=len(some) < len(wanted))

    return wanted, recordings


def _entries(
    table: Table, columns: dict[str, int | None], source: Source, folder: str, reading: Reading
) -> list[Entry]:
    """An empty cell leaves its role to the file's own columns. A role without a column is not read at all."""
    texts = {role: [""] * len(table) if at is None else table.texts(at, blank=True) for role, at in columns.items()}
    for role in ("subject", "recording"):  # Names that differ only in letter case are one.
        spellings: dict[str, str] = {}
        texts[role] = [spellings.setdefault(name_key(text), text) for text in texts[role]]
    column = table.require(_FILE_NAMES, "")
    written = [str(cell or "").strip() for cell in table.cells[column].to_pylist()]
    labels = _labels(table, columns["label"], texts, reading)
    entries, first_rows = [], dict[str, int]()
    for row, file in enumerate(written):
        if not (path := source.find(posixpath.normpath(posixpath.join(folder, file.replace("\\", "/"))))):
            raise InputError(
                f"{table.where(row, column)}: there is no file {file!r}. Paths are relative to the manifest."
            )
        subject, recording, placement = (texts[role][row] for role in _ROLES[:3])
        if texts["subject"][first := first_rows.setdefault(path, row)] != subject:
            raise InputError(
                f"{table.where(row, column)}: {file!r} is listed for subject {texts['subject'][first]} too."
            )
        stated = {role for role in _ROLES if texts[role][row] or columns[role] is None} - {"placement"}
        entries.append(
            Entry(
                path,
                recording or file,
                subject,
                placement_name(placement) if placement else UNNAMED * (columns["placement"] is None),
                label=labels[row],
                stated=frozenset(stated | {"placement"} if placement else stated),
                listed_at=table.where(row),
            )
        )
    named = entries_of(list(first_rows), "", Labelling(), {})
    signal_of = {entry.path: entry.signal for entry in named}
    return [replace(entry, signal=signal_of[entry.path]) for entry in entries]


def _labels(
    table: Table, column: int | None, texts: dict[str, list[str]], reading: Reading
) -> list[LabelChange | None]:
    labelling = reading.options.labelling
    for text in dict.fromkeys(texts["label"]):
        labelling.check_cell(text, table.where(texts["label"].index(text), column))
    if not reading.options.labelled or column is None:
        return [None] * len(table)
    meanings = {text: labelling.of_cell(text) for text in texts["label"] if text}
    if unknown := [text for text, is_fall in meanings.items() if is_fall is None]:
        place = table.where(texts["label"].index(unknown[0]), column)
        raise UnknownLabel(labelling.unclear(place, unknown[0], meanings))
    labelling.note_cells(meanings, reading)
    reading.labels.update(meanings)
    timed = table.find("fall_time_s", "fall_time")
    times = [float("nan")] * len(table) if timed is None else table.numbers(timed).tolist()
    return [
        LabelChange(
            bool(meanings[text]),
            activity or text,
            fall_time_s=time if meanings[text] and not isnan(time) else None,
            label=text,
        )
        if text
        else None
        for text, activity, time in zip(texts["label"], texts["activity"], times, strict=True)
    ]


def _require_filled(content: Content, table: Table, columns: dict[str, int | None], reading: Reading) -> None:
    """An empty cell among filled ones is a mistake, unless the file itself says what belongs there."""
    is_placed = all(part.placement != UNNAMED for part in content.parts)
    for role in () if content.error else _ROLES[: 3 + reading.options.labelled]:
        is_known = role in content.entry.stated or role in content.roles or (role == "placement" and is_placed)
        if (column := columns[role]) is not None and not is_known and any(table.categories(column, blank=True)[1]):
            raise InputError(
                f"{content.entry.listed_at}, column {table.header[column]!r}: is empty. Every row needs a value here, "
                "so fill in the empty cells."
            )
