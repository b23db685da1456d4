"""Reading the tables of a force plate."""

import os
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from gafade.clinic.balance import Stance
from gafade.errors import InputError, listing, require_choice
from gafade.files.packing import OverLimit
from gafade.files.read import frame_table, read_table
from gafade.files.source import Source
from gafade.files.table import Table, simplify
from gafade.recordings import clock
from gafade.recordings.formats import folder
from gafade.recordings.guessing.columns import check_roles, find_role, named_column
from gafade.recordings.guessing.times import TimeReader
from gafade.recordings.raw import Reading
from gafade.recordings.samples import jump_back
from gafade.tables.labels import read_names

_CM_IN = {"m": 100.0, "cm": 1.0, "mm": 0.1}
_COP = "(?:cop|centreofpressure|centerofpressure)"
_NAMES = {
    "x": re.compile(rf"(?:{_COP}(?:x|ap)|(?:x|ap){_COP})(m|cm|mm)?"),
    "y": re.compile(rf"(?:{_COP}(?:y|ml)|(?:y|ml){_COP})(m|cm|mm)?"),
    "Fz": re.compile(r"(?:fz|forcez)(n|kn)?"),
    "Mx": re.compile(r"(?:mx|momentx)(?:n(m|cm|mm))?"),
    "My": re.compile(r"(?:my|momenty)(?:n(m|cm|mm))?"),
}


class _NoPlate(InputError):
    """A table is sound, but it holds something else."""


def read_stances(data: Any, reading: Reading) -> tuple[list[Stance], dict[str, str]]:
    """The recordings in a file, a folder, a zip or a DataFrame, and why each other table is left out."""
    options = reading.options
    check_roles(options.columns)
    require_choice("For a force plate, `units`", options.units or "cm", _CM_IN)
    if hasattr(data, "reset_index"):
        return _stances(frame_table(data, reading), "", "recording", reading), {}
    if not isinstance(data, str | os.PathLike):
        raise InputError(f"A force plate's data comes from a path or a DataFrame, not from a {type(data).__name__}.")
    stances, left_out = [], {}

    def is_header(row: Sequence[str]) -> bool:
        return len(_known(row)) > 1 or simplify(options.columns.get("x", "?")) in set(map(simplify, row)) - {""}

    with Source(data) as source:
        for entry in (entries := folder.entries(source, reading)):
            try:
                stances += _stances(
                    read_table(source, entry.path, reading, is_header), entry.subject, entry.session, reading
                )
            except InputError as error:
                has_fix = bool(error.settings) and not isinstance(error, _NoPlate)
                if has_fix or isinstance(error, OverLimit) or len(entries) == 1:
                    raise
                left_out[entry.path] = str(error)
    return stances, left_out


def _known(header: Sequence[str]) -> dict[str, list[tuple[int, str | None]]]:
    """The columns of each quantity, with the units that their names state."""
    found: dict[str, list[tuple[int, str | None]]] = {}
    for column, name in enumerate(header):
        for quantity, pattern in _NAMES.items():
            if match := pattern.fullmatch(simplify(name).replace("_", "")):
                found.setdefault(quantity, []).append((column, match[1]))
    return found


def _columns(table: Table, reading: Reading) -> dict[str, tuple[int, str | None]]:
    known, named = _known(table.header), reading.options.columns
    for axis in {"x", "y"} & set(named):
        column = named_column(table, named[axis])
        known[axis] = [
            (column, next((unit for unit in _CM_IN if simplify(table.header[column]).endswith(f"_{unit}")), None))
        ]
    if twice := [table.header[own[0][0]] for own in known.values() if len(own) > 1]:
        raise InputError(f"{table.name}: has several columns like {twice[0]!r}. Give `columns={{'x': 'N', 'y': 'N'}}`.")
    if not ({"x", "y"} <= set(known) or {"Fz", "Mx", "My"} <= set(known)):
        raise _NoPlate(
            f"{table.name}: has no centre of pressure, only {listing(table.header, 9)}. It needs COPx and COPy, or "
            "Fz, Mx and My. For other names, give `columns={'x': 'NAME', 'y': 'NAME'}`."
        )
    return {quantity: own[0] for quantity, own in known.items()}


def _positions(table: Table, reading: Reading) -> tuple[np.ndarray, np.ndarray | None]:
    """The centre of pressure in cm, and the vertical force in N if the table has it."""
    columns = _columns(table, reading)

    def in_cm(quantity: str) -> np.ndarray:
        column, stated = columns[quantity]
        if not (unit := reading.options.units or stated):
            raise InputError(
                f"{table.name}: {table.header[column]!r} has no unit of length. Give `units='cm'`, mm or m."
            )
        return table.numbers(column).astype(float) * _CM_IN[unit]

    weight = (
        table.numbers(columns["Fz"][0]) * (1000.0 if columns["Fz"][1] == "kn" else 1.0) if "Fz" in columns else None
    )
    if {"x", "y"} <= set(columns):
        return np.column_stack([in_cm("x"), in_cm("y")]), weight
    assert weight is not None
    reading.guess("the centre of pressure is (-My / Fz, Mx / Fz), with moments about the plate's surface")
    return np.column_stack([-in_cm("My"), in_cm("Mx")]) / np.where(weight == 0, np.nan, weight)[:, None], weight


def _stances(table: Table, subject: str, stem: str, reading: Reading) -> list[Stance]:
    xy, weight = _positions(table, reading)
    if not len(table):
        raise InputError(f"{table.name}: has a header but no rows.")
    names = []
    for role, usual in (("subject", subject), ("recording", stem)):
        column = find_role(table, role, reading)
        names.append((np.zeros(len(table), int), [usual]) if column is None else read_names(table, column, reading))
    keys, time, found = names[0][0].astype(int) * len(names[1][1]) + names[1][0], TimeReader(table, reading), []
    groups = [np.flatnonzero(keys == key) for key in dict.fromkeys(keys.tolist())]
    every_s = None if time.column is None else time.seconds(table, max(groups, key=len))
    for rows in groups:
        rows = rows if every_s is None else rows[np.isfinite(every_s[rows])]
        time_s = np.arange(len(rows)) / (time.rate_hz or 1) if every_s is None else every_s[rows]
        if not len(rows):
            raise InputError(f"{table.name}: has a recording without any time.")
        if (order := clock.sample_order(time_s)) is not None:
            rows, time_s = rows[order], time_s[order]
        elif (back := clock.first_big_step_back(time_s)) is not None:
            raise jump_back(table.where(rows[back], time.column), time_s[:back].max() - time_s[back])
        person, name = (own[codes[rows[0]]] for codes, own in names)
        found.append(Stance(person, name, time_s - time_s[0], xy[rows], None if weight is None else weight[rows]))
    return found
