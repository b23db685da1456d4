"""Giving the rows of delimited text one width, and dropping those that hold no values."""

from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gafade.errors import InputError
from gafade.files.head import COMMENT_MARKS


def squared_off(
    rows: Iterable[tuple[int, Sequence[str]]], width: int, place: str
) -> tuple[list[pa.ChunkedArray], np.ndarray]:
    """Columns and line numbers from numbered rows. Short rows are padded, and comment lines dropped."""
    kept, lines = [], []
    for line, row in rows:
        if not row or (len(row) < width and _is_no_row(row)):
            continue
        if is_wider(row, width):
            raise InputError(
                f"{place} {line}: has {len(row)} cells under a header of {width}. If numbers have decimal commas, "
                "the cells need semicolons or tabs between them."
            )
        kept.append([*row[:width], *[""] * (width - len(row))])
        lines.append(line)
    columns = zip(*kept, strict=True) if kept else [()] * width
    return [pa.chunked_array([pa.array(column, pa.string())]) for column in columns], np.array(lines, np.int64)


def is_wider(row: Sequence[str], width: int) -> bool:
    """Whether a row has text beyond its last column."""
    return len(row) > width and any(cell.strip() for cell in row[width:])


def _is_no_row(cells: Sequence[str]) -> bool:
    """A comment, a line of spaces, or the fence around a table that was copied from Markdown."""
    return cells[0].startswith((*COMMENT_MARKS, "```")) or (len(cells) == 1 and not cells[0].strip())


def without_filler(
    columns: Sequence[pa.ChunkedArray], lines: np.ndarray, header: Sequence[str], keeps_empty: bool = False
) -> tuple[tuple[pa.ChunkedArray, ...], np.ndarray]:
    """Drop empty rows, and repeats of the header from files that were joined end to end."""
    filler = np.zeros(len(lines), bool)
    for pattern in [header] if keeps_empty else [[""] * len(header), header]:
        rows = np.arange(len(lines))
        for column, text in zip(columns, pattern, strict=True):
            cells = column if len(rows) == len(lines) else column.take(rows)
            rows = rows[pc.equal(pc.utf8_trim(cells, " \t\u00a0\ufeff"), text).to_numpy()]
            if not len(rows):
                break
        filler[rows] = True
    if not filler.any():
        return tuple(columns), lines
    return tuple(column.filter(pa.array(~filler)) for column in columns), lines[~filler]
