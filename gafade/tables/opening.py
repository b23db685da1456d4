"""From one file or two to a table that has a name for every column, and its label among them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gafade.errors import InputError
from gafade.files import head
from gafade.files.table import Table
from gafade.options.selecting import TableColumns
from gafade.tables.header import open_with_names
from gafade.tables.names import matches
from gafade.tables.reading import ROLES, TableReading
from gafade.tables.two_files import turned, with_labels
from gafade.text import cell_values

NUMBERED = re.compile(r"column_\d+")  # The names of columns without a header.
_MOST_CLASSES = 100


def open_labelled(data: Sequence[Any], columns: TableColumns, reading: TableReading) -> Table:
    """Of two tables, the one with fewer columns has the labels."""
    if not 1 <= len(data) <= 2:
        raise InputError("`table=True` takes one table, or one of features and one of labels.")
    names, is_given = [columns.label] if columns.label else ROLES["label"], bool(columns.label)
    tables = [open_with_names(_as_table(each), names, is_given, reading) for each in data]
    labels, *others = sorted(tables, key=lambda table: len(table.header))
    if head.is_numbered(labels.header) and others:
        labels = replace(labels, header=(*(f"id {at}" for at in range(1, len(labels.header))), names[0]))
    if not others:
        return _alone(_named(labels, reading), names, is_given, reading)
    label = _column(labels, names, is_given)
    if label is None and len(labels.header) > 2:
        label = labels.require(names, "Name the label column with `label`.")
    subject = _column(labels, [columns.subject] if columns.subject else ROLES["subject"], bool(columns.subject))
    wanted = [len(labels.header) - 1 if label is None else label, *([] if subject is None else [subject])]
    table = with_labels(_named(others[0], reading), labels, list(dict.fromkeys(wanted)), reading)
    return replace(table, usual_label=table.header.index(labels.header[wanted[0]]))


def _as_table(data: Any) -> Any:
    return data.to_frame(data.name or "label") if hasattr(data, "to_frame") else data


def _column(table: Table, names: Sequence[str], is_given: bool) -> int | None:
    return next((at for name in names for at in matches(table.header, name, loosely=is_given)), None)


def _named(table: Table, reading: TableReading) -> Table:
    if not head.is_numbered(table.header):
        return table
    reading.guess("there is no header, so the columns are called column_1, column_2 and so on")
    return replace(table, header=tuple(f"column_{at + 1}" for at in range(len(table.header))))


def _alone(table: Table, names: Sequence[str], is_given: bool, reading: TableReading) -> Table:
    """A table whose first column holds the label's name has its features as rows."""
    if _column(table, names, is_given) is not None or table.usual_label is not None:
        return table
    if table.header[0] == "column_1":
        return table if is_given else replace(table, usual_label=_class_column(table))
    first = table.texts(0, blank=True) if table.is_text(0) else []
    if len(set(first)) == len(first) and any(matches(first, name, loosely=False) for name in names):
        return turned(table, reading, range(1, len(table.header)))
    return table


def _class_column(table: Table) -> int:
    """The first or the last column, if only one of them can hold classes. Words count before whole numbers."""
    ranks = {column: _class_rank(table, column) for column in (0, len(table.header) - 1)}
    likely = [column for column, rank in ranks.items() if rank == max(ranks.values()) > 0]
    if len(likely) != 1:
        which = f"either column 1 or column {len(table.header)} may" if likely else "neither end seems to"
        raise InputError(
            f"{table.name}: has no header, and {which} hold the classes. Give their column with `label=N`, counting "
            "from 1, or give the labels as a second file."
        )
    return likely[0]


def _class_rank(table: Table, column: int) -> int:
    texts = table.categories(column, blank=True)[1]
    if not 2 <= len(texts) <= min(_MOST_CLASSES, len(table) / 2):
        return 0
    if not any(map(cell_values.is_number, texts)):
        return 2
    return int(all(text.rstrip("0").rstrip(".").lstrip("+-").isdecimal() or not text.strip("0.") for text in texts))
