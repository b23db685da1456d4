"""Tables of samples: long form, wide form, and one sensor's export."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath

import numpy as np

from gafade.data import clock
from gafade.data.meaning.columns import find_role, find_triples, has_samples
from gafade.data.meaning.labels import read_labels, read_names
from gafade.data.meaning.times import TimeReader
from gafade.data.meaning.units import counts_per_g
from gafade.data.model import Fault
from gafade.data.raw import UNNAMED, RawRecording, Reading, Span, Stream, placement_name
from gafade.data.source import Source
from gafade.data.tables.read import SUFFIXES, read_table
from gafade.data.tables.rows import IsHeader
from gafade.data.tables.table import Table
from gafade.errors import InputError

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
    """Every table of a source. Of several, one that cannot be read is left out and named."""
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
    """The samples of one placement in one recording, in the order of time, with the table's rows that hold them."""

    subject: str
    recording: str
    placement: str
    rows: np.ndarray
    stream: Stream


class SampleReader:
    """Turns a table's rows into streams. What it works out from the first block of rows holds for later ones."""

    def __init__(self, table: Table, reading: Reading, stem: str, prefix: bool = False, roles: bool = True) -> None:
        self._reading, self._stem, self._prefix = reading, stem, prefix
        self._triples = find_triples(table, reading)
        self._time = TimeReader(table, reading)
        wanted = ["subject", "recording", "placement", "activity", *["label"] * reading.options.labelled]
        self._roles = {role: find_role(table, role, reading) for role in wanted} if roles else {}
        if len(self._triples) > 1 and self._roles.get("placement") is not None:
            raise InputError(
                f"{table.name}: has both a placement column and {len(self._triples)} sets of x, y and z. "
                "Name the set to use with --columns x=NAME,y=NAME,z=NAME."
            )
        self._scales: dict[str, float] = {}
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
                _spans(table, pieces, labels, kinds) if labels else (),
            )
            for (subject, name), pieces in grouped.items()
        ]

    def pieces(self, table: Table) -> list[Piece]:
        """The streams in a block of rows, in g."""
        if not len(table):
            raise InputError(f"{table.name}: has a header but no rows.")
        subjects, recordings = self._column(table, "subject", ""), self._column(table, "recording", self._stem)
        codes, spellings = self._column(table, "placement", "")
        places = list(dict.fromkeys(map(placement_name, spellings)))
        placements = np.array([places.index(placement_name(each)) for each in spellings], np.int32)[codes], places
        groups = _groups([subjects, recordings, placements])
        time_s = None if self._time.column is None else self._time.seconds(table, max(groups, key=len))
        pieces = []
        for group_name, triple in self._triples.items():
            axes = [table.numbers(column) for column in triple.columns]
            own = []
            for rows in groups:
                subject, name, place = (names[codes[rows[0]]] for codes, names in (subjects, recordings, placements))
                name = f"{self._stem}/{name}" if self._prefix and name != self._stem else name
                key = (subject, name, place or group_name or UNNAMED)
                if piece := self._piece(table, key, rows, axes, time_s):
                    own.append(piece)
            pieces += self._in_g(own, triple.unit, table.name)
        return pieces

    def _column(self, table: Table, role: str, default: str, blank: bool = False) -> Column:
        if (column := self._roles.get(role)) is None:
            return np.broadcast_to(np.int32(0), len(table)), [default]
        return (
            read_names(table, column, self._reading)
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
    ) -> Piece | None:
        xyz = np.column_stack([axis[rows] for axis in axes])
        if time_s is None:
            times = (self._rows_before[key] + np.arange(len(rows))) / (self._time.rate_hz or 1)
            self._rows_before[key] += len(rows)
        else:
            times = time_s[rows]
        missing = np.isnan(xyz).sum(axis=1)
        if not (whole := (missing == 0) & ~np.isnan(times)).all():
            if (partial_rows := rows[~whole & (missing < 3)]).size:
                detail = f"{len(partial_rows)} incomplete row(s) skipped, the first at {table.where(partial_rows[0])}"
                self._reading.faults.append(Fault("missing values", key[1], key[2], detail))
            rows, times, xyz = rows[whole], times[whole], xyz[whole]
        if not len(rows):
            return None
        if (order := clock.sample_order(times)) is not None:
            rows, times, xyz = rows[order], times[order], xyz[order]
        elif (back := clock.first_big_step_back(times)) is not None:
            raise InputError(
                f"{table.where(rows[back], self._time.column)}: time jumps back by "
                f"{times[:back].max() - times[back]:.3g} s. "
                "If another recording or sensor starts here, tell them apart in a recording or placement column."
            )
        return Piece(*key, rows, Stream(np.maximum.accumulate(times), xyz))

    def _in_g(self, pieces: list[Piece], stated: str | None, name: str) -> list[Piece]:
        new = [piece for piece in pieces if piece.placement not in self._scales]
        scales = dict.fromkeys(pieces, 0.0)
        for placement in dict.fromkeys(piece.placement for piece in new):
            own = [piece for piece in new if piece.placement == placement]
            streams = [(piece.stream.xyz, _rough_rate_hz(piece.stream.time_s)) for piece in own]
            scales |= zip(own, found := counts_per_g(streams, stated, name, self._reading), strict=True)
            self._scales[placement] = Counter(found).most_common(1)[0][0]
        converted = []
        for piece, scale in scales.items():
            xyz = piece.stream.xyz
            if (scale := scale or self._scales[piece.placement]) != 1:
                xyz = xyz.astype(np.float64) / scale
            stream = Stream(piece.stream.time_s, xyz.astype(np.float32, copy=False))
            converted.append(Piece(piece.subject, piece.recording, piece.placement, piece.rows, stream))
        return converted


