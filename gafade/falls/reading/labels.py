"""Labels as falls or daily activities."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

import numpy as np

from gafade.errors import InputError, listing
from gafade.files.table import Table, simplify
from gafade.recordings import signals
from gafade.recordings.raw import Reading, name_key

_FALLS = {"fall", "falls", "fell", "falling", "1", "yes", "y", "true", "positive"}
_OTHERS = {
    "adl", "adls", "0", "-1", "no", "n", "false", "negative", "nofall", "nonfall", "notfall", "notafall", "normal",
    "none", "daily", "dailyactivity",
}  # fmt: skip


class UnknownLabel(InputError):
    """A sound file has a label that only the user can explain, so reading does not go on without that file."""


def label_key(label: str) -> str:
    """A normal form in which different spellings of one label are equal."""
    try:
        return f"{float(label.replace(',', '.')):g}"
    except ValueError:
        return simplify(label).replace("_", "") or label


def is_fall_label(label: str, stated: Sequence[str]) -> bool | None:
    """Whether a label means a fall; None if that is unknown. The `stated` labels of falls may be globs."""
    key = label_key(label)
    if stated:
        return any(key == label_key(each) if "*" not in each else _fits(label, each) for each in stated)
    return True if key in _FALLS else False if key in _OTHERS else None


def _fits(label: str, glob: str) -> bool:
    return fnmatchcase(
        simplify(label).replace("_", ""), "*".join(simplify(part) for part in glob.split("*")).replace("_", "")
    )


def unknown_label(place: str, label: str, labels: Iterable[str]) -> UnknownLabel:
    """The error that lists a set's labels."""
    return UnknownLabel(
        f"{place}: cannot tell whether {label!r} is a fall. The labels are {listing(labels, 40)}; "
        "name those that are falls with `fall_labels`."
    )


def fall_in_daily_life(place: str) -> UnknownLabel:
    """The error for a fall where every alarm is taken to be false."""
    return UnknownLabel(
        f"{place}: is labelled as a fall, but recordings of daily life must hold none. "
        "Remove it, or give this data as labelled data."
    )


def says_fall(label: str) -> bool:
    """Whether a label is a word for a fall. In data whose labels are not needed, 1 may be any activity."""
    words = set(signals.words_of(label))
    return bool(words & {"fall", "falls", "fell", "falling"}) and not words & {"no", "non", "not", "near", "asleep"}


def note_meanings(labels: Iterable[str], reading: Reading) -> None:
    """Say how each label was understood, unless the user stated it."""
    for label in () if reading.options.fall_labels else sorted(labels):
        reading.guess(f"label {label!r} is {'a fall' if is_fall_label(label, ()) else 'not a fall'} (`fall_labels`)")


def note_unused(reading: Reading) -> None:
    """Name each stated label of falls that is in none of the set's labels, since it may be mistyped."""
    for stated in reading.options.fall_labels if reading.labels else ():
        if not any(is_fall_label(label, [stated]) or label_key(stated) in label_key(label) for label in reading.labels):
            reading.guess(f"{stated!r} is none of the labels {listing(sorted(reading.labels), 12)} (`fall_labels`)")


def read_labels(table: Table, column: int, reading: Reading) -> tuple[np.ndarray, list[str], np.ndarray]:
    """Each row's index into the distinct labels, those labels, and which of them mean a fall."""
    codes, labels = table.categories(column)
    meanings = [is_fall_label(label, reading.options.fall_labels) for label in labels]
    if None in meanings:
        row = int(np.isin(codes, [at for at, each in enumerate(meanings) if each is None]).argmax())
        raise unknown_label(table.where(row, column), labels[codes[row]], labels)
    note_meanings(labels, reading)
    return codes, labels, np.array(meanings, bool)


def read_classes(table: Table, column: int, reading: Reading) -> tuple[np.ndarray, tuple[str, ...]] | None:
    """Each row's index into the sorted classes, and their names; None if the labels only say yes or no."""
    if reading.options.fall_labels or {*map(label_key, table.categories(column)[1])} <= _FALLS | _OTHERS:
        return None
    codes, written = table.categories(column)
    spellings: dict[float | str, str] = {}
    keys = [_class_key(label) for label in written]
    for key, label in zip(keys, written, strict=True):
        if spellings.setdefault(key, label) != label:
            reading.guess(f"{label!r} and {spellings[key]!r} are one class")
    ordered = sorted(spellings, key=lambda key: (isinstance(key, str), key))
    number = {key: at for at, key in enumerate(ordered)}
    return np.array([number[key] for key in keys])[codes], tuple(spellings[key] for key in ordered)


def _class_key(label: str) -> float | str:
    """Numbers are one class if they are equal, and words if they differ only in letter case."""
    try:
        return float(label) if np.isfinite(float(label)) else label
    except ValueError:
        return name_key(label)


def read_names(
    table: Table, column: int, reading: Reading, spellings: dict[str, str] | None = None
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
