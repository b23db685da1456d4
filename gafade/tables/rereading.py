"""Reading a column of new rows in the way that was chosen for the whole table. A single row cannot show its kind."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from gafade.errors import InputError, listing
from gafade.files.table import Table
from gafade.progress import warn
from gafade.tables.columns import CATEGORIES, DURATIONS, NUMBERS, RANGES, TICK_MARKS, TICKS, YES_NO, Column
from gafade.tables.quantities import days_of, numbers_of
from gafade.text import cell_values
from gafade.text.names import name_key

DATES, _UNKNOWN_CATEGORY = "dates", -math.inf


def reading_of(found: Column, decimal: str | None) -> dict[str, Any]:
    """What a run must keep of a column. Plain numbers need nothing."""
    reading = {
        "kind": DATES if found.is_date else found.kind,
        "unit": found.unit,
        "levels": list(found.levels),
        "decimal": decimal,
    }
    return {key: value for key, value in reading.items() if value and value not in (NUMBERS, ".")}


def reread(table: Table, column: int, reading: Mapping[str, Any] | None) -> np.ndarray:
    """The values of a column. Without a `reading`, only plain numbers can be trusted."""
    cells, kind = table.cells[column], (reading or {}).get("kind", NUMBERS)
    if pa.types.is_duration(cells.type):
        return cells.to_pandas().dt.total_seconds().to_numpy()
    if reading is None or (kind == NUMBERS and not table.is_text(column)):
        return table.numbers(column).astype(np.float64)
    codes, texts = table.categories(column, blank=True)
    if kind == NUMBERS:
        return _quantities(table, column, texts, codes, reading.get("unit", ""))
    meaning = _meaning_of(reading)
    values = [None if kind != TICKS and cell_values.is_nothing(text) else meaning(text) for text in texts]
    unknown = [text for text, own in zip(texts, values, strict=True) if own in (None, _UNKNOWN_CATEGORY)]
    _tell(table, column, unknown, "none of its categories" if kind == CATEGORIES else "missing")
    return np.array(values, np.float64)[codes]


def _meaning_of(reading: Mapping[str, Any]) -> Callable[[str], float | None]:
    levels = {key: float(at) for at, key in enumerate(reading.get("levels", ()))}
    meanings: dict[str, Callable[[str], float | None]] = {
        YES_NO: lambda text: cell_values.truth(text, short=True),
        TICKS: lambda text: 1.0 if text.casefold() in TICK_MARKS else 0.0 if not text else None,
        RANGES: lambda text: sum(ends) / 2 if (ends := cell_values.limits(text)) else None,
        DURATIONS: cell_values.seconds,
        DATES: lambda text: None if math.isnan(days := days_of([text])[0]) else days,
        CATEGORIES: lambda text: levels.get(name_key(text), levels.get(text.removesuffix(".0"), _UNKNOWN_CATEGORY)),
    }
    return meanings[reading["kind"]]


def _quantities(table: Table, column: int, texts: list[str], codes: np.ndarray, unit: str) -> np.ndarray:
    respelled: list[str | None] = []
    bounds, words = {}, []
    for at, text in enumerate(texts):
        number, own = (text, unit) if cell_values.is_number(text) else cell_values.number_and_unit(text) or (None, unit)
        if own != unit:
            place = table.where(int((codes == at).argmax()), column)
            raise InputError(f"{place}: {text!r} is not in the unit that the table had, {unit or 'none'}. Convert it.")
        if number is None and (limit := cell_values.bound(text)) is not None:
            bounds[at] = limit
        elif number is None and (cell_values.is_nothing(text) or cell_values.is_word(text)):
            words.append(text)
        else:
            number = number or text  # What is mistyped is refused below, with its place.
        respelled.append(number)
    values = numbers_of(table, column, respelled, codes, is_needed=True)
    for at, limit in bounds.items():
        values[codes == at] = limit
    _tell(table, column, words, "missing")
    return values


def _tell(table: Table, column: int, texts: list[str], taken_as: str) -> None:
    if strays := [text for text in texts if not cell_values.is_nothing(text) and text.casefold() != "none"]:
        warn(f"In column {table.header[column]!r}, {listing(map(repr, strays), 5)} is read as {taken_as}.")