def _rough_rate_hz(time_s: np.ndarray) -> float:
    return clock.stream_rate_hz(time_s) if time_s[-1] > time_s[0] else len(time_s)


def _groups(columns: Sequence[Column]) -> list[np.ndarray]:
    """The rows of each combination of values, each in the table's order."""
    key = np.zeros(len(columns[0][0]), np.int64)
    for codes, names in columns:
        key *= len(names)
        key += codes
    order = np.argsort(key, kind="stable").astype(np.int32)
    key = key[order]
    return np.split(order, np.flatnonzero(key[1:] != key[:-1]) + 1)


def _spans(
    table: Table, pieces: Sequence[Piece], labels: tuple[np.ndarray, list[str], np.ndarray], kinds: Column
) -> tuple[Span, ...]:
    """Runs of one label and activity on the longest stream. The other placements must agree on where falls are."""
    codes, _, is_fall = labels
    longest = max(pieces, key=lambda piece: piece.stream.time_s[-1] - piece.stream.time_s[0])
    falls, kind, time_s = is_fall[codes[longest.rows]], kinds[0][longest.rows], longest.stream.time_s
    # One fall stays one span even where its activity column names phases of it.
    starts = np.append(0, np.flatnonzero((falls[1:] != falls[:-1]) | ((kind[1:] != kind[:-1]) & ~falls[1:])) + 1)
    for piece in pieces:
        own = is_fall[codes[piece.rows]]
        agrees = np.zeros(len(own), bool)
        for shift_s in (-clock.MAX_STEP_BACK_S, 0, clock.MAX_STEP_BACK_S):
            span = np.maximum(np.searchsorted(time_s[starts], piece.stream.time_s + shift_s, side="right") - 1, 0)
            agrees |= falls[starts][span] == own
        if piece is not longest and not agrees.all():
            raise InputError(
                f"{table.where(piece.rows[agrees.argmin()])}: the {piece.placement} of {piece.recording} is labelled "
                f"otherwise than its {longest.placement} at that time. Give them the same label."
            )
    return tuple(
        Span(bool(falls[at]), kinds[1][kind[at]] or ("fall" if falls[at] else "adl"), time_s[at]) for at in starts
    )
