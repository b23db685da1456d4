"""Reading a ready table: its label, its subjects, and which of its other columns are features."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gafade.errors import InputError, listing
from gafade.files.table import Table
from gafade.options.selecting import TableColumns
from gafade.options.values import listed
from gafade.tables import bookkeeping, notes
from gafade.tables.columns import CATEGORIES, DURATIONS, NUMBERS, Column, read_column
from gafade.tables.labels import read_classes, read_labels, read_names
from gafade.tables.names import column_named, ignored_columns, quoted
from gafade.tables.opening import open_labelled
from gafade.tables.reading import ROLES, TableReading
from gafade.tables.rereading import reading_of
from gafade.tables.sequences import Subjects
from gafade.tables.target import quantity_in
from gafade.text import cell_values

FEATURE, LABEL, SUBJECT, LEFT_OUT = "feature", "label", "subject", "left out"
_FEWEST_TO_SUSPECT = 20


@dataclass(frozen=True, eq=False)
class FeatureTable:
    """`values` (rows, features), with each row's `label`, that label as `written`, and the number of its `subject`.

    A missing value is NaN, and the values of a `categorical` feature number its categories. `label` is True for a
    positive, indexes `classes` if there are any, or is a quantity in floats. Without `subjects`, each row is its own.
    `columns` has the name and the role of each column in the file, with its kind or with why it is left out.
    `readings` says how to read more rows of each feature that is not plain numbers. In a file, no label counts as text.
    `decimal` is the table's decimal mark, if its text shows one.
    """

    source: str
    features: tuple[str, ...]
    values: np.ndarray
    label: np.ndarray
    written: np.ndarray
    classes: tuple[str, ...]
    subject: np.ndarray
    subjects: tuple[str, ...]
    categorical: tuple[int, ...]
    ignored: tuple[str, ...]
    warnings: tuple[str, ...]
    columns: tuple[tuple[str, str, str], ...]
    readings: dict[str, Any]
    label_is_text: bool
    decimal: str | None

    def column_with(self, role: str) -> str | None:
        """The name of the label's column, or of the subject's."""
        return next((name for name, of_column, _ in self.columns if of_column == role), None)


def read_feature_table(
    data: Any, columns: TableColumns, reading: TableReading, has_cost: Callable[[str], bool] = lambda name: True
) -> FeatureTable:
    """Read a table with one row per example. A column of text is a feature only if it `has_cost`."""
    table = open_labelled(listed(data), columns, reading)
    label, subject = _roles(table, columns, reading)
    ignored = ignored_columns(table, columns.ignore, reading)
    candidates = sorted(set(range(len(table.header))) - {label, subject, *ignored})
    warnings = _unnamed_warnings(table, candidates)
    features, left_out = _features(table, candidates, subject, has_cost, reading)
    rows, numbers, subjects = wanted_subjects(table, subject, reading)
    quantity = quantity_in(table, label, columns.predict, reading)
    if subject is None:
        folds = "stratified" if quantity is None else "random"
        reading.guess(f"no subject column: folds are {folds}, so one person's rows may be on both sides (`subject`)")
    if quantity is None:
        labels, written, classes = _labels(table, label, rows, reading)
    else:
        labels, written, classes = quantity[rows], np.full(rows.sum(), "", object), ()
    names = tuple(table.header[column] for column in features)
    values = np.array([found.values for found in features.values()]).T[rows]
    categorical = tuple(at for at, found in enumerate(features.values()) if found.kind == CATEGORIES)
    warnings += notes.stray_warnings(table, features) + notes.code_warnings(table, features)
    warnings += [
        f"{table.name}: each category of {names[at]!r} has only one label, so that column gives the label away. If it "
        f"is not known before the label is, give `ignore={names[at]!r}`."
        for at in categorical
        if _decides(values[:, at], labels)
    ]
    kinds = {at: found.kind for at, found in features.items()} | left_out | dict.fromkeys(ignored, "named in `ignore`")
    roles = dict.fromkeys(features, FEATURE) | {label: LABEL, subject: SUBJECT}
    described = tuple((name, roles.get(at, LEFT_OUT), kinds.get(at, "")) for at, name in enumerate(table.header))
    readings = {table.header[at]: reading_of(own, table.decimal or table.marks.get(at)) for at, own in features.items()}
    is_frame = not any(isinstance(each, str | os.PathLike) for each in listed(data))
    return FeatureTable(
        table.name, names, values, labels, written, classes, numbers, subjects, categorical,
        tuple(table.header[column] for column in ignored), tuple(warnings), described,
        {name: own for name, own in readings.items() if own}, is_frame and table.is_text(label), _decimal_mark(table),
    )  # fmt: skip


def _decimal_mark(table: Table) -> str | None:
    """Where columns differ it is the point, since the reading of a column notes only a comma."""
    marks = [table.decimal] if table.decimal else table.marks.values()
    return next((mark for mark in ".," if mark in marks), None)


def _roles(table: Table, columns: TableColumns, reading: TableReading) -> tuple[int, int | None]:
    """The label's column, and the subject's if there is one."""
    if columns.label:
        label = column_named(table, columns.label, "`label`", reading)
    elif table.usual_label is not None and table.find(*ROLES["label"]) is None:
        label = table.usual_label
        reading.guess(f"label column: {table.header[label]} (`label`)")
    else:
        label = table.require(ROLES["label"], "Name the label column with `label`, or give a second file of labels.")
    if columns.subject:
        subject: int | None = column_named(table, columns.subject, "`subject`", reading)
    elif (subject := table.find(*ROLES["subject"])) is None and reading.options.subjects:
        subject = table.require(ROLES["subject"], "Name the subject column with `subject`.")
    if label == subject:
        raise InputError(f"{table.name}: column {table.header[label]!r} cannot be both the label and the subject.")
    return label, subject


def _unnamed_warnings(table: Table, candidates: Sequence[int]) -> list[str]:
    """A first column without a name is the row number that pandas and R write. Any other may be a lost feature."""
    places = [column + 1 for column in candidates if column and not table.header[column] and table.has_digits(column)]
    if not places:
        return []
    return [f"{table.name}: column {listing(places)} has numbers but no name, so it is not a feature. Give it a name."]


def _features(
    table: Table, candidates: Sequence[int], subject: int | None, has_cost: Callable[[str], bool], reading: TableReading
) -> tuple[dict[int, Column], dict[int, str]]:
    """The features, and why each other candidate is none."""
    people = None if subject is None else Subjects(table.categories(subject)[0])
    features: dict[int, Column] = {}
    left_out, unpriced, names = {}, [], set()
    causes: dict[int, str] = {}
    for column in candidates:
        if not (name := table.header[column]):
            reading.guess("an unnamed column is not a feature")
            causes[column] = "has no name"
        elif (found := _feature(table, column, people)).values is None:
            left_out[column] = found.kind
        elif found.kind != NUMBERS and not has_cost(name):
            unpriced.append(name)
            causes[column] = "holds text, and the cost file does not list it"
        elif name in names:
            raise InputError(f"{table.name}: has two columns named {name!r}. Rename or remove one.")
        else:
            features[column] = found
            names.add(name)
    if not features:
        why = listing([f"{table.header[column]!r} holds {kind}" for column, kind in left_out.items()])
        why += f"{', and ' * bool(why)}the cost file lacks {quoted(unpriced)}" if unpriced else ""
        raise InputError(f"{table.name}: has no feature columns{f': {why}' if why else ''}.")
    notes.note_left_out(table, left_out, reading)
    if unpriced:
        reading.guess(f"not features, since they hold text and the cost file does not list them: {quoted(unpriced)}")
    notes.note_features(table, features, reading)
    return features, causes | {column: f"holds {kind}" for column, kind in left_out.items()}


def _feature(table: Table, column: int, people: Subjects | None) -> Column:
    """A column's values, unless it only keeps the books."""
    name = table.header[column]
    if name.casefold().endswith(notes.KEEP):
        return read_column(table, column, is_kept=True)
    if kind := bookkeeping.IDENTIFIER if column == table.names_rows else bookkeeping.kind_by_name(name):
        return Column(kind)
    found = read_column(table, column, is_kept=False)
    if found.values is not None and found.kind in (NUMBERS, DURATIONS):
        kind = bookkeeping.kind_of_numbers(name, found.values, people)
    elif found.values is not None and found.kind == CATEGORIES and people is not None:
        is_alias = _decides(found.values, people.codes) and _decides(people.codes, found.values)
        kind = bookkeeping.PEOPLE if is_alias else None
    return Column(kind) if kind else found


