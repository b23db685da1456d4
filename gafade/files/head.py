"""What stands above a table's values: a preamble, one or more header rows, or nothing at all."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gafade.files.reading import FileReading
from gafade.files.table import tidy
from gafade.files.unused import LINE, Unused
from gafade.text.cell_values import MISSING

# Whether a row is the wanted header. A higher number is a better fit, which decides between worksheets.
IsHeader = Callable[[Sequence[str]], int]
Rows = Sequence[Sequence[str]]
HEADER_WITHIN_LINES = 200
COMMENT_MARKS = ("#", "//", "%", "@")
_MAX_UNIT_ROWS = 3
_TAG_WITHIN = 3  # A row's first cells, after any clocks.
_STARTS_AS_NUMBER = re.compile(r"[+\-−]?[.,]?\d")
_NUMBER = re.compile(r"\s*([+\-−]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?|(?i:nan))\s*")
_UNIT = re.compile(
    r"[(\[]?(m?g|c?m/s.{1,2}|m/\(s(ec)?\^2\)|[mnuµ]?s|m?secs?|seconds|(rad|deg|°)/s(ec)?|dps|[uµμ]T|gauss)[)\]*]?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Head:
    """The columns' names, the header row as it is `written`, and the index of the first row of values.

    `implied` says in words what the rows above the values state only by their position. `is_prose` marks a file
    in which samples were looked for, and neither their header nor rows of numbers were found.
    `header_rows` are those above `start` that belong to the header.
    """

    names: tuple[str, ...]
    written: tuple[str, ...]
    start: int
    implied: tuple[str, ...] = ()
    is_prose: bool = False
    header_rows: int = 0

    @property
    def first_line(self) -> int:
        """The index of the table's own first row."""
        return self.start - self.header_rows


def note_lines_above(lines: Sequence[str], reading: FileReading) -> None:
    """Count the lines of text above a table."""
    texts = [text for line in lines if (text := line.strip(" \t,;|"))]
    if texts:
        reading.unused[Unused(LINE, texts[0][:60])] += len(texts)


def header_of(cells: Sequence[str]) -> tuple[str, ...]:
    """Tidy names, without the comment mark that some tools put before the first."""
    names = [tidy(cell) for cell in cells]
    return (names[0].lstrip("#% "), *names[1:]) if names else ()


def numbered(width: int) -> tuple[str, ...]:
    """The names of columns that have none. No header can have them, since it loses its first comment mark."""
    return tuple(f"#{column + 1}" for column in range(width))


def is_numbered(header: Sequence[str]) -> bool:
    """Whether a table came without a header."""
    return header[:1] == numbered(1)


def numbers_in(row: Sequence[str]) -> int:
    """How many of a row's cells are numbers."""
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in row)


def head_at(rows: Rows, at: int, reading: FileReading, of_samples: bool) -> Head:
    """The head whose names are in row `at`."""
    names = written = header_of(rows[at])
    first = at
    if of_samples and at and (titled := _with_titles(names, header_of(rows[at - 1]))):
        reading.guess("the names of the columns are in two rows")
        names, first = titled, at - 1
    start = at + 1
    while of_samples and start < len(rows) and _is_remark(rows[start]):
        start += 1
    for count in range(1, _MAX_UNIT_ROWS + 1 if of_samples else 2):
        if joined := _with_units(names, rows[start : start + count + 1], count):
            reading.guess("the row below the header holds units")
            return Head(joined, written, start + count, header_rows=start + count - first)
    return Head(names, written, start, header_rows=start - first)


def head_of_samples(rows: Rows, reading: FileReading) -> Head | None:
    """For samples under no known header: the row above the numbers, or else columns by number."""
    if tagged := _tagged_head(rows):
        return tagged
    if (start := first_numbers(rows)) is None:
        return None
    width = len(rows[start])
    for at in range(max(start - 1 - _MAX_UNIT_ROWS, 0), start):
        fills = (sum(map(bool, row)) >= max(width - 2, 3) and len(row) <= width + 1 for row in rows[at:start] if row)
        if rows[at] and all(fills):
            return head_at(rows, at, reading, of_samples=True)
    if rate := _empatica_rate(rows[start : start + 2]):
        return Head(numbered(width), numbered(width), start + 2, (f"sampling rate {rate} Hz",), header_rows=2)
    return Head(numbered(width), numbered(width), start)


