"""Limits for the formats that must be parsed in one piece."""

from collections.abc import Iterable

from gafade.files.packing import OverLimit

MAX_CHARACTERS = 256 * 2**20
MAX_CELLS = 100_000_000
MAX_COLUMNS = 100_000


def whole_text(blocks: Iterable[str], name: str) -> str:
    """A file's blocks as one text."""
    parts, size = [], 0
    for block in blocks:
        parts.append(block)
        if (size := size + len(block)) > MAX_CHARACTERS:
            raise OverLimit(
                f"{name}: is over the limit of {MAX_CHARACTERS // 2**20} MiB for its format. Save it as CSV."
            )
    return "".join(parts)


def require_size(place: str, rows: int, columns: int) -> None:
    """Refuse a sparse table before it is filled in."""
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise OverLimit(
            f"{place}: makes a table of {rows:,} rows and {columns:,} columns; the limit is {MAX_COLUMNS:,} columns "
            f"and {MAX_CELLS:,} cells. GAFadeSelector takes larger ones as a sparse matrix."
        )


def require_width(place: str, columns: int) -> None:
    """Refuse a matrix before each of its columns becomes an object."""
    if columns > MAX_COLUMNS:
        raise OverLimit(f"{place}: has a matrix of {columns:,} columns; the limit is {MAX_COLUMNS:,}.")
