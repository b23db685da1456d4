"""Numbers as people and spreadsheets write them, a column at a time."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gafade.text.cell_values import MISSING

_PLAIN = r"^[+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|(?i:inf|infinity))$"
_GAPS = " '\u2019\u00a0\u202f\u2009"  # What may stand between thousands, besides a point or a comma.
_SPACES = f"[{_GAPS}]"


class BadCell(Exception):
    """A cell that cannot be converted."""

    def __init__(self, row: int, cause: str) -> None:
        super().__init__(row, cause)
        self.row, self.cause = row, cause


def first_true(flags: pa.ChunkedArray) -> int | None:
    """The first row that is flagged."""
    row = pc.index(flags.fill_null(False), True).as_py()
    return row if row >= 0 else None


def _doubtful(marks: str) -> str:
    """A number such as 1,234, whose mark may be a decimal mark or a thousands separator."""
    return rf"^\s*[+\-−]?[1-9]\d{{0,2}}[{marks}]\d{{3}}\s*$"


def decimal_mark(text: pa.ChunkedArray) -> str | None:
    """The decimal mark that most of the unambiguous cells have, or None if there are no such cells."""
    for part, gaps in ((text[:2000], ""), (text, _GAPS)):
        unambiguous = part.filter(pc.invert(pc.match_substring_regex(part, _doubtful(".,"))))
        votes = {
            mark: pc.sum(
                pc.match_substring_regex(unambiguous, rf"^\s*[+\-−]?[\d{other}{gaps}]*[{mark}]\d+([eE].*)?\s*$")
            ).as_py()
            for mark, other in (".,", ",.")
        }
        if any(votes.values()):
            return max(votes, key=lambda mark: votes[mark] or 0)
    return None


def first_doubtful(text: pa.ChunkedArray, point_is_usual: bool) -> int | None:
    """The first cell whose value depends on knowing the decimal mark."""
    return first_true(pc.match_substring_regex(text, _doubtful("," if point_is_usual else ".,")))


def parse(text: pa.ChunkedArray, mark: str) -> np.ndarray:
    """Convert text with a known decimal mark. Integers stay exact, which nanosecond stamps need."""
    if mark == "." and (quick := _cast(text)) is not None:
        return quick
    other = "," if mark == "." else "."
    text = pc.replace_substring(pc.utf8_trim(text, " \t\u00a0\u202f\u200b'"), "−", "-")
    grouped = pc.match_substring_regex(text, rf"^[+-]?[1-9]\d{{0,2}}(([{other}]|{_SPACES})\d{{3}})+([{mark}]\d*)?$")
    text = pc.if_else(grouped, pc.replace_substring_regex(text, f"[{other}]|{_SPACES}", ""), text)
    stray = pc.match_substring(text, other)
    text = pc.replace_substring_regex(pc.replace_substring(text, ",", "."), r"^\+", "")
    text = pc.if_else(pc.is_in(pc.utf8_lower(text), pa.array(MISSING)), None, text)
    if (row := first_true(pc.or_(stray, pc.invert(pc.match_substring_regex(text, _PLAIN))))) is not None:
        hint = f" with the column's decimal mark {mark!r}" if stray[row].as_py() else ""
        raise BadCell(row, f"is not a number{hint}. Correct it, or remove the row.")
    values = _cast(text)
    return text.cast(pa.float64()).to_numpy() if values is None else values


def _cast(text: pa.ChunkedArray) -> np.ndarray | None:
    is_whole = not text.null_count and pc.all(pc.match_substring_regex(text[:100], r"^-?\d+$")).as_py()
    for kind in (pa.int64(), pa.float64()) if is_whole else (pa.float64(),):
        try:
            return text.cast(kind).to_numpy()
        except pa.ArrowInvalid:
            continue
    return None
