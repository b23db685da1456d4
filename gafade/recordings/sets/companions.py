"""Files that make one table together: a file for each axis, as in UCI HAR, and lists of labels and subjects."""

import posixpath
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa

from gafade.errors import InputError
from gafade.files import head
from gafade.files.name_words import words_of
from gafade.files.read import joined, table_blocks
from gafade.files.source import Source
from gafade.files.table import Table
from gafade.files.variables import WINDOW
from gafade.options.declare import filled
from gafade.recordings import signals
from gafade.recordings.guessing.axes import has_samples, letter_apart, stated_axes
from gafade.recordings.guessing.columns import ROLE_NAMES
from gafade.recordings.guessing.placements import BODY_PARTS
from gafade.recordings.raw import Reading
from gafade.recordings.sets.entry import Companions
from gafade.recordings.sets.names import stem_of
from gafade.recordings.sets.window_rows import windows_table
from gafade.tables.reading import TableOptions, TableReading

_AXES = ("x", "y", "z")
_LISTS = {"label": {"y", *ROLE_NAMES["label"]} - {"fall"}, "subject": set(ROLE_NAMES["subject"])}
_OF_LISTS = _LISTS["label"] | _LISTS["subject"]
_FEWEST_SAMPLES = 10
CLASS_NAMES = "activity_labels.txt"
Key = tuple[str, tuple[str, ...]]  # A folder, and the words that the files of one table share.


def find_companions(source: Source, names: Sequence[str], reading: Reading) -> dict[str, Companions]:
    """The files that belong together, by the first of them. Their widths must agree with their names.

    A gesture may be called x or y too, and its file then has a few columns.
    """
    by_key = {} if stated_axes(reading.options.columns) else _axis_files(names, reading.options.usable)
    firsts = {next(iter(files.values())): key for key, files in by_key.items()}
    firsts = {path: key for path, key in firsts.items() if _holds_one_axis(source, path, reading)}
    by_key = {key: by_key[key] for key in firsts.values()}
    of_axes = {path for files in by_key.values() for path in files.values()}
    if not by_key:
        firsts = {
            path: (posixpath.dirname(path), tuple(_words(path)[1:])) for path in names if _words(path)[:1] == ["x"]
        }
    lists = [path for path in names if firsts and path not in of_axes and _OF_LISTS & set(_words(path))]
    together = {}
    for first, key in firsts.items():
        columns = {role: path for role in _LISTS for path in _lists_for(role, key, lists)[:1]}
        if by_key or (columns and all(len(_header(source, path, reading)) == 1 for path in columns.values())):
            class_names = next((path for path in lists if _names_classes(path, key[0])), "")
            name = posixpath.join(key[0], "_".join(key[1]) or "all")
            together[first] = Companions(name, by_key.get(key, {}), columns, class_names)
    return together


def _holds_one_axis(source: Source, path: str, reading: Reading) -> bool:
    header = _header(source, path, reading)
    return (len(header) == 1 or len(header) >= _FEWEST_SAMPLES) and not has_samples(header, {})


def _header(source: Source, path: str, reading: Reading) -> tuple[str, ...]:
    try:
        return _bare_table(source, path, reading, blocks=1).header
    except InputError:  # It is told when the file is read.
        return ()


def _words(path: str) -> list[str]:
    return [part for word in words_of(posixpath.basename(stem_of(path))) for part in letter_apart(word)]


def _axis_files(names: Sequence[str], usable: Sequence[str]) -> dict[Key, dict[str, str]]:
    """The files of each table that has a whole acceleration, by the name of the column that each becomes."""
    triples: dict[tuple[Key, str, str], dict[str, str]] = {}
    for path in names:
        words = _words(path)
        letters = [word for word in words if word in _AXES]
        signal, rest = signals.split_signal([word for word in words if word not in _AXES])
        if len(letters) == 1:
            if "body" in rest and signal == signals.ACCELERATION:  # UCI HAR's word for it.
                signal = signals.LINEAR
            place = " ".join(word for word in rest if word in BODY_PARTS)
            shared = tuple(word for word in rest if word not in (*BODY_PARTS, "body", "a", "axis"))
            triples.setdefault(((posixpath.dirname(path), shared), place, signal), {})[letters[0]] = path
    whole = {triple: files for triple, files in triples.items() if len(files) == len(_AXES) and triple[2] in usable}
    by_key: dict[Key, dict[str, str]] = {}
    for (key, place, signal), files in sorted(whole.items(), key=lambda item: usable.index(item[0][2])):
        is_spare = signal in (signals.LINEAR, signals.GRAVITY) and (key, place, signals.TOTAL) in whole
        if not is_spare and (key in by_key or signal in signals.USABLE):
            by_key.setdefault(key, {}).update({f"{place} {signal} {axis}".strip(): files[axis] for axis in _AXES})
    return by_key


