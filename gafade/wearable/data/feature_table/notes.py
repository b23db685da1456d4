"""Telling the user how the columns of a ready table were read."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from gafade.errors import listing
from gafade.wearable.data.feature_table import bookkeeping, columns
from gafade.wearable.data.feature_table.columns import Column
from gafade.wearable.data.feature_table.names import quoted
from gafade.wearable.data.raw import Reading
from gafade.wearable.data.tables.table import Table

KEEP = "(keep)"
_MOST_WARNINGS = 10
_HOW_READ = {
    columns.YES_NO: "yes or true is 1, and no or false is 0",
    columns.TICKS: "a filled cell is 1, and an empty one is 0",
    columns.RANGES: "a range is read as its middle, and an open one as its limit",
    columns.DURATIONS: "lengths of time are read as seconds",
    columns.CATEGORIES: "categories are one-hot encoded, and each column counts as one feature",
}


def note_left_out(table: Table, kinds: Mapping[int, str], reading: Reading) -> None:
    """Note the columns that are not features, by what they hold."""
    names = defaultdict(list)
    for column, kind in kinds.items():
        names[kind].append(table.header[column])
    for kind, own in names.items():
        advice = "" if kind != bookkeeping.PEOPLE else ". To test on new people, name their column with `subject`"
        reading.guess(f"not features, since they hold {kind}: {quoted(own, 30)}{advice}")
    if set(names) - {columns.EMPTY, columns.ONE_VALUE, columns.NESTED}:
        reading.guess(f"to make such a column a feature, end its name with {KEEP}")


def note_features(table: Table, features: Mapping[int, Column], reading: Reading) -> None:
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
    """A warning for each column with cells that are not read as they are written."""
    warnings: list[str] = []
    unlisted = []
    for column, found in features.items():
        expected = {columns.YES_NO: "neither yes nor no", columns.RANGES: "not a range"}.get(found.kind, "not a number")
        for rows, fate in (
            (found.strays, f"is {expected}, and is read as missing"),
            (found.bounded, "is read as its limit"),
        ):
            if len(rows) and len(warnings) < _MOST_WARNINGS:
                warnings.append(_warning(table, column, rows, fate))
            elif len(rows):
                unlisted.append(f"{table.header[column]!r} ({table.line_word} {_line(table, rows[0])})")
    if unlisted:
        warnings.append(f"{table.name}: more columns have such cells: {listing(unlisted, 30)}.")
    return warnings


def _warning(table: Table, column: int, rows: np.ndarray, fate: str) -> str:
    first, *words = dict.fromkeys(str(cell).strip()[:40] for cell in table.cells[column].take(rows).to_pylist())
    text = f"{table.where(rows[0], column)}: {first!r} {fate}."
    if len(rows) > 1:
        lines = listing((_line(table, row) for row in rows[1:]), 5)
        others = f" Other text there: {quoted(words, 5)}." if words else ""
        text += f" The same goes for {table.line_word}{'s' * (len(rows) > 2)} {lines}.{others}"
    return text


def _line(table: Table, row: int) -> int:
    return row + 1 if table.lines is None else int(table.lines[row])
