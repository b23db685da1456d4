"""Columns of labels and of names, in which different spellings are one."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

import numpy as np

from gafade.files.reading import FileReading
from gafade.files.table import Table, simplify
from gafade.tables.reading import TableReading
from gafade.text.names import name_key

_POSITIVES = {"fall", "falls", "fell", "falling", "1", "yes", "y", "true", "positive"}
_NEGATIVES = {
    "adl", "adls", "0", "-1", "no", "n", "false", "negative", "nofall", "nonfall", "notfall", "notafall", "normal",
    "none", "daily", "dailyactivity",
}  # fmt: skip


def label_key(label: str) -> str:
    """A normal form in which different spellings of one label are equal."""
    try:
        return f"{float(label.replace(',', '.')):g}"
    except ValueError:
        return simplify(label).replace("_", "") or label


def is_positive(label: str, stated: Sequence[str]) -> bool | None:
    """Whether a label means yes; None if that is unknown. The `stated` positives may be globs."""
    key = label_key(label)
    if stated:
        return any(key == label_key(each) if "*" not in each else _fits(label, each) for each in stated)
    return True if key in _POSITIVES else False if key in _NEGATIVES else None


def _fits(label: str, glob: str) -> bool:
    return fnmatchcase(
        simplify(label).replace("_", ""), "*".join(simplify(part) for part in glob.split("*")).replace("_", "")
    )


def note_meanings(
    labels: Iterable[str], stated: Sequence[str], reading: FileReading, positive: str = "positive"
) -> None:
    """Say how each label was understood, unless the user stated it. `positive` is the word for that class."""
    if stated:
        return
    for label in sorted(labels):
        meaning = positive if is_positive(label, ()) else f"not {positive}"
        reading.guess(f"label {label!r} is {meaning} (`fall_labels`)")


def read_labels(table: Table, column: int, reading: TableReading) -> tuple[np.ndarray, list[str], np.ndarray]:
    """Each row's index into the distinct labels, those labels, and which are positive. All must be known."""
    codes, labels = table.categories(column)
    meanings = [is_positive(label, reading.options.fall_labels) for label in labels]
    note_meanings(labels, reading.options.fall_labels, reading)
    return codes, labels, np.array(meanings, bool)


def read_classes(table: Table, column: int, reading: TableReading) -> tuple[np.ndarray, tuple[str, ...]] | None:
    """Each row's index into the sorted classes, and their names; None if the labels only say yes or no."""
    if reading.options.fall_labels or {*map(label_key, table.categories(column)[1])} <= _POSITIVES | _NEGATIVES:
        return None
    codes, written = table.categories(column)
    spellings: dict[float | str, str] = {}
    keys = [class_key(label) for label in written]
    for key, label in zip(keys, written, strict=True):
        if spellings.setdefault(key, label) != label:
            reading.guess(f"{label!r} and {spellings[key]!r} are one class")
    ordered = sorted(spellings, key=lambda key: (isinstance(key, str), key))
    number = {key: at for at, key in enumerate(ordered)}
    return np.array([number[key] for key in keys])[codes], tuple(spellings[key] for key in ordered)


def class_key(label: str) -> float | str:
    """Numbers are one class if they are equal, and words if they differ only in letter case."""
    try:
        return float(label) if np.isfinite(float(label)) else label
    except ValueError:
        return name_key(label)


def read_names(
    table: Table, column: int, reading: FileReading, spellings: dict[str, str] | None = None
) -> tuple[np.ndarray, list[str]]:
    """A column of names. Those that differ only in letter case are one: a person must not be in two folds.

    `spellings` carries each name's first spelling from one block of rows to the next.
    """
    codes, written = table.categories(column)
    spellings = {} if spellings is None else spellings
    names = [spellings.setdefault(name_key(name), name) for name in written]
    for spelling, name in zip(written, names, strict=True):
        if spelling != name:
            reading.guess(f"{spelling!r} and {name!r} are one name")
    first: dict[str, int] = {}
    return np.array([first.setdefault(name, at) for at, name in enumerate(names)], np.int32)[codes], names