def _lists_for(role: str, key: Key, lists: Sequence[str]) -> list[str]:
    """The files in a table's folder or above it that are named for a role, and else as it is. The nearest is first."""
    folder, shared = key
    fitting = []
    for path in lists:
        words = [word for word in _words(path) if word not in ("id", "ids")]
        rest = [word for word in words if word not in _LISTS[role]]
        if len(rest) == len(words) - 1 and set(rest) <= set(shared) and _is_within(folder, posixpath.dirname(path)):
            fitting.append(path)
    return sorted(fitting, key=lambda path: (-path.count("/"), -len(_words(path))))


def _is_within(folder: str, outer: str) -> bool:
    return not outer or f"{folder}/".startswith(f"{outer}/")


def _names_classes(path: str, folder: str) -> bool:
    return posixpath.basename(path).lower() == CLASS_NAMES and _is_within(folder, posixpath.dirname(path))


def class_names_in(source: Source, name: str | None) -> dict[str, str]:
    """The names of numbered classes, from lines such as "1 WALKING"."""
    text = source.read(name).decode("utf-8-sig", "replace") if name else ""
    return {str(int(number)): label for number, label in re.findall(r"^\s*(\d+)[ \t]+(\S.*?)\s*$", text, re.MULTILINE)}


def axes_table(source: Source, axes: Mapping[str, str], reading: Reading) -> Table:
    """The samples in some files that have a row for each window, or a single column."""
    tables = {name: _bare_table(source, path, reading) for name, path in axes.items()}
    first = next(iter(tables.values()))
    for table in tables.values():
        if (len(table), len(table.header)) != (len(first), len(first.header)):
            raise InputError(
                f"{table.name}: has {len(table):,} rows of {len(table.header):,} values, but {first.name} has "
                f"{len(first):,} of {len(first.header):,}. Each axis needs the same."
            )
    return windows_table(first, {name: list(_numbers(table)) for name, table in tables.items()})


def _numbers(table: Table) -> Iterator[np.ndarray]:
    return (table.numbers(column) for column in range(len(table.header)))


def with_lists(table: Table, source: Source, companions: Companions, reading: Reading) -> Table:
    """The table with a column for each list, which has a value for each window or for each row."""
    rows = table.numbers(table.header.index(WINDOW)) - 1 if table.has_windows else np.arange(len(table))
    for role, path in companions.columns.items():
        listed = _bare_table(source, path, reading)
        texts = listed.texts(0)
        if len(texts) == rows[-1] and not head.is_numbered(listed.header):  # Its first value looked like a name.
            texts.insert(0, listed.header[0])
        if len(listed.header) > 1 or len(texts) != rows[-1] + 1:
            raise InputError(
                f"{listed.name}: has {len(texts):,} rows of {len(listed.header):,} values, but needs one {role} for "
                f"each of the {rows[-1] + 1:,} {'windows' if table.has_windows else 'rows'} of {table.name}."
            )
        if role == "label":
            names = class_names_in(source, companions.class_names)
            texts = [names.get(text, text) for text in texts]
        table = table.with_column(role, pa.chunked_array([pa.array(texts).dictionary_encode().take(rows)]))
    return table


def _bare_table(source: Source, path: str, reading: Reading, blocks: int | None = None) -> Table:
    """A file's columns, without the unnamed one in which pandas numbers the rows."""
    options = filled(TableOptions, vars(reading.options))
    table = joined(islice(table_blocks(source, path, _Bare(options), _counts_columns), blocks))
    if not len(table):
        raise InputError(f"{table.name}: has no rows.")
    return table if table.header[0] else replace(table, header=table.header[1:], cells=table.cells[1:])


def _counts_columns(cells: Sequence[str]) -> bool:
    """Whether a row is the header that pandas writes for an array."""
    names = [cell for cell in cells if cell]
    return len(names) > 1 and names == [str(column) for column in range(len(names))]


class _Bare(TableReading):
    """Any other first row of numbers holds values."""

    knows_header = True

    def header_above(self, first_row: Sequence[str]) -> tuple[str, ...]:
        return head.numbered(len(first_row)) if head.numbers_in(first_row) == len(first_row) else ()
