"""A column of numbers among which stand missing values, stray words, limits or units."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from gafade.errors import InputError
from gafade.files.table import Table
from gafade.text import cell_values

_FAR_ABOVE = 30


def days_of(texts: Sequence[str]) -> np.ndarray:
    """ISO 8601 dates as days since 1970. Any other text gives NaN."""
    dates = pd.to_datetime(pd.Series(texts), format="ISO8601", errors="coerce", utc=True)
    return ((dates - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)).to_numpy()


def numbers_of(
    table: Table, column: int, texts: Sequence[str | None], codes: np.ndarray, is_needed: bool = False
) -> np.ndarray:
    """The numbers of a column whose distinct cells are respelled as `texts`. None is a missing value.

    Unless the column `is_needed`, an error says how to leave it out.
    """
    cells = pa.chunked_array([pa.array(texts, pa.string()).take(codes)])
    respelled = replace(table, cells=(*table.cells[:column], cells, *table.cells[column + 1 :]))
    try:
        values = respelled.numbers(column).astype(np.float64)
    except InputError as error:
        if is_needed:
            raise
        ignore = f"`ignore={table.header[column]!r}`"
        raise InputError(f"{str(error).rstrip('.')}. If the column is not a feature, give {ignore}.") from None
    require_one_mark(respelled, column, values)
    return values


def require_one_mark(table: Table, column: int, values: np.ndarray) -> None:
    """Refuse a lone 1.234 among values such as 1,52. As a number with a thousands mark it would be far too large."""
    if table.decimal or column not in table.marks or not ((sizes := np.abs(values)) >= 1000).any():
        return
    large, usual = np.flatnonzero(sizes >= 1000), sizes[sizes < 1000]
    if len(large) > len(usual) / 4 or sizes[large].min() < _FAR_ABOVE * usual.max():
        return
    for row in large.tolist():
        text = str(table.cells[column][row].as_py()).strip()
        if text[-4:-3] in (".", ",") and sum(map(text.count, ".,")) == 1 and cell_values.is_number(text):
            mark = "," if "." in text else "."
            if mark == table.marks.get(column):
                raise InputError(
                    f"{table.where(row, column)}: {text!r} would be {values[row]:.0f}, far above the other values, "
                    f"whose decimal mark is {mark!r}. Correct it, or confirm it with `decimal={mark!r}`."
                )
