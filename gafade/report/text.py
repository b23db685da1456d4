"""Plain text for terminals and logs."""

import re
from collections.abc import Mapping, Sequence

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Text from users' files must not steer the terminal."""
    return _CONTROL.sub("?", text)


def titled(groups: Mapping[str, Sequence[str]]) -> str:
    """Groups of lines, each with its title in a left column."""
    width = max(map(len, groups)) + 2
    lines = [
        f"{'' if at else title:<{width}}{line}" for title, group in groups.items() for at, line in enumerate(group)
    ]
    return printable("\n".join(lines))


def table(header: Sequence[str], rows: Sequence[Sequence[object]], left: Sequence[int] = (0,)) -> str:
    """Aligned columns that are never cut short. Those numbered in `left` are text, and the others numbers."""
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = (
        "  ".join(cell.ljust(widths[at]) if at in left else cell.rjust(widths[at]) for at, cell in enumerate(row))
        for row in cells
    )
    return printable("\n".join(line.rstrip() for line in lines))
