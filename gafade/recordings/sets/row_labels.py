"""Labels that a table gives on every row, as runs in time."""

from collections.abc import Sequence

import numpy as np

from gafade.errors import InputError
from gafade.falls.reading.labels import UnknownLabel, is_fall_label, says_fall
from gafade.files.table import Table
from gafade.recordings import clock
from gafade.recordings.raw import LabelChange
from gafade.recordings.samples import Column, Piece, SampleReader

_MAX_LISTED = 200


class RowLabels:
    """A table's column of labels. `places` says where each label first stands, for the set to judge them together."""

    def __init__(
        self, table: Table, column: int, reader: SampleReader, fall_labels: Sequence[str], are_activities: bool = False
    ) -> None:
        """With `are_activities` the column is no label, and none of its values is a fall, unless it says so."""
        self._table = table
        codes, labels = table.categories(column, blank=True)
        if "" in labels and not are_activities:
            row = int((codes == labels.index("")).argmax())
            kind = InputError if row == len(table) - 1 else UnknownLabel  # A file that was cut off is damaged.
            raise kind(
                f"{table.where(row, column)}: is empty. Every row needs a value here, so fill in the empty cells."
            )
        meanings = [is_fall_label(label, fall_labels) for label in labels]
        if are_activities:
            meanings = [None if says_fall(label) else False for label in labels]
        self._labels = codes, labels, np.array(list(map(bool, meanings)))
        has_kinds = "activity" in reader.roles
        self._kinds = reader.column(table, "activity", "", blank=True) if has_kinds else (codes, labels)
        unknown = [at for at, meaning in enumerate(meanings) if meaning is None][:_MAX_LISTED]
        self.places = dict.fromkeys(labels[:_MAX_LISTED] if unknown or not are_activities else (), "")
        self.places |= {labels[at]: table.where(int((codes == at).argmax()), column) for at in unknown}

    def changes(self, pieces: Sequence[Piece]) -> tuple[LabelChange, ...]:
        """Where the label or the activity changes in the recording that has these streams."""
        if any(self.places.values()):  # The set will ask what an unknown label means.
            return ()
        return _label_changes(self._table, pieces, self._labels, self._kinds)


def _label_changes(
    table: Table, pieces: Sequence[Piece], labels: tuple[np.ndarray, list[str], np.ndarray], kinds: Column
) -> tuple[LabelChange, ...]:
    """Runs of one label and activity on the longest stream. The other placements must agree on where falls are."""
    codes, _, is_fall = labels
    longest = max(pieces, key=lambda piece: piece.stream.time_s[-1] - piece.stream.time_s[0])
    falls, kind, time_s = is_fall[codes[longest.rows]], kinds[0][longest.rows], longest.stream.time_s
    # One fall stays one activity even where its activity column names phases of it.
    starts = np.append(0, np.flatnonzero((falls[1:] != falls[:-1]) | ((kind[1:] != kind[:-1]) & ~falls[1:])) + 1)
    for piece in (piece for piece in pieces if piece is not longest):
        own = is_fall[codes[piece.rows]]
        agrees = np.zeros(len(own), bool)
        for shift_s in (-clock.MAX_STEP_BACK_S, 0, clock.MAX_STEP_BACK_S):
            label_change = np.maximum(
                np.searchsorted(time_s[starts], piece.stream.time_s + shift_s, side="right") - 1, 0
            )
            agrees |= falls[starts][label_change] == own
        if not agrees.all():
            raise InputError(
                f"{table.where(piece.rows[agrees.argmin()])}: the {piece.placement} of {piece.recording} is labelled "
                f"differently from its {longest.placement} at that time. Give them the same label."
            )
    return tuple(
        LabelChange(bool(falls[at]), kinds[1][kind[at]] or ("fall" if falls[at] else "adl"), time_s[at])
        for at in starts
    )
