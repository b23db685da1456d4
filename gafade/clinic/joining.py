"""Adding a table of what is known of each person or recording, such as a label."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gafade.errors import InputError, listing
from gafade.files.reading import FileReading
from gafade.files.table import Table, simplify
from gafade.progress import warn
from gafade.tables.header import open_table
from gafade.tables.reading import ROLES
from gafade.text.names import name_key


def joined(measures: pd.DataFrame, other: Any) -> pd.DataFrame:
    """The measures with the other table's columns. Its rows are matched by recording, or else by subject."""
    table = open_table(other, FileReading(), _has_key)
    keys = {role: column for role in ("recording", "subject") if (column := table.find(*ROLES[role])) is not None}
    if not keys:
        raise InputError(f"{table.name}: has no column subject or recording to match by, only {listing(table.header)}.")
    role, rows = _matching_rows(table, keys, measures)
    if lacking := sorted(set(measures[role][rows < 0])):
        warn(f"{table.name}: has no row for {role} {listing(map(repr, lacking))}, so their cells stay empty.")
    added = {}
    for column, name in enumerate(table.header):
        if column in keys.values() or not name:
            continue
        if name in measures or name in added:
            raise InputError(f"{table.name}: a column named {name!r} is there already. Rename or remove it.")
        added[name] = _values(table, column).reindex(rows).to_numpy()
    result = pd.concat([measures.iloc[:, :2], pd.DataFrame(added, index=measures.index), measures.iloc[:, 2:]], axis=1)
    if role == "recording" and "subject" in keys:
        stated = np.array([*table.texts(keys["subject"], blank=True), ""], dtype=object)[rows]
        result["subject"] = np.where(stated == "", result["subject"], stated)
    return result


def _has_key(row: Sequence[str]) -> bool:
    return bool({*ROLES["subject"], *ROLES["recording"]} & set(map(simplify, row)))


def _matching_rows(table: Table, keys: dict[str, int], measures: pd.DataFrame) -> tuple[str, np.ndarray]:
    """The role by which rows match, and each measured row's number in the table, or -1."""
    for role, column in keys.items():
        written = list(map(name_key, table.texts(column)))
        # A recording's name may have folders before it.
        wanted = [name_key(name if name_key(name) in written else name.rpartition("/")[2]) for name in measures[role]]
        if not set(wanted) & set(written):
            continue
        for row, name in enumerate(written):
            if name in wanted and written.index(name) != row:
                raise InputError(f"{table.where(row, column)}: this {role} is listed twice. Keep one row.")
        if role == "recording" and (twice := [name for name in wanted if name in written and wanted.count(name) > 1]):
            raise InputError(f"{table.name}: {twice[0]!r} fits several recordings. Write their whole names.")
        return role, np.array([written.index(name) if name in written else -1 for name in wanted])
    examples = listing(map(repr, measures[role].unique()), 3)
    raise InputError(f"{table.name}: none of its rows matches. The {role}s are named like {examples}.")


def _values(table: Table, column: int) -> pd.Series:
    try:
        return (
            pd.Series(table.numbers(column))
            if table.has_digits(column) and table.cells[column].type != "bool"
            else pd.Series(table.texts(column, blank=True))
        )
    except InputError:
        return pd.Series(table.texts(column, blank=True))