def _tagged_head(rows: Rows) -> Head | None:
    """The head of rows that have one word each, such as an instrument's name, and as many numbers as go with it."""
    widths: dict[str, set[int]] = {}
    tagged = []
    for at, row in enumerate(rows):
        words = [cell for cell in row if cell and not _NUMBER.fullmatch(cell)]
        if len(words) == 1 and len(row) > 1 and words[0] in row[:_TAG_WITHIN] and all(row):
            widths.setdefault(words[0], set()).add(len(row))
            tagged.append(at)
    all_widths = {width for of_word in widths.values() for width in of_word}
    are_tags = len(widths) < len(tagged) / 4 and all(len(of_word) == 1 for of_word in widths.values())
    if not are_tags or len(all_widths) < 2 or max(all_widths) < 4 or len(tagged) < 0.9 * (len(rows) - tagged[0]):
        return None
    has_header = tagged[0] and len(rows[tagged[0] - 1]) >= max(all_widths) and not numbers_in(rows[tagged[0] - 1])
    return None if has_header else Head(numbered(max(all_widths)), numbered(max(all_widths)), tagged[0])


def first_numbers(rows: Rows) -> int | None:
    """The first of several rows in a row that have one width and many numbers."""
    widths = [len(row) if numbers_in(row) >= max(3, sum(map(bool, row)) / 3) else 0 for row in rows]
    filled = [at for at, row in enumerate(rows) if any(row)]
    for place, at in enumerate(filled):
        if widths[at] and all(widths[later] == widths[at] for later in filled[place : place + 3]):
            return at
    return None


def _empatica_rate(rows: Rows) -> str | None:
    """An Empatica E4 repeats the starting time in every column of its first row, and the rate in its second."""
    cells = [{cell.strip() for cell in row} for row in rows]
    if list(map(len, cells)) != [1, 1] or not re.fullmatch(r"\d{10}(\.\d*)?", cells[0].pop()):
        return None
    return cells[1].pop()


def _is_remark(row: Sequence[str]) -> bool:
    return not any(row) or (row[0].startswith(COMMENT_MARKS) and 2 * numbers_in(row) < len(row))


def _with_titles(names: Sequence[str], above: Sequence[str]) -> tuple[str, ...] | None:
    """Names that repeat, each with the title above it. A title holds until the next, as in merged cells."""
    filled = [name for name in names if name]
    if len(set(filled)) == len(filled) or sum(map(bool, above)) < 2 or numbers_in(above):
        return None
    width, title, joined = max(len(names), len(above)), "", []
    for name, own in zip([*names, *[""] * width][:width], [*above, *[""] * width][:width], strict=True):
        title = own or (title if name else "")
        is_unit = _UNIT.fullmatch(name) or filled.count(name) > 1
        joined.append(f"{title} {name}".strip() if is_unit or not name else name)
    return tuple(joined)


def _with_units(header: Sequence[str], below: Rows, count: int) -> tuple[str, ...] | None:
    """The header with its units, if the `count` rows below it have only words, each of them above a number."""
    if len(below) <= count:
        return None
    *wordy, values = ([*map(tidy, row), *[""] * len(header)][: len(header)] for row in below)
    words = [(word, value) for row in wordy for word, value in zip(row, values, strict=True) if word]
    units = [next((row[at] for row in wordy if _UNIT.fullmatch(row[at])), "") for at in range(len(header))]
    has_axes = (
        sum(bool(unit and _STARTS_AS_NUMBER.match(value)) for unit, value in zip(units, values, strict=True)) >= 3
    )
    if not has_axes:  # The names are the user's own, and only a row of nothing but words is taken for units.
        is_data = any(
            _STARTS_AS_NUMBER.match(word)
            or word.lower().strip("-") in MISSING[1:]
            or not _STARTS_AS_NUMBER.match(value)
            for word, value in words
        )
        are_names = any(word and not name for row in wordy for word, name in zip(row, header, strict=True))
        return None if is_data or are_names or not words else tuple(header)
    if any(numbers_in(row) >= 3 for row in wordy):
        return None
    return tuple(
        f"{name} ({unit.strip('[]*') if unit[0] != '(' else unit[1:-1]})" if unit else name
        for name, unit in zip(header, units, strict=True)
    )
