"""Telling the user how the columns of a ready table were read."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from gafade.errors import listing
from gafade.files.reading import FileReading
from gafade.files.table import Table
from gafade.tables import bookkeeping, columns
from gafade.tables.codes import missing_code
from gafade.tables.columns import Column
from gafade.tables.names import quoted

KEEP = "(keep)"
_MOST_WARNINGS = 10
_AS_MISSING = "is read as missing"
_WHY_MISSING = {columns.YES_NO: "is neither yes nor no", columns.RANGES: "is not a range"}
_HOW_READ = {
    columns.YES_NO: "yes or true is 1, and no or false is 0",
    columns.TICKS: "a filled cell is 1, and an empty one is 0",
    columns.RANGES: "a range is read as its middle, and an open one as its limit",
    columns.DURATIONS: "lengths of time are read as seconds",
    columns.CATEGORIES: "categories are one-hot encoded, and each column counts as one feature",
}


def note_left_out(table: Table, kinds: Mapping[int, str], reading: FileReading) -> None:
    """Note the columns that are not features, by what they hold."""
    names = defaultdict(list)
    for column, kind in kinds.items():
        names[kind].append(table.header[column])
    for kind, own in names.items():
        advice = "" if kind != bookkeeping.PEOPLE else ". To test on new people, name their column with `subject`"
        reading.guess(f"not features, since they hold {kind}: {quoted(own, 30)}{advice}")
    if set(names) - {columns.EMPTY, columns.ONE_VALUE, columns.NESTED}:
        reading.guess(f"to make such a column a feature, end its name with {KEEP}")


def note_features(table: Table, features: Mapping[int, Column], reading: FileReading) -> None:
    """Note how the features that are not plain numbers were read, and how many values are missing."""
    names, gaps = defaultdict(list), {}
    for column, found in features.items():
        assert found.values is not None
        if how := f"the unit {found.unit!r} is dropped" if found.unit else _HOW_READ.get(found.kind):
            names[how].append(table.header[column])
        if missing := int(np.isnan(found.values).sum()):
            gaps[table.header[column]] = missing
    for how, own in names.items():
        reading.guess(f"{how}: {quoted(own)}")
    if gaps:
        counts = listing((f"{gaps[name]:,} in {name!r}" for name in sorted(gaps, key=lambda name: -gaps[name])), 12)
        reading.guess(f"missing values get the mean of each fold's training rows: {counts}")


def stray_warnings(table: Table, features: Mapping[int, Column]) -> list[str]:
    """Warnings for the cells that are not read as they are written. Columns with the same words share one."""
    alike: dict[tuple[str, frozenset[str]], dict[int, np.ndarray]] = defaultdict(dict)
    for column, found in features.items():
        for fate, rows in ((_AS_MISSING, found.strays), ("is read as its limit", found.bounded)):
            if len(rows):
                alike[fate, frozenset(_words(table, column, rows))][column] = rows
    warnings = []
    unlisted: dict[int, np.ndarray] = {}
    for at, ((fate, _), own) in enumerate(alike.items()):
        if at < _MOST_WARNINGS:
            warnings.append(_warning(table, own, fate, features))
        else:
            unlisted |= own
    return warnings + [f"{table.name}: more such cells are in {_places(table, unlisted)}."] * bool(unlisted)


def code_warnings(table: Table, features: Mapping[int, Column]) -> list[str]:
    """A warning for each number that seems to stand for a missing value, with the columns that hold it."""
    places: dict[float, dict[int, np.ndarray]] = defaultdict(dict)
    for column, found in features.items():
        if found.kind == columns.NUMBERS and found.values is not None and (code := missing_code(found.values)):
            places[code][column] = np.flatnonzero(found.values == code)
    return [
        f"{table.name}: {code:g} stands far from the other values in {_places(table, own)}, and is read as a number. "
        "If it is a code for a missing value, replace it by an empty cell."
        for code, own in list(places.items())[:_MOST_WARNINGS]
    ]


def _warning(table: Table, places: Mapping[int, np.ndarray], fate: str, features: Mapping[int, Column]) -> str:
    (column, rows), *others = places.items()
    first, *words = _words(table, column, rows)
    why = f"{_WHY_MISSING.get(features[column].kind, 'is not a number')}, and " * (fate == _AS_MISSING)
    text = f"{table.where(rows[0], column)}: {first!r} {why}{fate}."
    if len(rows) > 1:
        lines = listing((_line(table, row) for row in rows[1:]), 5)
        text += f" The same goes for {table.line_word}{'s' * (len(rows) > 2)} {lines}."
    if words:
        text += f" Other text there: {quoted(words, 5)}."
    return text + f" It is also in {_places(table, dict(others))}." * bool(others)


def _words(table: Table, column: int, rows: np.ndarray) -> list[str]:
    return list(dict.fromkeys(str(cell).strip()[:40] for cell in table.cells[column].take(rows).to_pylist()))


def _places(table: Table, places: Mapping[int, np.ndarray]) -> str:
    def lines(rows: np.ndarray) -> str:
        return f"{table.line_word} {listing((_line(table, row) for row in rows), 1)}"

    return listing((f"{table.header[column]!r} ({lines(rows)})" for column, rows in places.items()), 30)


def _line(table: Table, row: int) -> int:
    return row + 1 if table.lines is None else int(table.lines[row])
