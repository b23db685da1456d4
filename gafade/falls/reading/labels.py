"""Which labels mean a fall."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gafade.errors import listing
from gafade.falls.reading import name_labels
from gafade.files.name_words import words_of
from gafade.files.table import Table
from gafade.recordings.guessing.columns import find_role
from gafade.recordings.labelling import Labelling, UnknownLabel
from gafade.recordings.name_levels import Levels
from gafade.recordings.raw import Reading
from gafade.tables.labels import is_positive, label_key, note_meanings

OR_ACTIVITIES = "To recognise every label as an activity, give the seconds of a window, as in `window_s=3`."
# As each set's own description has it.
_IN_PUBLIC_SETS = {
    "umafall": lambda label: label.lower() == "fall",
    "sisfall": lambda label: label.startswith("F"),
    "fallalld": lambda label: int(label.removeprefix("A")) > 100,
    "cogent": lambda label: label in ("2", "6", "10", "11", "12", "13"),
}


@dataclass(frozen=True)
class FallLabels(Labelling):
    """Falls are the positive class. If the user has `stated` their labels, no others are falls."""

    stated: tuple[str, ...] = ()

    def of_cell(self, label: str) -> bool | None:
        return is_positive(label, self.stated)

    def of_activity(self, name: str) -> bool | None:
        return None if says_fall(name) else False

    def of_public_set(self, format_name: str, label: str) -> bool:
        return _IN_PUBLIC_SETS[format_name](label)

    def of_field(self, text: str) -> bool | None:
        return name_labels.of_field(text, self.stated)

    def in_names(self, files: Sequence[Levels], counts: Sequence[bool]) -> list[tuple[str, bool | None]]:
        return name_labels.labels_in(files, counts, self.stated)

    def is_in(self, words: Sequence[str]) -> bool:
        return name_labels.meaning(words) is not None

    def classes(self, meanings: np.ndarray) -> np.ndarray:
        return meanings

    def unclear(self, place: str, label: str, labels: Iterable[str], in_names: bool = False) -> str:
        what = f"cannot tell whether {label!r} in {place}" if in_names else f"{place}: cannot tell whether {label!r}"
        return (
            f"{what} is a fall. The labels{' in the names' * in_names} are {listing(labels, 40)}; "
            f"name those that are falls with `fall_labels`. {OR_ACTIVITIES}"
        )

    def note_cells(self, labels: Iterable[str], reading: Reading) -> None:
        note_meanings(labels, self.stated, reading, "a fall")

    def note_names(self, counted: Mapping[tuple[str, bool], int], reading: Reading) -> None:
        for meaning, kind in ((True, "falls"), (False, "not falls")):
            if own := [f"{text} ({times})" for (text, is_fall), times in sorted(counted.items()) if is_fall == meaning]:
                reading.guess(f"{kind}, by the names of files and folders: {listing(own)} (`fall_labels`)")

    def note_set(self, reading: Reading) -> None:
        """Name each stated label that is in none of the set's labels, since it may be mistyped."""
        labels = sorted(reading.labels)
        for stated in self.stated if labels else ():
            if not any(is_positive(label, [stated]) or label_key(stated) in label_key(label) for label in labels):
                reading.guess(f"{stated!r} is none of the labels {listing(labels, 12)} (`fall_labels`)")


class NoFalls(FallLabels):
    """For daily life, where every alarm is taken to be false."""

    def check_table(self, table: Table, reading: Reading) -> None:
        for column in {find_role(table, role, Reading(reading.options)) for role in ("label", "activity")} - {None}:
            assert column is not None
            (codes, labels), is_flag = table.categories(column, blank=True), says_fall(table.header[column])
            if falls := [at for at, each in enumerate(labels) if says_fall(each) or (is_flag and self.of_cell(each))]:
                self.check_positive(table.where(int(np.isin(codes, falls).argmax()), column))

    def check_positive(self, place: str) -> None:
        raise UnknownLabel(
            f"{place}: is labelled as a fall, but recordings of daily life must hold none. "
            "Remove it, or give this data as labelled data."
        )

    def check_cell(self, label: str, place: str) -> None:
        if says_fall(label):
            self.check_positive(place)


def says_fall(label: str) -> bool:
    """Whether a label is a word for a fall. In data whose labels are not needed, 1 may be any activity."""
    words = set(words_of(label))
    return bool(words & {"fall", "falls", "fell", "falling"}) and not words & {"no", "non", "not", "near", "asleep"}
