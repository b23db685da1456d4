"""Telling whether a table's label is a quantity, and reading it."""

import numpy as np

from gafade.errors import InputError, require_choice
from gafade.files.table import Table
from gafade.tables.columns import DURATIONS, NUMBERS, read_column
from gafade.tables.reading import TableReading
from gafade.text import cell_values

CLASSES, QUANTITY = "classes", "quantity"
_MOST_GRADES = 5  # So few values are classes even with fractions, as the grades 0, 0.5, 1, 2 and 3 are.
_MANY_NUMBERS, _FEWEST_ROWS = 20, 3
_LEAST_NUMERIC_SHARE = 0.8


def quantity_in(table: Table, column: int, predict: str | None, reading: TableReading) -> np.ndarray | None:
    """The values of a label that is a quantity; None for classes. `predict` may say which it is."""
    require_choice("`predict`", predict or CLASSES, (CLASSES, QUANTITY))
    if predict == QUANTITY and reading.options.fall_labels:
        raise InputError("`fall_labels` names classes, so it cannot go with `predict='quantity'`.")
    if predict == QUANTITY:
        return read_quantity(table, column)
    if predict or reading.options.fall_labels or column in table.nominal:
        return None
    texts = table.categories(column, blank=True)[1]
    numbers = sum(map(cell_values.is_number, texts))
    if numbers <= _MOST_GRADES or numbers < _LEAST_NUMERIC_SHARE * len(texts):
        return None
    values = read_column(table, column, is_kept=True).values
    cause = None if values is None else _why_a_quantity(values[~np.isnan(values)])
    if cause is None:
        return None
    reading.guess(f"the label {table.header[column]!r} is a quantity, since it has {cause} (`predict`)")
    return read_quantity(table, column)


def _why_a_quantity(values: np.ndarray) -> str | None:
    distinct, rows = np.unique(values, return_counts=True)
    if (distinct % 1).any():
        return "fractions"
    numbers_classes = distinct[0] in (0, 1) and (np.diff(distinct) == 1).all() and rows.min() >= _FEWEST_ROWS
    if len(distinct) > _MANY_NUMBERS and not numbers_classes:
        return f"{len(distinct):,} different numbers"
    return None


def read_quantity(table: Table, column: int) -> np.ndarray:
    """A number in every row."""
    table.categories(column)  # Refuses an empty cell.
    quantity = read_column(table, column, is_kept=True)
    if quantity.values is None or quantity.kind not in (NUMBERS, DURATIONS):
        wrong = [row for row, text in enumerate(table.texts(column)) if not cell_values.is_number(text)]
    else:
        wrong = [*np.flatnonzero(np.isnan(quantity.values)), *quantity.bounded]
    if quantity.values is None or wrong:
        row = int(min(wrong, default=0))
        raise InputError(
            f"{table.where(row, column)}: {table.texts(column)[row]!r} is not a number, and labels are never imputed. "
            "Correct it or remove the row. If the labels are classes, give `predict='classes'`."
        )
    return quantity.values
