"""Tables of samples: long form, wide form, and one sensor's export."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise

import numpy as np

from gafade.errors import InputError, listing
from gafade.files import unused
from gafade.files.head import IsHeader
from gafade.files.table import Table
from gafade.files.variables import WINDOW
from gafade.recordings import clock, signals
from gafade.recordings.acceleration import AccelerationReader, Axes, attitude_of
from gafade.recordings.guessing.attitude import find_attitudes
from gafade.recordings.guessing.axes import (
    NAME_THE_AXES,
    NoAcceleration,
    find_accelerometers,
    has_samples,
)
from gafade.recordings.guessing.columns import check_roles, find_role, instrument_column
from gafade.recordings.guessing.gyroscopes import find_gyroscopes, is_same_device
from gafade.recordings.guessing.instruments import signals_and_places
from gafade.recordings.guessing.placements import BODY_PARTS
from gafade.recordings.guessing.times import TimeReader
from gafade.recordings.model import Fault
from gafade.recordings.raw import Reading, Stream
from gafade.recordings.row_groups import Column, constant, groups_of, merged, with_windows
from gafade.recordings.takes import take_starts
from gafade.tables.labels import read_names
from gafade.text.names import UNNAMED, placement_name

NAMING_ROLES = ("subject", "recording", "placement", "activity")
STRAY_LINES = "stray lines"
_OF_GYROSCOPE = ("_gyroscope", "_gyro")


def header_test(reading: Reading) -> IsHeader:
    """The test for the header of a table of samples."""
    check_roles(reading.options.columns)
    return partial(has_samples, named=reading.options.columns)


@dataclass(frozen=True, eq=False)
class Piece:
    """The samples of one signal of one placement in one recording, the rows that hold them, and the header's unit.

    `take` counts from 1 where the rows of a recording turned out to be several takes. `skipped_rows` have an
    empty cell, and `skipped_s` is their time.
    """

    subject: str
    recording: str
    placement: str
    rows: np.ndarray
    stream: Stream
    stated_unit: str | None
    signal: str = signals.UNSTATED
    take: int = 0
    skipped_rows: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    skipped_s: np.ndarray = field(default_factory=lambda: np.empty(0))


class SampleReader:
    """Turns a table's rows into streams. What it infers from the first block of rows applies to later ones.

    `stem` names the recording of a table that names none. `signal` is what the file's name says of its content.
    `roles` are those that may be read from columns; afterwards it has the column of each one that was found.
    """

    def __init__(
        self,
        table: Table,
        reading: Reading,
        stem: str,
        signal: str = signals.UNSTATED,
        roles: Sequence[str] = NAMING_ROLES,
    ) -> None:
        self._reading, self._stem = reading, stem
        self._instrument = instrument_column(table, reading)
        signal = signals.UNSTATED if self._instrument is not None else signal
        self._gyroscopes = find_gyroscopes(table, reading, signal) if reading.options.reads_gyroscope else {}
        attitudes = find_attitudes(table)
        try:
            found = find_accelerometers(table, reading, signal, attitudes)
        except NoAcceleration:
            if not self._gyroscopes:
                raise
            found = {}
        self.time = TimeReader(table, reading)
        columns = {role: find_role(table, role, reading) for role in roles}
        self.roles = {
            role: column
            for role, column in columns.items()
            if column is not None and not (role in ("label", "activity") and _is_empty(table, column))
        }
        if len(found) > 1 and self.roles.get("placement", self._instrument) != self._instrument:
            raise InputError(
                f"{table.name}: has both a placement column and {len(found)} sets of x, y and z. "
                f"Name the set to use with {NAME_THE_AXES}."
            )
        self._accelerometers = {
            device: AccelerationReader(table, each, attitude_of(device, attitudes, len(found) == 1), reading, stem)
            for device, each in found.items()
        }
        self._window = table.header.index(WINDOW) if table.has_windows else None
        if table.has_windows:
            reading.guess("windows are stored as rows, and each is read as a recording of its own")
        self._spellings: dict[str, dict[str, str]] = {"subject": {}, "recording": {}}
        self._incomplete: dict[tuple[str, str, str], tuple[int, str]] = {}
        self.other_signal = signals.UNSTATED  # That of a table which has only the rows of other instruments.
        self._rows_before: Counter[tuple[str, ...]] = Counter()

    def pieces(self, table: Table) -> list[Piece]:
        """The streams of a whole table, in its own unit and in the order of time."""
        pieces = self.pieces_as_written(table)
        self.note_skipped_rows()
        self.note_unused_columns(table)
        recordings: dict[tuple[str, str], list[Piece]] = {}
        for piece in pieces:
            recordings.setdefault((piece.subject, piece.recording), []).append(piece)
        return [self._in_order(take, table) for own in recordings.values() for take in self._takes(own, table)]

    def note_unused_columns(self, table: Table) -> None:
        """Note those that gave nothing to the samples so far."""
        used = {self._instrument, self._window, *self.time.columns, *self.roles.values()}
        used.update(column for accelerometer in self._accelerometers.values() for column in accelerometer.columns)
        used.update(column for gyroscope in self._gyroscopes.values() for column in gyroscope.columns)
        names = [name or f"#{column + 1}" for column, name in enumerate(table.header) if column not in used]
        self._reading.note_unused(unused.COLUMN, names)

    @property
    def names_recordings(self) -> bool:
        """Whether the table tells its recordings apart."""
        return "recording" in self.roles or self._window is not None

    @property
    def shown(self) -> dict[str, str | None]:
        """The options that would have stated what was inferred."""
        restorers = [each.restorer for each in self._accelerometers.values() if each.restorer]
        return {"time_unit": self.time.guessed_unit} | (restorers[0].shown if restorers else {})

    def _takes(self, pieces: list[Piece], table: Table) -> list[Piece]:
        """One recording's streams, cut into takes if all of them show as many."""
        labels = [self.roles[role] for role in ("label", "activity") if role in self.roles]
        starts = [
            take_starts(
                each.stream,
                self.time.column is not None,
                table.follows_blank(each.rows),
                partial(_changes_label, table, labels, each.rows),
            )
            for each in pieces
        ]
        if len(set(map(len, starts))) > 1 or not len(starts[0]):
            if self.time.column is None and table.follows_blank(pieces[0].rows).any():
                self._reading.guess("blank lines are ignored where the signal runs on across them")
            return pieces
        self._reading.guess("a file's takes are read as recordings of their own, where its rows or its clock break off")
        return [take for piece, firsts in zip(pieces, starts, strict=True) for take in _in_takes(piece, firsts, table)]

    def note_skipped_rows(self) -> None:
        """Record one fault for each stream that had incomplete rows in any block, and one for stray lines."""
        for name in list(self._reading.strays):
            lines, first_line, text = self._reading.strays.pop(name)
            detail = f"{lines} line(s) of text skipped, the first at {name}, line {first_line}: {text!r}"
            self._reading.faults.append(Fault(STRAY_LINES, self._stem, "", detail))
        for (_, recording, placement), (count, place) in self._incomplete.items():
            detail = f"{count} incomplete row(s) skipped, the first at {place}"
            self._reading.faults.append(Fault("missing values", recording, placement, detail))

    def pieces_as_written(self, table: Table) -> list[Piece]:
        """The streams in a block of rows, in the table's own unit and order."""
        if not len(table):
            raise InputError(f"{table.name}: has a header but no rows.")
        self._reading.options.labelling.check_table(table, self._reading)
        columns = [
            self.column(table, "subject", ""),
            self._recordings(table),
            *self._sensors(table),
        ]
        usable = self._reading.options.usable
        groups = [rows for rows in groups_of(columns) if columns[3][1][columns[3][0][rows[0]]] in usable]
        if not groups:
            self.other_signal = columns[3][1][0]
            return []
        time_s = None if self.time.column is None else self.time.seconds(table, max(groups, key=len))
        pieces = []
        for device, (axes, own_signal, unit) in self._devices(table):
            for rows in groups:
                subject, name, place, signal = (names[codes[rows[0]]] for codes, names in columns)
                if self._gyroscopes and signal and not _fits(signal, own_signal):
                    continue  # The rows of one instrument, and the columns of the other.
                key = (subject, name, place or device or UNNAMED, signal or own_signal)
                if piece := self._piece(table, key, rows, axes, time_s, unit if _fits(key[3], own_signal) else None):
                    pieces.append(piece)
        return pieces

    def _devices(self, table: Table) -> Iterator[tuple[str, Axes]]:
        """Each set of three columns. A gyroscope takes the name of its accelerometer, if the table has that."""
        for device, accelerometer in self._accelerometers.items():
            yield device, accelerometer.axes(table)
        is_pair = len(self._gyroscopes) == len(self._accelerometers) == 1
        for device, found in self._gyroscopes.items():
            fits_any = is_pair and not BODY_PARTS & set(device.split("_"))
            name = next((each for each in self._accelerometers if fits_any or is_same_device(device, each)), device)
            yield name, ([table.numbers(column) for column in found.columns], found.signal, found.unit)

    def column(self, table: Table, role: str, default: str, blank: bool = False) -> Column:
        """Each row's index into the names that a role has."""
        if (column := self.roles.get(role)) is None:
            return constant(default, len(table))
        if role in self._spellings:
            return read_names(table, column, self._reading, self._spellings[role])
        return table.categories(column, blank=blank)

    def _recordings(self, table: Table) -> Column:
        if self._window is None:
            return self.column(table, "recording", self._stem)
        return with_windows(self.column(table, "recording", ""), table.categories(self._window))

    def _sensors(self, table: Table) -> tuple[Column, Column]:
        """Each row's placement, and its signal where the table has rows of several instruments."""
        codes, places = self.column(table, "placement", "")
        kinds = constant(signals.UNSTATED, len(table))
        if self._instrument is not None:
            rows, texts = table.categories(self._instrument, blank=True)
            named, devices = signals_and_places(texts, self.roles.get("placement") == self._instrument)
            kinds, usable = merged(rows, named), self._reading.options.usable
            if self.roles.get("placement", self._instrument) == self._instrument:
                codes, places = rows, devices
            if set(named) == {signals.OTHER} and "instrument" in self._reading.options.columns:
                raise InputError(
                    f"{table.where(0, self._instrument)}: none of {listing(texts)} is a name such as acc or gyro. To "
                    "choose rows by a code, make that column the placement in `columns`, and give `placements`."
                )
            if others := [text for text, signal in zip(texts, named, strict=True) if signal not in usable]:
                self._reading.guess(f"the rows of {listing(sorted(others))} are passed over: they are not acceleration")
        places = list(map(placement_name, places))
        if self._instrument is None and any(turns := [place.endswith(_OF_GYROSCOPE) for place in places]):
            kinds = merged(codes, [signals.GYROSCOPE * each for each in turns])
            places = [place.rpartition("_")[0] if each else place for place, each in zip(places, turns, strict=True)]
        return merged(codes, places), kinds

    def _piece(
        self,
        table: Table,
        key: tuple[str, str, str, str],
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
        if not (np.isnan(values).any() or np.isnan(times).any()):
            return Piece(*key[:3], rows, Stream(times, values), unit, key[3])
        missing = np.isnan(values).sum(axis=1)
        whole = (missing == 0) & ~np.isnan(times)
        if (partial_rows := rows[~whole & (missing < len(axes))]).size:
            count, place = self._incomplete.get(key[:3], (0, table.where(partial_rows[0])))
            self._incomplete[key[:3]] = count + len(partial_rows), place
        if not whole.any():
            return None
        piece = Piece(*key[:3], rows[whole], Stream(times[whole], values[whole]), unit, key[3])
        return replace(piece, skipped_rows=rows[~whole], skipped_s=clock.with_empty_stamps_filled(times)[~whole])

    def _in_order(self, piece: Piece, table: Table) -> Piece:
        rows, times, values = piece.rows, piece.stream.time_s, piece.stream.values
        if (order := clock.sample_order(times)) is not None:
            rows, times, values = rows[order], times[order], values[order]
        elif (back := clock.first_big_step_back(times)) is not None:
            raise jump_back(table.where(rows[back], self.time.column), times[:back].max() - times[back])
        return replace(piece, rows=rows, stream=Stream(np.maximum.accumulate(times), values))


def _in_takes(piece: Piece, firsts: np.ndarray, table: Table) -> Iterator[Piece]:
    """A piece cut before each of some samples."""
    borders = [_first_row_of_take(piece, first, table) for first in firsts]
    take_of_skipped = np.searchsorted(borders, piece.skipped_rows, side="right")
    for number, (start, stop) in enumerate(pairwise([0, *firsts, len(piece.rows)])):
        skipped = take_of_skipped == number
        take = replace(piece, rows=piece.rows[start:stop], stream=piece.stream[start:stop], take=number + 1)
        yield replace(take, skipped_rows=piece.skipped_rows[skipped], skipped_s=piece.skipped_s[skipped])


def _first_row_of_take(piece: Piece, first: int, table: Table) -> int:
    """A take may start with skipped rows. It starts after the blank line, or else where the clock breaks off."""
    between = slice(*np.searchsorted(piece.skipped_rows, piece.rows[first - 1 : first + 1]))
    rows = np.array([piece.rows[first - 1], *piece.skipped_rows[between], piece.rows[first]])
    time_s = np.array([piece.stream.time_s[first - 1], *piece.skipped_s[between], piece.stream.time_s[first]])
    follows_blank = table.follows_blank(rows)
    if follows_blank.any():
        return rows[follows_blank.argmax()]
    return rows[np.abs(np.diff(time_s)).argmax() + 1]


def jump_back(place: str, seconds: float, advice: str = "") -> InputError:
    """The error for a stamp that lies too far before an earlier one."""
    return InputError(
        f"{place}: time jumps back by {seconds:.3g} s. {advice}"
        "If another recording or sensor starts here, mark it in a recording or placement column."
    )


def _changes_label(table: Table, columns: Sequence[int], rows: np.ndarray, sample: int) -> bool:
    before, after = rows[sample - 1 : sample + 1].tolist()
    return any(table.cells[column][before] != table.cells[column][after] for column in columns)


def _fits(of_rows: str, of_columns: str) -> bool:
    return (of_rows == signals.GYROSCOPE) == (of_columns == signals.GYROSCOPE)


def _is_empty(table: Table, column: int) -> bool:
    starts_empty = table.rows(0, 1).categories(column, blank=True)[1] == [""]
    return starts_empty and table.categories(column, blank=True)[1] == [""]
