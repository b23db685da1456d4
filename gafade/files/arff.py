"""Weka's ARFF, dense or sparse, read by liac-arff. SciPy's reader takes neither sparse rows nor strings."""

import io
import re

import numpy as np
import pyarrow as pa

from gafade.errors import InputError
from gafade.files.reading import FileReading
from gafade.files.table import Table, tidy
from gafade.files.whole import require_size
from gafade.text.numbers import count

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
# A quotation mark opens a text only at the start of a value.
_TEXT_OR_COMMENT = re.compile(rf"(?<![^\s,{{])({_QUOTED})|(?<![^\s}}])%.*")
_TEXT_OR_TABS = re.compile(rf"(?<![^\s,{{])({_QUOTED})|(?<![ \t])(?:[ \t]*,| *\t)[ \t]*")
_WEIGHT = re.compile(r"[,\t]\s*\{\s*([\d.eE+-]+)\s*\}$")
_TYPES = re.compile(r"\{.*\}|(numeric|real|integer|string|date)\b", re.IGNORECASE)
_CAUSES = {
    "BadDataFormat": "does not have one value for each attribute",
    "BadNominalValue": "has a value that its attribute does not list",
}


def is_arff(start: str) -> bool:
    """Whether a text starts as ARFF does."""
    lines = (line.strip() for line in io.StringIO(start))
    first = next((line for line in lines if line and line[0] != "%"), "")
    return bool(re.match(r"@relation\b", first, re.IGNORECASE))


def arff_table(text: str, name: str, reading: FileReading) -> Table:
    """The last attribute is the usual label. Numbers stay text, since the library would round those called integer."""
    import arff

    lines = [(number, _without_comment(line)) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line]
    end = next((at for at, (_, line) in enumerate(lines) if line.lower().startswith("@data")), None)
    if end is None:
        raise InputError(f"{name}: has no line @data, so it has no rows. Is the copy complete?")
    header, kinds = zip(
        *(_attribute(line, f"{name}, line {number}") for number, line in lines[1:end] or [lines[end]]), strict=True
    )
    rows = lines[end + 1 :]
    require_size(name, len(rows), len(header))
    plain = ["@relation r", *(f"@attribute a{at} {kind}" for at, kind in enumerate(kinds)), "@data"]
    plain += [_plain_row(line, len(header)) for _, line in rows]
    weighted = [number for number, line in rows if _WEIGHT.search(line)]
    if weighted:
        reading.guess(
            f"the weights of {count(len(weighted), 'row')}, from line {weighted[0]}, are not used: each row counts "
            "once. GAFadeSelector takes weights"
        )
    values: list[list[str | None]] = []
    try:
        values.extend(arff.load(iter(plain), return_type=arff.DENSE_GEN)["data"])
    except (arff.ArffException, ValueError) as error:
        cause = _CAUSES.get(type(error).__name__, "cannot be read as ARFF. Check its quotation marks and commas")
        at = getattr(error, "line", 0) - 1
        raise InputError(f"{name}, line {lines[at if 0 <= at < end else end + 1 + len(values)][0]}: {cause}.") from None
    columns = zip(*values, strict=True) if values else [()] * len(header)
    cells = tuple(pa.chunked_array([pa.array(column, pa.string()).fill_null("")]) for column in columns)
    nominal = frozenset(at for at, kind in enumerate(kinds) if kind[0] == "{")
    numbers = np.array([number for number, _ in rows], int)
    return Table(name, header, cells, numbers, "line", ".", nominal=nominal, usual_label=len(header) - 1)


def _without_comment(line: str) -> str:
    if "%" in line:
        line = _TEXT_OR_COMMENT.sub(r"\1", line)
    return line.strip()


def _with_commas(values: str) -> str:
    """Weka takes tabs between values too, and the library does not."""
    if "\t" not in values:
        return values
    return _TEXT_OR_TABS.sub(lambda match: match[1] or ",", values)


def _plain_row(line: str, width: int) -> str:
    """A row without its weight, and with a comma between its values only."""
    line = _WEIGHT.sub("", line).rstrip()
    if line.startswith("{"):  # In a sparse row, a tab may also stand between an index and its value.
        return re.sub(r"(^\{|,)\s*(\d+)\t", r"\1\2 ", line)
    line = _with_commas(line)
    return line.rstrip(",") if line.count(",") >= width else line


def _attribute(line: str, place: str) -> tuple[str, str]:
    """An attribute's name, and its categories or the word string."""
    if not (match := _ATTRIBUTE.match(line)):
        raise InputError(f"{place}: is not an @attribute with a name and a type, which must stand here.")
    name = match[1][1:-1].replace("\\", "") if match[1][0] in "'\"" else match[1]
    if not (kind := _TYPES.match(match[2])):
        raise InputError(f"{place}: {name!r} is not numeric, nominal, a string or a date, and only those are read.")
    if kind[1]:
        return tidy(name), "string"
    return tidy(name), "{" + _with_commas(kind[0][1:-1].strip()) + "}"
