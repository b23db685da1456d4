"""A table with its features as rows, and one whose labels are in a second file."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from gafade.errors import InputError
from gafade.files.reading import FileReading
from gafade.files.table import Table, simplify
from gafade.tables.names import quoted
from gafade.text.names import name_key

TOTALS = ("total", "totals", "sum")
SAMPLE = "sample id"


def turned(table: Table, reading: FileReading, columns: Sequence[int]) -> Table:
    """A table with a row for each of some columns, and a column for each row, which its first other cell names."""
    named_by = min(set(range(len(table.header))) - set(columns), default=None)
    names = [f"row_{at + 1}" for at in range(len(table))] if named_by is None else table.texts(named_by)
    if simplify(names[-1]) in TOTALS:
        reading.guess(f"the row {names.pop()!r} is not a feature")
        table = table.rows(0, -1)
    kind = pa.string() if any(map(table.is_text, columns)) else pa.float64()
    whole = pa.concat_arrays([table.cells[at].cast(kind).combine_chunks() for at in columns])
    values = whole.take(np.arange(len(whole)).reshape(len(columns), -1).T.ravel())
    cells = [pa.array([table.header[at] for at in columns])]
    cells += [values.slice(start, len(columns)) for start in range(0, len(values), len(columns))]
    reading.guess(f"the table is turned: each of its {len(table):,} rows is a column, and each column a row")
    return Table(
        table.name, (SAMPLE, *names), tuple(pa.chunked_array([each]) for each in cells), np.add(columns, 1),
        "column", table.decimal, table.point_is_usual, column_word="row",
    )  # fmt: skip


def with_labels(table: Table, labels: Table, wanted: Sequence[int], reading: FileReading, role: str = "label") -> Table:
    """A table with some columns of another. Rows are paired by their names, or by position if they have none.

    `role` is the word for what the other table lists.
    """
    if match := _best_match(table, labels, wanted[0]):
        key, own = match
        if own is None:
            table, own = turned(table, reading, _sample_columns(table, labels.texts(key, blank=True), reading)), 0
        rows = _rows_by_name(table, own, labels, key, reading, role)
        table = _without(table, own) if key in wanted else replace(table, names_rows=own)
        taken = [key, *wanted]
    else:
        table, rows, taken = _by_position(table, labels, wanted, reading, role), np.arange(len(labels)), list(wanted)
    if unused := [name for at, name in enumerate(labels.header) if at not in taken]:
        reading.guess(f"not used, since they are in the file of {role}s: {quoted(unused)}")
    if both := [labels.header[at] for at in wanted if table.find(labels.header[at]) is not None]:
        raise InputError(f"{table.name}: has a column {both[0]!r}, and so has {labels.name}. Remove one of them.")
    for column in wanted:
        labels.categories(column)  # An empty cell is refused here, where its own place is known.
    return replace(
        table,
        header=(*table.header, *(labels.header[at] for at in wanted)),
        cells=(*table.cells, *(labels.cells[at].take(rows) for at in wanted)),
    )


def _without(table: Table, column: int) -> Table:
    header, cells = ((*each[:column], *each[column + 1 :]) for each in (table.header, table.cells))
    return replace(table, header=header, cells=cells, nominal=frozenset(at - (at > column) for at in table.nominal))  # type: ignore[arg-type]


def _best_match(table: Table, labels: Table, label: int) -> tuple[int, int | None] | None:
    """The column of names in the file of labels, and the table's column with those names; None for its header."""
    shares: dict[tuple[int, int | None], float] = {}
    for key in (at for at in range(len(labels.header)) if at != label):
        names = set(map(name_key, labels.texts(key, blank=True)))
        alike = [at for at, name in enumerate(table.header) if simplify(name) == simplify(labels.header[key])]
        for own in (None, *alike, *[0] * (table.is_text(0) and not table.has_digits(0))):
            theirs = table.header[1:] if own is None else table.texts(own, blank=True)
            if 2 * len(names) > len(labels):
                shares[key, own] = sum(name_key(each) in names for each in theirs) / max(len(theirs), 1)
    best = max(shares, key=shares.__getitem__, default=None)
    return best if best and shares[best] > 0.5 else None


def _sample_columns(table: Table, names: Sequence[str], reading: FileReading) -> list[int]:
    """The columns that have a label, or hold numbers. The first other one names the rows, even by numbers."""
    known, every = set(map(name_key, names)), range(len(table.header))
    others = [at for at in every if name_key(table.header[at]) not in known]
    others = [at for at in others if not at or not table.has_digits(at)]
    if others[1:]:
        unused = quoted([table.header[at] for at in others[1:]])
        reading.guess(f"not samples, since they hold text and have no label: {unused}")
    return [at for at in every if at not in others]


def _rows_by_name(table: Table, own: int, labels: Table, key: int, reading: FileReading, role: str) -> np.ndarray:
    row_of: dict[str, int] = {}
    for row, name in enumerate(labels.texts(key)):
        if row_of.setdefault(name_key(name), row) != row:
            raise InputError(f"{labels.where(row, key)}: {name!r} is listed twice. Keep one row.")
    names = table.texts(own)
    if lacking := [row for row, name in enumerate(names) if name_key(name) not in row_of]:
        raise InputError(
            f"{table.where(lacking[0])}: {labels.name} has no {role} for {quoted([names[row] for row in lacking])}. "
            "Add it there, or remove the sample."
        )
    rows = np.array([row_of[name_key(name)] for name in names])
    spare = len(labels) - len(set(rows.tolist()))
    reading.guess(f"{role}s are joined by {labels.header[key]!r}" + f"; {spare} of them name no sample" * bool(spare))
    return rows


def _by_position(table: Table, labels: Table, wanted: Sequence[int], reading: FileReading, role: str) -> Table:
    """Only a file with nothing but labels and subjects is joined so. Any other column may hold names that differ."""
    if others := [name for at, name in enumerate(labels.header) if at not in wanted]:
        raise InputError(
            f"{labels.name}: none of {quoted(others)} names the rows or the columns of {table.name}. Give both files a "
            f"column of the same name, or keep only the {role}s to join them by position."
        )
    if len(labels) != len(table):
        raise InputError(
            f"{labels.name}: has {len(labels):,} {role}s, but {table.name} has {len(table):,} rows. If its samples are "
            f"columns, add a column with their names to the {role}s."
        )
    reading.guess(f"{role}s are joined by position, since they have no names")
    return table
