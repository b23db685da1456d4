"""Tables of samples: long form, wide form, and one sensor's export."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath

import numpy as np

from gafade.errors import InputError
from gafade.wearable.data import clock
from gafade.wearable.data.guessing.columns import NAME_THE_AXES, find_role, find_triples, has_samples
from gafade.wearable.data.guessing.labels import read_labels, read_names
from gafade.wearable.data.guessing.times import TimeReader
from gafade.wearable.data.guessing.units import Gravity, counts_per_g, in_g
from gafade.wearable.data.model import Fault
from gafade.wearable.data.raw import UNNAMED, LabelChange, RawRecording, Reading, Stream, placement_name
from gafade.wearable.data.source import Source
from gafade.wearable.data.tables.head import IsHeader
from gafade.wearable.data.tables.read import SUFFIXES, read_table
from gafade.wearable.data.tables.table import Table
from gafade.wearable.sensors import instrument_of

Column = tuple[np.ndarray, list[str]]


def header_test(reading: Reading) -> IsHeader:
    """The test for the header of a table of samples."""
    return partial(has_samples, named=reading.options.columns)


def table_names(source: Source) -> list[str]:
    """The files of a source that may be tables."""
    names = [name for name in source.names if source.is_single or name.lower().endswith(SUFFIXES)]
    if not source.is_single:
        names = [name for name in names if not PurePosixPath(name).stem.lower().startswith(("readme", "licen"))]
    return names


def read(source: Source, reading: Reading) -> Iterator[RawRecording]:
    """Every table of a source. If there are several, one that cannot be read is left out and reported."""
    names = table_names(source)
    for name in names:
        try:
            table = read_table(source, name, reading, header_test(reading))
            stem = str(PurePosixPath(name).with_suffix(""))
            recordings = SampleReader(table, reading, stem, prefix=len(names) > 1).recordings(table)
        except InputError as error:
            if len(names) == 1:
                raise
            reading.damaged(name, error)
        else:
            yield from recordings


@dataclass(frozen=True, eq=False)
class Piece:
    """The samples of one placement in one recording, the table's rows that hold them, and the header's unit."""

    subject: str
    recording: str
    placement: str
    rows: np.ndarray
    stream: Stream
    stated_unit: str | None


class SampleReader:
    """Turns a table's rows into streams. What it infers from the first block of rows applies to later ones."""

    def __init__(self, table: Table, reading: Reading, stem: str, prefix: bool = False, roles: bool = True) -> None:
        self._reading, self._stem, self._prefix = reading, stem, prefix
        self._triples = find_triples(table, reading)
        self.time = TimeReader(table, reading)
        wanted = ["subject", "recording", "placement", "activity", *["label"] * reading.options.labelled]
        self._roles = {role: find_role(table, role, reading) for role in wanted} if roles else {}
        if len(self._triples) > 1 and self._roles.get("placement") is not None:
            raise InputError(
                f"{table.name}: has both a placement column and {len(self._triples)} sets of x, y and z. "
                f"Name the set to use with {NAME_THE_AXES}."
            )
        self._spellings: dict[str, dict[str, str]] = {"subject": {}, "recording": {}}
        self._incomplete: dict[tuple[str, str, str], tuple[int, str]] = {}
        self._rows_before: Counter[tuple[str, str, str]] = Counter()

    def recordings(self, table: Table) -> list[RawRecording]:
        """A whole table's recordings."""
        label, activity = self._roles.get("label"), self._roles.get("activity")
        if label is None and self._reading.options.fall_labels and self._reading.options.labelled:
            label = activity
        labels = None if label is None else read_labels(table, label, self._reading)
        kinds = labels[:2] if labels and activity is None else self._column(table, "activity", "", blank=True)
        grouped: dict[tuple[str, str], list[Piece]] = {}
        for piece in self.pieces(table):
            grouped.setdefault((piece.subject, piece.recording), []).append(piece)
        shared = {name for name, times in Counter(name for _, name in grouped).items() if times > 1}
        return [
            RawRecording(
                f"{subject}/{name}" if name in shared else name,
                subject,
                {piece.placement: piece.stream for piece in pieces},
                _label_changes(table, pieces, labels, kinds) if labels else (),
            )
            for (subject, name), pieces in grouped.items()
        ]

    def pieces(self, table: Table) -> list[Piece]:
        """The streams of a whole table, in g and in the order of time."""
        pieces = self.pieces_as_written(table)
        self.note_missing_values()
        by_placement: dict[str, list[int]] = {}
        for at, piece in enumerate(pieces):
            pieces[at] = self._in_order(piece, table)
            by_placement.setdefault(piece.placement, []).append(at)
        for own in (own for name, own in by_placement.items() if instrument_of(name).is_accelerometer):
            found = [Gravity.of(pieces[at].stream) for at in own]
            scales = counts_per_g(found, pieces[own[0]].stated_unit, table.name, self._reading)
            for at, scale in zip(own, scales, strict=True):
                stream = pieces[at].stream
                pieces[at] = replace(pieces[at], stream=Stream(stream.time_s, in_g(stream.values, scale)))
        return pieces

    def note_missing_values(self) -> None:
        """Record one fault for each stream that had incomplete rows in any block."""
        for (_, recording, placement), (count, place) in self._incomplete.items():
            detail = f"{count} incomplete row(s) skipped, the first at {place}"
            self._reading.faults.append(Fault("missing values", recording, placement, detail))

    def pieces_as_written(self, table: Table) -> list[Piece]:
        """The streams in a block of rows, in the table's own unit and order."""
        if not len(table):
            raise InputError(f"{table.name}: has a header but no rows.")
        subjects, recordings = self._column(table, "subject", ""), self._column(table, "recording", self._stem)
        codes, spellings = self._column(table, "placement", "")
        places = list(dict.fromkeys(map(placement_name, spellings)))
        placements = np.array([places.index(placement_name(each)) for each in spellings], np.int32)[codes], places
        groups = _groups([subjects, recordings, placements])
        time_s = None if self.time.column is None else self.time.seconds(table, max(groups, key=len))
        pieces = []
        for group_name, triple in self._triples.items():
            axes = [table.numbers(column) for column in triple.columns]
            for rows in groups:
                subject, name, place = (names[codes[rows[0]]] for codes, names in (subjects, recordings, placements))
                name = f"{self._stem}/{name}" if self._prefix and name != self._stem else name
                key = (subject, name, place or group_name or UNNAMED)
                if piece := self._piece(table, key, rows, axes, time_s, triple.unit):
                    pieces.append(piece)
        return pieces

    def _column(self, table: Table, role: str, default: str, blank: bool = False) -> Column:
        if (column := self._roles.get(role)) is None:
            return np.broadcast_to(np.int32(0), len(table)), [default]
        return (
            read_names(table, column, self._reading, self._spellings[role])
            if role in ("subject", "recording")
            else table.categories(column, blank=blank)
        )

    def _piece(
        self,
        table: Table,
        key: tuple[str, str, str],
        rows: np.ndarray,
        axes: Sequence[np.ndarray],
        time_s: np.ndarray | None,
        unit: str | None,
    ) -> Piece | None:
        values = np.column_stack([axis[rows] for axis in axes])
        if time_s is None:
            times = (self._rows_before[key] + np.arange(len(rows))) / (self.time.rate_hz or 1)
            self._rows_before[key] += len(rows)
        else:
            times = time_s[rows]
        if np.isnan(values).any() or np.isnan(times).any():
            missing = np.isnan(values).sum(axis=1)
            whole = (missing == 0) & ~np.isnan(times)
            if (partial_rows := rows[~whole & (missing < len(axes))]).size:
                count, place = self._incomplete.get(key, (0, table.where(partial_rows[0])))
                self._incomplete[key] = count + len(partial_rows), place
            rows, times, values = rows[whole], times[whole], values[whole]
        return Piece(*key, rows, Stream(times, values), unit) if len(rows) else None

    def _in_order(self, piece: Piece, table: Table) -> Piece:
        rows, times, values = piece.rows, piece.stream.time_s, piece.stream.values
        if (order := clock.sample_order(times)) is not None:
            rows, times, values = rows[order], times[order], values[order]
        elif (back := clock.first_big_step_back(times)) is not None:
            raise jump_back(table.where(rows[back], self.time.column), times[:back].max() - times[back])
        return replace(piece, rows=rows, stream=Stream(np.maximum.accumulate(times), values))


def jump_back(place: str, seconds: float, advice: str = "") -> InputError:
    """The error for a stamp that lies too far before an earlier one."""
    return InputError(
        f"{place}: time jumps back by {seconds:.3g} s. {advice}"
        "If another recording or sensor starts here, mark it in a recording or placement column."
    )


def _groups(columns: Sequence[Column]) -> list[np.ndarray]:
    """The rows of each combination of values, each in the table's order."""
    key = np.zeros(len(columns[0][0]), np.int64)
    for codes, names in columns:
        key *= len(names)
        key += codes
    order = np.argsort(key, kind="stable").astype(np.int32)
    key = key[order]
    return np.split(order, np.flatnonzero(key[1:] != key[:-1]) + 1)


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
