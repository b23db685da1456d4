"""Opening a ready table, and finding its names among rows of group titles and descriptions."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from gafade.errors import InputError
from gafade.files.head import IsHeader, is_numbered
from gafade.files.packing import OverLimit
from gafade.files.read import frame_table, read_table
from gafade.files.reading import FileReading
from gafade.files.source import Source
from gafade.files.table import Table, tidy
from gafade.tables.names import matches, without_brackets
from gafade.text import cell_values

_MOST_EXTRA_ROWS = 3
_ROWS_COMPARED = 200
_UNNAMED = re.compile(r"(Unnamed: \d+(_level_\d+)?)?")  # As pandas names a blank cell of a header.
_REPEAT = re.compile(r"\.\d+$")  # As pandas numbers a repeated one.


class Member(NamedTuple):
    """One file of a folder or a zip."""

    source: Source
    name: str


def open_table(data: Any, reading: FileReading, is_header: IsHeader) -> Table:
    """The table in a DataFrame or at a path."""
    if hasattr(data, "reset_index"):
        table = frame_table(data, reading)
    elif isinstance(data, Member):
        table = read_table(*data, reading, is_header)
    elif not isinstance(data, str | os.PathLike):
        raise InputError(f"A table comes from a path or a DataFrame, not from a {type(data).__name__}.")
    else:
        with Source(data) as source:
            table = read_table(source, only_file(source), reading, is_header)
    if not len(table):
        raise InputError(f"{table.name}: has a header but no rows.")
    return table


def only_file(source: Source) -> str:
    """The name of the one table that a source must hold."""
    if len(source.names) != 1:
        raise InputError(f"{source.path}: holds {len(source.names)} files, but one table is needed. Give its path.")
    return source.names[0]


def open_with_names(data: Any, label_names: Sequence[str], is_given: bool, reading: FileReading) -> Table:
    """The table under its row of names, which has one of the label's. A name that `is_given` may be cut short."""

    def has_label(cells: Sequence[str], loosely: bool) -> bool:
        is_row_of_labels = len(cells) > 6 and "" not in cells and 2 * len(set(cells[1:])) <= len(cells)
        if is_row_of_labels and any(matches(cells[:1], name, loosely=loosely) for name in label_names):
            return False  # The table has its features as rows.
        return len(set(filter(None, cells))) > 1 and any(matches(cells, name, loosely=loosely) for name in label_names)

    def has_whole_label(cells: Sequence[str]) -> bool:
        return has_label(cells, False) or (is_given and has_label(list(map(without_brackets, cells)), False))

    if getattr(getattr(data, "columns", None), "nlevels", 1) > 1:
        data = data.set_axis(_names_of_levels(data.columns, label_names, is_given), axis="columns")
    # A title may well begin as the label's name does, so a line with the whole name is looked for first.
    try:
        table: Table | None = open_table(data, reading, has_whole_label)
    except InputError as error:
        if not is_given or isinstance(error, OverLimit):
            raise
        table = None
    if table is not None and (is_numbered(table.header) or table.usual_label is not None):
        return table
    if table is None or (is_given and not _has_labels(table, label_names[0])):
        table = open_table(data, reading, lambda cells: has_label(cells, True))
    if "" in (titles := table.header)[1:]:
        # Under group titles that hold the label's name too, the row of names may have been skipped as one of units.
        with suppress(InputError):
            fuller = open_table(
                data, reading, lambda cells: has_label(cells, is_given) and _fills_gaps_of(titles, cells)
            )
            table = fuller if len(fuller) == len(table) and has_label(fuller.header, is_given) else table
    for _ in range(_MOST_EXTRA_ROWS):
        if len(table) < 2 or (row := row_of_words(table)) is None:
            break
        if has_label(names := _names_under_titles(table.header, row), is_given) and (
            _fills_gaps(table.header, row) or not has_label(table.header, is_given)
        ):
            reading.guess(f"{table.where(0)} has the names, and the row above it holds group titles")
            table = replace(table.rows(1, None), header=names)
        elif _describes(table, row, [at for name in label_names for at in matches(table.header, name)]):
            reading.guess(f"{table.where(0)} describes the columns, and is skipped")
            table = table.rows(1, None)
        else:
            break
    return table


def _has_labels(table: Table, name: str) -> bool:
    """Whether the label's column is there and mostly filled. It is not if a name was cut into words at its spaces."""
    columns = [table.texts(at, blank=True) for at in matches(table.header, name)]
    return any(2 * cells.count("") < len(cells) for cells in columns)


def _names_of_levels(columns: Any, label_names: Sequence[str], is_given: bool) -> list[str]:
    """Names for a DataFrame with several header rows: the lowest row that has the label, or else all rows joined."""
    rows = [[_named(tidy(str(each))) for each in columns.get_level_values(at)] for at in range(columns.nlevels)]
    for row in reversed(rows):
        named = list(filter(None, row))
        if len(set(named)) == len(named) and any(matches(row, name, loosely=is_given) for name in label_names):
            return [name or " ".join(filter(None, cells)) for name, *cells in zip(row, *rows, strict=True)]
    return [" ".join(filter(None, cells)) for cells in zip(*rows, strict=True)]


def _named(cell: str) -> str:
    return "" if _UNNAMED.fullmatch(cell) else cell


def row_of_words(table: Table) -> list[str] | None:
    """The first row, unless it has a number above another number."""
    row = []
    for name, cells in zip(table.header, table.cells, strict=True):
        first, *below = Table(table.name, (name,), (cells[:_ROWS_COMPARED],)).texts(0, blank=True)
        if cell_values.is_number(first) and any(map(cell_values.is_number, below)):
            return None
        row.append(first)
    return row


def _names_under_titles(titles: Sequence[str], row: Sequence[str]) -> tuple[str, ...]:
    """A title whose cell is merged with the one below is that column's name."""
    return tuple(name or _named(title) for title, name in zip(titles, row, strict=True))


def _fills_gaps(header: Sequence[str], row: Sequence[str]) -> bool:
    """Whether a row tells apart columns that the header leaves blank or names alike. A first column is often blank."""
    titles = [_REPEAT.sub("", _named(title)) for title in header[1:]]
    names = _names_under_titles(titles, row[1:])
    return len(set(names) - {""}) == len(names) - names.count("") > len(set(titles) - {""})


def _fills_gaps_of(header: Sequence[str], line: Sequence[str]) -> bool:
    return len(line) == len(header) and not any(map(cell_values.is_number, line)) and _fills_gaps(header, line)


def _describes(table: Table, row: Sequence[str], label_columns: Sequence[int]) -> bool:
    """Whether the first row's words occur nowhere below. With a known label it is a row whose values are missing."""
    rest = table.rows(1, None)
    if any(
        row[at] and row[at].casefold() in map(str.casefold, rest.categories(at, blank=True)[1]) for at in label_columns
    ):
        return False
    top, own, above_numbers = rest.rows(0, _ROWS_COMPARED), [], False
    for column, word in enumerate(row):
        if not cell_values.is_nothing(word):
            below = top.categories(column, blank=True)[1]
            own.append(word not in below)
            above_numbers |= own[-1] and any(map(cell_values.is_number, below))
    return above_numbers or (len(own) > 1 and all(own))
