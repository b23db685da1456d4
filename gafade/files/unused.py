"""The kinds of things that a reading passes over, so that `inspect` can account for all that the files hold."""

from typing import NamedTuple

COLUMN, VARIABLE, SHEET, KEY, LINE, FILE = "columns", "variables", "sheets", "keys", "lines", "files"


class Unused(NamedTuple):
    """Something of one of those kinds. The name of some lines is the text of the first."""

    kind: str
    name: str
