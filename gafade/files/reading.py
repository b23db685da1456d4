"""One reading of a file: its options, and what was guessed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from gafade.errors import InputError, require_choice
from gafade.files.unused import Unused
from gafade.options.reading import Text


class Strays(NamedTuple):
    """How many stray lines a file has, and the number and the text of the first."""

    lines: int
    first_line: int
    first_text: str


@dataclass
class FileReading:
    """A caller who knows what the table should hold overrides the class variables and the last four members.

    `unused` counts the files in which each thing was passed over. `strays` has the files with lines that were skipped.
    """

    is_of_features: ClassVar[bool] = False  # Such a table may be ARFF or LIBSVM text, or lack a header.
    knows_header: ClassVar[bool] = False  # A line that is the wanted header is then never taken for values.
    options: Text = field(default_factory=Text)
    guesses: Counter[str] = field(default_factory=Counter)
    unused: Counter[Unused] = field(default_factory=Counter)
    strays: dict[str, Strays] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_choice("`decimal`", self.options.decimal or ".", (".", ","))
        _require_text_encoding(self.options.encoding or "utf-8")

    def guess(self, text: str) -> None:
        """Note something that was inferred, not stated."""
        self.guesses[text] += 1

    def note_unused(self, kind: str, names: Iterable[str]) -> None:
        """Note things of one file that are passed over."""
        self.unused.update(Unused(kind, name) for name in dict.fromkeys(names))

    def header_above(self, first_row: Sequence[str]) -> tuple[str, ...]:
        """The names of the columns, if a file that starts with this row is known to have no header."""
        return ()

    def keeps_empty_rows(self, header: Sequence[str]) -> bool:
        """Whether a row of empty cells under this header has missing values, and is no filler."""
        return False

    def sheet_rank(self, title: str, fit: int) -> tuple[int, ...]:
        """The highest worksheet is read. `fit` is that of its header."""
        return (fit,)

    def describes_columns(self, name: str) -> bool:
        """Whether the name of a MATLAB struct says what its fields hold, and so must stay in their names."""
        return False


def _require_text_encoding(encoding: str) -> None:
    """Python also has codecs that do not give text, such as hex."""
    try:
        "".encode(encoding)
    except (LookupError, ValueError, TypeError):
        raise InputError(
            f"`encoding={encoding!r}` is unknown as an encoding of text. Examples: utf-8, cp1252, cp1250, shift_jis."
        ) from None
