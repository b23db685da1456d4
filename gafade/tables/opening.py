"""From one file or several to a table that has a name for every column, and its label among them."""

import os
import re
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from gafade.errors import InputError, listing
from gafade.files import head
from gafade.files.name_words import words_of
from gafade.files.packing import plain_name
from gafade.files.read import SUFFIXES, is_note
from gafade.files.source import Source
from gafade.files.table import Table
from gafade.options.selecting import TableColumns
from gafade.tables.header import Member, open_with_names
from gafade.tables.names import matches
from gafade.tables.reading import ROLES, TableReading
from gafade.tables.several_files import PARTS_OF_PATH, are_alike, stacked, with_classes_of_files, with_part_of_path
from gafade.tables.two_files import turned, with_labels
from gafade.text import cell_values

NUMBERED = re.compile(r"column_\d+")  # The names of columns without a header.
_MOST_CLASSES = 100
_OTHER_SUFFIXES = (".dat", ".data", ".arff", ".libsvm", ".svm")
_OF_SUBJECTS = {"subject", "subjects", "participant", "participants", "user", "users", "person", "group", "groups"}


def open_labelled(data: Sequence[Any], columns: TableColumns, reading: TableReading) -> Table:
    """Tables with the same columns are stacked. Otherwise the widest has the features, and the others are lists."""
    names, is_given = [columns.label] if columns.label else ROLES["label"], bool(columns.label)
    with ExitStack() as sources:
        items = [item for each in data for item in _items_in(_as_table(each), sources, reading)]
        if not items:
            raise InputError("`table=True` takes one table, or the files that it is divided into.")
        tables = [open_with_names(item, names, is_given, reading) for item in items]
    if len(tables) == 1:
        return _alone(_named(tables[0], reading), names, is_given, reading)
    if are_alike(tables):
        name = str(data[0]) if len(data) == 1 else listing((table.name for table in tables), 3)
        return _of_rows(stacked(tables, name), columns, reading)
    *lists, features = sorted(tables, key=lambda table: len(table.header))
    if len(lists) > 2:
        raise InputError(
            f"{listing(table.name for table in tables)}: are not one table. Give files that have the same columns, or "
            "one of features, one of labels and one of subjects."
        )
    subjects = _list_of_subjects(lists, columns) if lists[1:] else None
    labels = next(listed for listed in lists if listed is not subjects)
    features = _named(features, reading)
    if subjects is not None:
        features = _with_subjects(features, subjects, columns, reading)
    return _with_labels(features, labels, columns, reading)


def _items_in(data: Any, sources: ExitStack, reading: TableReading) -> list[Any]:
    """The tables in a folder or a zip. Anything else is one table."""
    if not isinstance(data, str | os.PathLike):
        return [data]
    source = sources.enter_context(Source(data))
    names = [name for name in source.names if len(source.names) == 1 or _is_table(name)]
    if not names:
        raise InputError(f"{source.path}: holds no table.")
    others = [name for name in source.names if name not in names]
    if others:
        reading.guess(f"passed over, since they are no tables: {listing(others, 20)}")
    return [Member(source, name) for name in names]


def _is_table(name: str) -> bool:
    return plain_name(name).lower().endswith((*SUFFIXES, *_OTHER_SUFFIXES)) and not is_note(name)


def _of_rows(table: Table, columns: TableColumns, reading: TableReading) -> Table:
    """`label` and `subject` may name the file or the folder. Without any label, the files are the classes."""
    table, is_bare = _named(table, reading), head.is_numbered(table.header)
    for part in PARTS_OF_PATH:
        if part in (columns.label, columns.subject) and table.find(part) is None:
            table = with_part_of_path(table, part)
    if not columns.label and table.find(*ROLES["label"]) is None and (is_bare or table.usual_label is None):
        return with_classes_of_files(table, reading)
    has_subjects = columns.subject or table.find(*ROLES["subject"]) is not None
    advice = "" if has_subjects else "; if each holds one person, give `subject='file'`"
    reading.guess(f"the rows of the files are one table{advice}")
    return table


def _with_subjects(features: Table, subjects: Table, columns: TableColumns, reading: TableReading) -> Table:
    name = columns.subject or ROLES["subject"][0]
    subjects = _with_names(subjects, name)
    column = _subject_in(subjects, columns)
    if column is None:
        column = len(subjects.header) - 1
        subjects = replace(subjects, header=(*subjects.header[:-1], name))
    return with_labels(features, subjects, [column], reading, "subject")


def _with_labels(features: Table, labels: Table, columns: TableColumns, reading: TableReading) -> Table:
    names, is_given = [columns.label] if columns.label else ROLES["label"], bool(columns.label)
    labels = _with_names(labels, names[0])
    label = _column(labels, names, is_given)
    if label is None and len(labels.header) > 2:
        label = labels.require(names, "Name the label column with `label`.")
    subject = _subject_in(labels, columns)
    wanted = [len(labels.header) - 1 if label is None else label, *([] if subject is None else [subject])]
    table = with_labels(features, labels, list(dict.fromkeys(wanted)), reading)
    return replace(table, usual_label=table.header.index(labels.header[wanted[0]]))


def _with_names(listed: Table, name: str) -> Table:
    """Without a header, a list has its values last, after any names of the rows."""
    if not head.is_numbered(listed.header):
        return listed
    return replace(listed, header=(*(f"id {at}" for at in range(1, len(listed.header))), name))


def _subject_in(listed: Table, columns: TableColumns) -> int | None:
    return _column(listed, [columns.subject] if columns.subject else ROLES["subject"], bool(columns.subject))


def _list_of_subjects(lists: Sequence[Table], columns: TableColumns) -> Table:
    """The one of two lists whose header says so, or else its file's name."""
    by_header = [listed for listed in lists if _subject_in(listed, columns) is not None]
    by_name = [listed for listed in lists if _OF_SUBJECTS & set(words_of(os.path.basename(listed.name)))]
    fitting = by_header if len(by_header) == 1 else by_name
    if len(fitting) != 1:
        raise InputError(
            f"{lists[0].name} and {lists[1].name}: either may hold the subjects. Name that file subject, or give it "
            "a header with that name."
        )
    return fitting[0]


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
