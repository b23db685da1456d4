"""Weka's ARFF, dense or sparse, read by liac-arff. SciPy's reader takes neither sparse rows nor strings."""

import re

import numpy as np
import pyarrow as pa

from gafade.errors import InputError
from gafade.files.table import Table, tidy
from gafade.files.whole import require_size

_START = re.compile(r"(?:[ \t]*+(?:%.*+)?+\n)*+[ \t]*@relation\b", re.IGNORECASE)
_ATTRIBUTE = re.compile(r"""@attribute\s+('(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|[^\s{]+)\s*(.*)""", re.IGNORECASE)
_TYPES = re.compile(r"\{.*\}|(numeric|real|integer|string|date)\b", re.IGNORECASE)
_CAUSES = {
    "BadDataFormat": "does not have one value for each attribute",
    "BadNominalValue": "has a value that its attribute does not list",
}


def is_arff(start: str) -> bool:
    """Whether a text starts as ARFF does."""
    return bool(_START.match(start))


def arff_table(text: str, name: str) -> Table:
    """The last attribute is the usual label. Numbers stay text, since the library would round those called integer."""
    import arff

    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line and line[0] != "%"]
    end = next((at for at, (_, line) in enumerate(lines) if line.lower().startswith("@data")), None)
    if end is None:
        raise InputError(f"{name}: has no line @data, so it has no rows. Is the copy complete?")
    header, kinds = zip(
        *(_attribute(line, f"{name}, line {number}") for number, line in lines[1:end] or [lines[end]]), strict=True
    )
    rows = lines[end + 1 :]
    require_size(name, len(rows), len(header))
    plain = ["@relation r", *(f"@attribute a{at} {kind}" for at, kind in enumerate(kinds)), "@data"]
    plain += [line.rstrip(",") if line.count(",") >= len(header) else line for _, line in rows]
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


def _attribute(line: str, place: str) -> tuple[str, str]:
    """An attribute's name, and its categories or the word string."""
    if not (match := _ATTRIBUTE.match(line)):
        raise InputError(f"{place}: is not an @attribute with a name and a type, which must stand here.")
    name = match[1][1:-1].replace("\\", "") if match[1][0] in "'\"" else match[1]
    if not (kind := _TYPES.match(match[2])):
        raise InputError(f"{place}: {name!r} is not numeric, nominal, a string or a date, and only those are read.")
    return tidy(name), "string" if kind[1] else kind[0]
