"""Recognising the columns of time, subject, label and the like by their names."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile

import numpy as np

from gafade.errors import InputError, require_choice
from gafade.files import head
from gafade.files.name_words import words_of
from gafade.files.table import Table, simplify
from gafade.recordings.guessing.calendar import clock_parts
from gafade.recordings.guessing.instruments import find_instrument
from gafade.recordings.raw import Reading
from gafade.tables.reading import ROLES

# In a ready table, these two plurals may well be features.
ROLE_NAMES = ROLES | {"subject": (*ROLES["subject"], "subjects"), "activity": (*ROLES["activity"], "activities")}
_TIME_NAMES = (
    "accelerometer_timestamp_since_reboot", "time", "t", "timestamp", "time_stamp", "seconds_elapsed", "elapsed",
    "elapsed_time", "epoch", "epoc", "datetime", "date_time", "sample_time_fine", "logging_time", "zeit", "tiempo",
    "tempo", "temps", "date", "",
)  # fmt: skip
_ROWS_JUDGED = 300
_TIME_UNITS = {
    "s": ("s", "sec", "secs", "second", "seconds"),
    "ms": ("ms", "msec", "millis", "milliseconds"),
    "us": ("us", "μs", "usec", "micros", "microseconds"),
    "ns": ("ns", "nsec", "nanos", "nanoseconds"),
}


def check_roles(named: Mapping[str, str]) -> None:
    """Refuse a role in `columns` that does not exist."""
    for role in named:
        if not re.fullmatch(r".+_[xyz]", role):
            require_choice("A role in `columns`", role, [*ROLES, "instrument", "time", "x", "y", "z", "PLACEMENT_x"])


def named_column(table: Table, name: str) -> int:
    """The column that the user named. A number that is no column's name counts the columns from 1."""
    if not name.isdecimal() or name in table.header:
        return table.require([name], "Check `columns`.")
    if not 1 <= int(name) <= len(table.header):
        raise InputError(f"{table.name}: has no column {name}, only 1 to {len(table.header)}. Check `columns`.")
    return int(name) - 1


def instrument_column(table: Table, reading: Reading) -> int | None:
    """The column that says which instrument a row is from, where one table holds the rows of several."""
    named = reading.options.columns
    if "instrument" in named:
        return named_column(table, named["instrument"])
    usual = {simplify(name) for names in ROLE_NAMES.values() for name in names}
    taken = [
        column
        for column, name in enumerate(table.header)
        if simplify(name) in {*usual, *map(simplify, named.values())} or str(column + 1) in named.values()
    ]
    column = find_instrument(table, taken)
    if column is not None:
        reading.guess(f"instrument column: {table.header[column]} (`columns`)")
    return column


def find_role(table: Table, role: str, reading: Reading) -> int | None:
    """The column of the subject, the recording, the label, the activity or the placement."""
    if name := reading.options.columns.get(role):
        return named_column(table, name)
    column = table.find(*ROLE_NAMES[role])
    if column is not None and simplify(table.header[column]) != role:
        reading.guess(f"{role} column: {table.header[column]} (`columns`)")
    return column


def time_columns(table: Table, reading: Reading) -> list[tuple[int, str | None]]:
    """The columns that may hold time, the likeliest first, each with the unit that its name states."""
    found = []
    wanted = named_column(table, name) if (name := reading.options.columns.get("time")) else None
    for column, name in enumerate(table.header):
        words = words_of(name.replace("mS", "ms"))
        unit = next((unit for unit, spellings in _TIME_UNITS.items() if set(spellings) & set(words)), None)
        rest = "_".join(word for word in words if word not in _TIME_UNITS.get(unit or "", ()))
        if column == wanted:
            return [(column, unit)]
        if rest in _TIME_NAMES and (rest or unit):
            found.append((_TIME_NAMES.index(rest), column, unit))
        elif {"time", "timestamp"} & set(words) and "fall" not in words:
            found.append((len(_TIME_NAMES), column, unit))
    if head.is_numbered(table.header):
        stated = [int(name) - 1 for name in reading.options.columns.values() if name.isdecimal()]
        clocks = [column for column in leading_clocks(table) if column not in stated]
        return [(column, None) for column in sorted(clocks, key=lambda column: _counts_rows(table, column))]
    return [(column, unit) for _, column, unit in sorted(found)]


def leading_clocks(table: Table) -> list[int]:
    """The first columns of a table without a header that are clocks or counters. Three others must follow."""
    parts = set(clock_parts(table).values())
    start = table.rows(0, _ROWS_JUDGED)
    instrument = find_instrument(start)
    if instrument is not None:  # Each instrument may have a clock of its own.
        codes = start.categories(instrument, blank=True)[0]
        rows = np.flatnonzero(codes == np.bincount(codes).argmax())
        start = replace(start, cells=tuple(cells.take(rows) for cells in start.cells), lines=None)
    own = sum(name[:1] == "#" for name in table.header)  # Other files may have added columns with names.
    columns = [column for column in range(own - 3 if len(table) > 1 else 0) if column != instrument]
    return list(takewhile(lambda column: column in parts or _is_clock(start, column), columns))


def _is_clock(table: Table, column: int) -> bool:
    """Whether a column holds times of day, or numbers that keep rising."""
    if re.search(r"\d:\d\d", str(table.cells[column][0].as_py())):
        return True
    try:
        steps = np.diff(table.rows(0, _ROWS_JUDGED).numbers(column))
    except InputError:
        return False
    return bool((steps >= 0).mean() > 0.95 and (steps > 0).mean() > 0.1)


def _counts_rows(table: Table, column: int) -> bool:
    try:
        return bool((np.diff(table.rows(0, _ROWS_JUDGED).numbers(column)) == 1).mean() > 0.9)
    except InputError:
        return False
