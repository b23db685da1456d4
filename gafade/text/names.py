"""The names that users give: their normal spellings, and several of them in one cell or line."""

import unicodedata
from collections.abc import Iterable, Sequence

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


def short(names: Sequence[str], most: int = 50) -> str:
    """As many names as fit in a label.

    >>> short(["left_arm", "right_arm", "torso"], 24)
    'left_arm, right_arm +1'
    """
    for shown in range(min(len(names), most), 0, -1):
        text = " ".join(joined(names[:shown], ", ").split())
        rest = f" +{len(names) - shown}" if shown < len(names) else ""
        if len(text + rest) <= most:
            return text + rest
    return f"{text[: most - 1 - len(rest)]}…{rest}"


def with_and(names: Sequence[str]) -> str:
    """Names in a sentence.

    >>> with_and(["waist", "thigh", "wrist"])
    'waist, thigh and wrist'
    """
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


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
