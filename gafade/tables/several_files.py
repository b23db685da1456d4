"""A table whose rows are in several files, such as one for each class."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pyarrow as pa

from gafade.errors import InputError, listing
from gafade.files.head import is_numbered
from gafade.files.name_words import words_of
from gafade.files.packing import plain_name
from gafade.files.table import Table, simplify
from gafade.tables.names import quoted
from gafade.tables.reading import TableReading

FILE, FOLDER = PARTS_OF_PATH = "file", "folder"
_SPLITS = {"train", "training", "test", "testing", "val", "valid", "validation", "dev", "holdout"}
_COUNTER = re.compile(r"[\W_]*\d+\W*$")


def are_alike(tables: Sequence[Table]) -> bool:
    """Whether most of their columns are the same, so that they hold different rows of one table."""
    names = [set(map(simplify, table.header)) for table in tables]
    if is_numbered(tables[0].header) or len(tables) == 2:  # A file of labels may share some columns too.
        may_be_lists = is_numbered(tables[0].header) and len(tables[0].header) <= 2
        return not may_be_lists and all(of_table == names[0] for of_table in names)
    return 2 * len(set.intersection(*names)) > max(map(len, names))


def stacked(tables: Sequence[Table], name: str) -> Table:
    """Their rows one after the other. The columns are matched by name."""
    tables = list(map(_without_empty_end, tables))
    first = tables[0]
    orders = [_columns_like(first, table) for table in tables]
    if len({table.point_is_usual for table in tables}) > 1:
        tables = list(map(_with_numbers, tables))
    cells = tuple(
        _joined([table.cells[order[column]] for table, order in zip(tables, orders, strict=True)])
        for column in range(len(first.header))
    )
    lines = np.concatenate([table.row_numbers for table in tables])
    files = np.repeat(np.array([table.name for table in tables], object), list(map(len, tables)))
    return replace(first, name=name, cells=cells, lines=lines, marks={}, files=files)


def _without_empty_end(table: Table) -> Table:
    """The lines of some files may end in a delimiter."""
    if table.header[-1] or table.has_digits(len(table.header) - 1):
        return table
    return replace(table, header=table.header[:-1], cells=table.cells[:-1])


def _columns_like(first: Table, table: Table) -> list[int]:
    wanted, names = (list(map(simplify, each.header)) for each in (first, table))
    if names == wanted:
        return list(range(len(names)))
    shared = set(wanted) & set(names)
    differing = [name for name in (*first.header, *table.header) if simplify(name) not in shared]
    if differing or sorted(names) != sorted(set(wanted)):
        raise InputError(
            f"{table.name}: its columns differ from those of {first.name}, in {quoted(differing) or 'their order'}. "
            "The files of one table need the same."
        )
    column_of = {name: column for column, name in enumerate(names)}
    return [column_of[name] for name in wanted]


def _with_numbers(table: Table) -> Table:
    """Files with different delimiters may have different decimal marks, so each converts its own numbers."""
    cells = list(table.cells)
    for column in set(range(len(cells))) - table.nominal:
        with suppress(InputError):
            cells[column] = pa.chunked_array([table.numbers(column)])
    return replace(table, cells=tuple(cells))


def _joined(parts: Sequence[pa.ChunkedArray]) -> pa.ChunkedArray:
    if len({part.type for part in parts}) > 1:
        parts = [part.cast(pa.string()).fill_null("") for part in parts]
    return pa.chunked_array([chunk for part in parts for chunk in part.chunks], parts[0].type)


def with_part_of_path(table: Table, part: str) -> Table:
    """A stacked table with a column that has the name of each row's file, or that of its folder."""
    return _with_texts(table, part, _names_by_file(table, part))


def with_classes_of_files(table: Table, reading: TableReading) -> Table:
    """The labels are the names of the files without their counters, or those of the folders, whichever differ."""
    stems, folders = (_names_by_file(table, part) for part in PARTS_OF_PATH)
    words = {file: _COUNTER.sub("", stem) for file, stem in stems.items()}
    candidates = [names for names in (folders, words) if _are_classes(names)] or [stems]
    classes = candidates[0]
    pairs = {(folders[file], words[file]) for file in stems}
    if len(candidates) > 1 and len(pairs) > len(set(folders.values())):
        raise InputError(
            f"{table.name}: has no label column, and both its folders and its files may be named for classes. Give "
            "`label='folder'` or `label='file'`."
        )
    if not _are_classes(classes):
        raise InputError(
            f"{table.name}: has no column 'label', only {listing(table.header, 12)}. Name it with `label`."
        )
    reading.guess(f"classes from the names of files or folders: {listing(sorted(set(classes.values())), 20)} (`label`)")
    return replace(_with_texts(table, "label", classes), usual_label=len(table.header))


def _are_classes(names: dict[str, str]) -> bool:
    distinct = set(names.values())
    return len(distinct) > 1 and "" not in distinct and not all(_SPLITS & set(words_of(name)) for name in distinct)


def _names_by_file(table: Table, part: str) -> dict[str, str]:
    assert table.files is not None
    paths = {file: PurePath(plain_name(file)) for file in dict.fromkeys(table.files)}
    return {file: path.stem if part == FILE else path.parent.name for file, path in paths.items()}


def _with_texts(table: Table, column: str, by_file: dict[str, str]) -> Table:
    assert table.files is not None
    table = table.with_column(column, pa.chunked_array([[by_file[file] for file in table.files]]))
    return replace(table, nominal=table.nominal | {table.header.index(column)})
