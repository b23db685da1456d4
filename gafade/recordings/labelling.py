"""What a task makes of labels. Readers find labels, and ask the task what they mean."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from gafade.errors import InputError
from gafade.files.table import Table
from gafade.recordings.name_levels import Levels, text_at, usual_level, without_counters

if TYPE_CHECKING:
    from gafade.recordings.raw import Reading


class UnknownLabel(InputError):
    """A sound file has a label that only the user can explain, so reading does not go on without that file."""


class Labelling:
    """Takes every label as it is written. A task that has a positive class overrides this.

    A meaning is True for that class, False for any other label, and None where only the user can tell.
    Where a task `has_classes`, time may be without a label, and a column of activities serves as the labels.
    Unless it `needs_gravity`, a set from which gravity was removed is read too.
    """

    has_classes = False
    needs_gravity = True

    def of_cell(self, label: str) -> bool | None:
        """The meaning of a label in a table or a manifest."""
        return False

    def of_activity(self, name: str) -> bool | None:
        """The meaning of an activity's name, in a table without labels."""
        return False

    def of_public_set(self, format_name: str, label: str) -> bool:
        """The meaning of a label in a public data set."""
        return False

    def of_field(self, text: str) -> bool | None:
        """The meaning of the part of a path that the user marked as the label."""
        return False

    def in_names(self, files: Sequence[Levels], counts: Sequence[bool]) -> list[tuple[str, bool | None]]:
        """Each file's label and its meaning. `counts` is False for the files that may be notes."""
        cleaned = [[without_counters(words) for words in levels] for levels in files]
        level = usual_level(cleaned, ()) if cleaned else 0
        return [(text := text_at(levels, level), False if text else None) for levels in cleaned]

    def is_in(self, words: Sequence[str]) -> bool:
        """Whether the words of a name certainly hold a label."""
        return False

    def classes(self, meanings: np.ndarray) -> np.ndarray:
        """A number for each of a column's labels. Where it changes, another activity begins."""
        return np.arange(len(meanings))

    def unclear(self, place: str, label: str, labels: Iterable[str], in_names: bool = False) -> str:
        """What to say of a label whose meaning is None."""
        raise NotImplementedError

    def note_cells(self, labels: Iterable[str], reading: "Reading") -> None:
        """Say how the labels in a set's cells were understood."""

    def note_names(self, counted: Mapping[tuple[str, bool], int], reading: "Reading") -> None:
        """The same for names, given the number of files with each label and meaning."""

    def note_set(self, reading: "Reading") -> None:
        """Say what is left to say when all labels are known."""

    def check_table(self, table: Table, reading: "Reading") -> None:
        """Refuse rows whose labels the task cannot take, even where labels are not read."""

    def check_positive(self, place: str) -> None:
        """Refuse a recording of the positive class, if the data must hold none."""

    def check_cell(self, label: str, place: str) -> None:
        """The same for a label in a manifest."""