def _decides(codes: np.ndarray, other: np.ndarray) -> bool:
    """Whether each code goes with only one of the other values, in enough rows to mean something."""
    pairs = np.column_stack([codes, other]).astype(np.float64)
    pairs = pairs[~np.isnan(pairs).any(axis=1)]
    return len(pairs) >= _FEWEST_TO_SUSPECT and len(np.unique(pairs, axis=0)) == len(np.unique(pairs[:, 0]))


def _labels(
    table: Table, column: int, rows: np.ndarray, reading: TableReading
) -> tuple[np.ndarray, np.ndarray, tuple[str, ...]]:
    """The wanted rows' labels, those labels as written, and the names of the classes if they are not yes and no."""
    if not (classes := read_classes(table, column, reading)):
        codes, texts, is_positive = read_labels(table, column, reading)
        return is_positive[codes[rows]], np.array(texts, dtype=object)[codes[rows]], ()
    present, labels = np.unique(classes[0][rows], return_inverse=True)
    names = tuple(classes[1][at] for at in present)
    if len(names) > 2 and "+" not in names and (marks := list(filter(cell_values.is_nothing, names))):
        row = np.flatnonzero(rows)[(labels == names.index(marks[0])).argmax()]
        raise InputError(
            f"{table.where(row, column)}: {marks[0]!r} marks a missing label, and labels are never imputed. Fill it in "
            "or remove the row. If it is a class, give it another name."
        )
    if len(names) == 2:
        reading.guess(f"{names[0]!r} and {names[1]!r} are two classes, and neither is the positive one")
    return labels, np.array(names, dtype=object)[labels], names


def wanted_subjects(
    table: Table, column: int | None, reading: TableReading
) -> tuple[np.ndarray, np.ndarray, tuple[str, ...]]:
    """Which rows are wanted, the number of each one's subject, and the subjects' names.

    The rows of a single subject are numbered apart, as where there is no subject column.
    """
    if column is None:
        return np.ones(len(table), bool), np.arange(len(table)), ()
    codes, names = read_names(table, column, reading)
    rows = np.array([reading.options.wants(name) for name in names])[codes]
    if not rows.any():
        raise reading.options.no_subject_error(table.name, names)
    subjects, numbers = np.unique(np.array(names)[codes[rows]], return_inverse=True)
    return rows, numbers if len(subjects) > 1 else np.arange(rows.sum()), tuple(subjects.tolist())
