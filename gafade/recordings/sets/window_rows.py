"""Windows that are stored as rows become a table with a row for each sample."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from gafade.files import unused
from gafade.files.table import Table
from gafade.files.variables import WINDOW
from gafade.recordings.guessing.axes import has_samples
from gafade.recordings.guessing.columns import time_columns
from gafade.recordings.raw import Reading

_NUMBER = re.compile(r"(?<![a-zA-Z])[ts](?=\d+(?:\W|_|$))\d+|\d+")
_FEWEST_SAMPLES = 6
_MOST_SENSORS = 20  # Columns such as acc_x_1 number sensors up to here, and samples beyond.


def unrolled(table: Table, reading: Reading) -> Table:
    """A table whose columns are numbered, as ax0, ay0, az0, ax1 are, in long form. Any other stays as it is."""
    series = _numbered_series(table.header)
    samples = max(map(len, series.values()), default=0)
    series = {name: columns for name, columns in series.items() if len(columns) == samples}
    named = reading.options.columns
    are_sensors = samples <= _MOST_SENSORS and has_samples(table.header, named)
    if samples < _FEWEST_SAMPLES or are_sensors or has_samples(list(series), named) < 2:
        return table
    numbered = {column for columns in series.values() for column in columns}
    starts = {column for column, _ in time_columns(table, Reading())} - numbered  # They time no sample.
    reading.note_unused(unused.COLUMN, [table.header[column] for column in sorted(starts)])
    others = sorted(set(range(len(table.header))) - numbered - starts)
    signals = {name: [table.numbers(column) for column in columns] for name, columns in series.items()}
    long = windows_table(table, signals)
    rows = np.repeat(np.arange(len(table)), samples)
    header = (*long.header, *(table.header[column] for column in others))
    return replace(long, header=header, cells=(*long.cells, *(table.cells[column].take(rows) for column in others)))


def windows_table(of_rows: Table, signals: Mapping[str, Sequence[np.ndarray]]) -> Table:
    """The long form of signals that have a column for each sample. Its messages name the lines `of_rows`."""
    columns = {name: np.column_stack(samples).ravel() for name, samples in signals.items()}
    samples = len(next(iter(signals.values())))
    if samples > 1:
        columns[WINDOW] = np.repeat(np.arange(1, len(of_rows) + 1), samples)
    return Table(
        of_rows.name,
        tuple(columns),
        tuple(pa.chunked_array([column]) for column in columns.values()),
        np.repeat(of_rows.row_numbers, samples),
        of_rows.line_word,
        preamble=of_rows.preamble,
        has_windows=samples > 1,
    )


def _numbered_series(header: Sequence[str]) -> dict[str, list[int]]:
    """The columns whose names differ only in a number that counts up, in its order, by the rest of the name."""
    by_name: dict[str, list[tuple[int, int]]] = {}
    for column, name in enumerate(header):
        for match in _NUMBER.finditer(name[:80]):
            rest = f"{name[: match.start()].rstrip('_.-[( ')} {name[match.end() :].lstrip('_.-]) ')}".strip()
            by_name.setdefault(rest or match[0][0], []).append((int(match[0].lstrip("ts")), column))
    series = {}
    for name, numbered in by_name.items():
        numbers, columns = zip(*sorted(numbered), strict=True)
        if (np.diff(numbers) == 1).all():
            series[name] = list(columns)
    return series
