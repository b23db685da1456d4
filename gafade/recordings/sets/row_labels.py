"""Labels that a table gives on every row, as runs in time."""

from collections.abc import Sequence

import numpy as np

from gafade.errors import InputError
from gafade.files.table import Table
from gafade.recordings import clock
from gafade.recordings.labelling import Labelling, UnknownLabel
from gafade.recordings.raw import LabelChange
from gafade.recordings.samples import Piece, SampleReader

_MAX_LISTED = 200


class RowLabels:
    """A table's column of labels. `places` says where each label first stands, for the set to judge them together."""

    def __init__(
        self, table: Table, column: int, reader: SampleReader, labelling: Labelling, are_activities: bool = False
    ) -> None:
        """With `are_activities` the column is no label, and only names activities."""
        self._table = table
        codes, labels = table.categories(column, blank=True)
        if "" in labels and not (are_activities or labelling.has_classes):
            row = int((codes == labels.index("")).argmax())
            kind = InputError if row == len(table) - 1 else UnknownLabel  # A file that was cut off is damaged.
            raise kind(
                f"{table.where(row, column)}: is empty. Every row needs a value here, so fill in the empty cells. "
                "Then name any falls with `fall_labels`. For activities give `window_s=3`, which allows empty labels."
            )
        meanings = list(map(labelling.of_activity if are_activities else labelling.of_cell, labels))
        self._labels, self._is_fall = (codes, labels), np.array(list(map(bool, meanings)))
        self._classes = labelling.classes(self._is_fall)
        has_kinds = "activity" in reader.roles
        self._kinds = reader.column(table, "activity", "", blank=True) if has_kinds else (codes, labels)
        unknown = [at for at, meaning in enumerate(meanings) if meaning is None][:_MAX_LISTED]
        self.places = dict.fromkeys(labels[:_MAX_LISTED] if unknown or not are_activities else (), "")
        self.places |= {labels[at]: table.where(int((codes == at).argmax()), column) for at in unknown}

    def changes(self, pieces: Sequence[Piece]) -> tuple[LabelChange, ...]:
        """Where the label or the activity changes in the recording that has these streams."""
        if any(self.places.values()):  # The set will ask what an unknown label means.
            return ()
        return self._runs(pieces)

    def _runs(self, pieces: Sequence[Piece]) -> tuple[LabelChange, ...]:
        """Runs of one class and activity on the longest stream. The other placements must agree on the classes."""
        (codes, labels), kinds, table = self._labels, self._kinds, self._table
        longest = max(pieces, key=lambda piece: piece.stream.time_s[-1] - piece.stream.time_s[0])
        written = codes[longest.rows]
        falls, classes = self._is_fall[written], self._classes[written]
        kind, time_s = kinds[0][longest.rows], longest.stream.time_s
        # One fall stays one activity even where its activity column names phases of it.
        starts = np.append(
            0, np.flatnonzero((classes[1:] != classes[:-1]) | ((kind[1:] != kind[:-1]) & ~falls[1:])) + 1
        )
        for piece in (piece for piece in pieces if piece is not longest):
            own = self._classes[codes[piece.rows]]
            agrees = np.zeros(len(own), bool)
            for shift_s in (-clock.MAX_STEP_BACK_S, 0, clock.MAX_STEP_BACK_S):
                label_change = np.maximum(
                    np.searchsorted(time_s[starts], piece.stream.time_s + shift_s, side="right") - 1, 0
                )
                agrees |= classes[starts][label_change] == own
            if not agrees.all():
                raise InputError(
                    f"{table.where(piece.rows[agrees.argmin()])}: the {piece.placement} of {piece.recording} is "
                    f"labelled differently from its {longest.placement} at that time. Give them the same label."
                )
        return tuple(
            LabelChange(
                bool(falls[at]),
                kinds[1][kind[at]] or ("fall" if falls[at] else "adl"),
                time_s[at],
                label=labels[written[at]],
            )
            for at in starts
        )
