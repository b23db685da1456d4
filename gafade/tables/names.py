"""Finding the columns that a user names. A name may be cut short, and may hold commas."""

import re
from collections.abc import Sequence

from gafade.errors import InputError, listing
from gafade.files.reading import FileReading
from gafade.files.table import Table, simplify, tidy
from gafade.text.names import name_key

_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_PIECE = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|\u201c([^\u201d]*)\u201d|([^,]*))\s*(?:,|$)""")


def without_brackets(name: str) -> str:
    """A name without the unit or the remark that it has in brackets."""
    return _BRACKETED.sub(" ", name).strip() or name


def quoted(names: Sequence[str], most: int = 12) -> str:
    """Names for a message, in which their own commas cannot mislead."""
    return listing(map(repr, names), most)


def _key(name: str) -> str:
    return simplify(name).replace("_", "")


def matches(header: Sequence[str], name: str, *, loosely: bool = True) -> list[int]:
    """The columns that a name fits best: as it is, in another spelling, or loosely without brackets or as a start.

    >>> [matches(["Time (s)", "Time of TUG (s)"], name) for name in ("time_s", "time", "Time of", "Ti")]
    [[0], [0], [1], [0, 1]]
    """
    key = _key(name)
    tests = [
        lambda each: each == tidy(name),
        lambda each: key and _key(each) == key,
        lambda each: key and _key(without_brackets(each)) == key,
        lambda each: key and _key(each).startswith(key),
    ]
    for test in tests if loosely else tests[:2]:
        if found := [at for at, each in enumerate(header) if test(each)]:
            return found
    return []


def respelled(header: Sequence[str], names: Sequence[str]) -> tuple[str, ...]:
    """The header with some names in place of those that differ from them only in letter case.

    Punctuation must be the same, since it may be all that tells `a+b` from `a-b`.

    >>> respelled(["AGE", "A-B"], ["Age", "a+b"])
    ('Age', 'A-B')
    """
    absent = set(names) - set(header)
    by_key = {name_key(name): name for name in absent}
    if len(by_key) < len(absent):
        return tuple(header)
    return tuple(name if name in names else by_key.get(name_key(name), name) for name in header)


def column_named(table: Table, name: str, setting: str, reading: FileReading) -> int:
    """The one column that a name, or without a header a number, stands for. `setting` gave it, in backticks."""
    if f"column_{name}" in table.header:
        return table.header.index(f"column_{name}")
    found = matches(table.header, name)
    names = [table.header[at] for at in found]
    if not found:
        holding = [each for each in table.header if _key(name) and _key(name) in _key(each)]
        others = f". Did you mean {quoted(holding)}?" if holding else f", only {quoted(table.header)}."
        raise InputError(f"{table.name}: has no column {name!r}{others} Check {setting}.")
    if len(found) > len(set(names)) == 1:
        raise InputError(f"{table.name}: has {len(found)} columns named {name!r}. Rename or remove all but one.")
    if len(found) > 1:
        raise InputError(f"{table.name}: {name!r} fits {quoted(names)}. Give {setting} more of the name.")
    if _key(name) not in (_key(names[0]), _key(without_brackets(names[0]))):
        reading.guess(f"{name!r} is column {names[0]!r} ({setting})")
    return found[0]


def ignored_columns(table: Table, given: str | Sequence[str], reading: FileReading) -> list[int]:
    """The columns of a comma-separated list. Of a sequence, each item is a whole name, or else such a list."""
    names: list[str] = []
    for item in [given] if isinstance(given, str) else map(str, given):
        is_whole = not isinstance(given, str) and matches(table.header, item, loosely=False)
        names += [item] if is_whole else _split(table.header, item)
    return list(dict.fromkeys(column_named(table, name, "`ignore`", reading) for name in names))


def _split(header: Sequence[str], text: str) -> list[str]:
    """Cut a list at the commas that are neither within quotes nor within a column's name."""
    pieces = [piece for match in _PIECE.finditer(text) if (piece := "".join(match.groups("")).strip())]
    if all(matches(header, piece, loosely=False) for piece in pieces):
        return pieces
    with_commas, names = [name for name in header if "," in name], []
    while pieces:
        lengths = range(len(pieces), 1, -1)
        length = next((each for each in lengths if matches(with_commas, ", ".join(pieces[:each]))), 1)
        names.append(", ".join(pieces[:length]))
        del pieces[:length]
    return names
