"""The names that users give: their normal spellings, and several of them in one cell or line."""

import unicodedata
from collections.abc import Iterable

FRAME = "the DataFrame"  # Stands for the name of a file.
UNNAMED = "sensor"  # The placement of a table that names none.


def joined(names: Iterable[str], separator: str = " ") -> str:
    """Join names. One that holds the separator, or starts with a quotation mark, is quoted as in a CSV file.

    >>> print(joined(["peak", "tilt angle (deg)"]))
    peak "tilt angle (deg)"
    """
    return separator.join(
        '"' + name.replace('"', '""') + '"' if separator[0] in name or name.startswith('"') else name for name in names
    )


def name_key(text: str) -> str:
    """A normal form in which different spellings of one name are equal."""
    return unicodedata.normalize("NFKC", text).casefold().strip().rstrip(".") or text


def placement_name(text: str) -> str:
    """The one spelling of a placement: lower case, with underscores for spaces."""
    return "_".join(name_key(text).replace("-", " ").split())


def placement_names(given: str | Iterable[str] | None) -> tuple[str, ...]:
    """Placements from a sequence or from comma-separated text."""
    parts = given.split(",") if isinstance(given, str) else given or ()
    return tuple(dict.fromkeys(placement_name(part) for part in parts if part.strip()))
