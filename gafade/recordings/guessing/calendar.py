"""A clock that is spread over several columns, such as hour, minute and second."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gafade.errors import InputError
from gafade.files.name_words import words_of
from gafade.files.table import Table

_NAMES = {
    "year": ("year", "years", "yr", "yyyy"),
    "month": ("month", "months", "mon"),
    "day": ("day", "days", "dd"),
    "hour": ("hour", "hours", "hr", "hh", "h"),
    "minute": ("minute", "minutes", "min", "mins", "mm", "m"),
    "second": ("second", "seconds", "sec", "secs", "ss", "s"),
    "ms": ("millisecond", "milliseconds", "millis", "msec", "ms"),
    "us": ("microsecond", "microseconds", "micros", "usec", "us"),
    "ns": ("nanosecond", "nanoseconds", "nanos", "nanosec", "nsec", "nsecs", "ns"),
}
_PART_OF = {name: part for part, names in _NAMES.items() for name in names}
_FILLER = {"time", "timestamp", "stamp", "date", "header", "utc", "rtc"}
_SECONDS = {"day": 86_400, "hour": 3600, "minute": 60, "second": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_DATE_VECTOR = {"year": (1970, 2200), "month": (1, 12), "day": (1, 31), "hour": (0, 23), "minute": (0, 59)}
_FRACTIONS = ("ms", "us", "ns")
_ROWS_JUDGED = 300


def clock_parts(table: Table) -> dict[str, int]:
    """The column of each part, if there are several: by their names, or by the values of MATLAB's date vector."""
    named: dict[str, int] = {}
    for column, name in enumerate(table.header):
        words = [word for word in words_of(name) if word not in _FILLER]
        if len(words) == 1 and words[0] in _PART_OF:
            named.setdefault(_PART_OF[words[0]], column)
    parts = {part: named[part] for part in _NAMES if part in named and _counts_as(table, named[part], part)}
    for larger, smaller in (("minute", "second"), ("hour", "minute"), ("day", "hour")):
        if larger in parts and not (smaller in parts and _lies_within(table, parts[smaller], 0, 60.999)):
            del parts[larger]
    if "day" not in parts or "month" not in parts:
        parts = {part: column for part, column in parts.items() if part not in ("year", "month")}
    return parts if "second" in parts and len(parts) > 1 else _date_vector(table)


def fraction_column(table: Table) -> dict[str, int]:
    """The column that holds only the milliseconds, or a finer part, of a time in whole seconds."""
    for column, name in enumerate(table.header):
        part = _PART_OF.get("".join(word for word in words_of(name) if word not in _FILLER), "")
        if part in _FRACTIONS and _counts_as(table, column, part):
            return {part: column}
    return {}


def seconds_of(table: Table, parts: Mapping[str, int]) -> np.ndarray:
    """Each row's time, NaN where a part is empty."""
    values = {part: table.numbers(column).astype(np.float64) for part, column in parts.items()}
    total = np.zeros(len(table))
    if "month" in values:
        year = values.pop("year", np.full(len(table), 2000.0))
        date = {"year": np.where(year < 100, year + 2000, year), "month": values.pop("month"), "day": values.pop("day")}
        total = (pd.to_datetime(date, errors="coerce") - pd.Timestamp(0)).dt.total_seconds().to_numpy()
        if (wrong := np.isnan(total) & ~np.isnan(sum(date.values()))).any():
            raise InputError(f"{table.where(int(wrong.argmax()), parts['day'])}: is not a day of that month and year.")
    return total + sum(_SECONDS[part] * own for part, own in values.items())


def period_s(parts: Mapping[str, int]) -> int | None:
    """After how long such a clock starts again, if it has no date."""
    return None if "day" in parts else 86_400 if "hour" in parts else 3600 if "minute" in parts else None


def _counts_as(table: Table, column: int, part: str) -> bool:
    """Milliseconds that go beyond a second are a whole clock of their own."""
    if part not in _FRACTIONS:
        return _lies_within(table, column, 0, np.inf, is_whole=part != "second")
    return _lies_within(table, column, 0, round(1 / _SECONDS[part]) - 1, is_whole=True)


def _lies_within(table: Table, column: int, low: float, high: float, is_whole: bool = False) -> bool:
    try:
        values = table.rows(0, _ROWS_JUDGED).numbers(column)
    except InputError:
        return False
    values = values[~np.isnan(values)]
    return bool(len(values)) and low <= values.min() and values.max() <= high and not (is_whole and (values % 1).any())


def _date_vector(table: Table) -> dict[str, int]:
    for first in range(len(table.header) - 5 if len(table) else 0):
        parts = {part: first + at for at, part in enumerate([*_DATE_VECTOR, "second"])}
        if str(table.cells[first][0].as_py()).strip()[:2] not in ("19", "20", "21", "2."):  # A quick first look.
            continue
        is_date = all(_lies_within(table, parts[part], *span, is_whole=True) for part, span in _DATE_VECTOR.items())
        if is_date and _lies_within(table, parts["second"], 0, 60.999):
            return parts
    return {}
