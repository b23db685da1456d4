"""Several names in one cell or line, written so that they can be told apart."""

from collections.abc import Iterable


def joined(names: Iterable[str], separator: str = " ") -> str:
    """Join names. One that holds the separator, or starts with a quotation mark, is quoted as in a CSV file.

    >>> print(joined(["peak", "tilt angle (deg)"]))
    peak "tilt angle (deg)"
    """
    return separator.join(
        '"' + name.replace('"', '""') + '"' if separator[0] in name or name.startswith('"') else name for name in names
    )
