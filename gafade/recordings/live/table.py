"""A table's recordings on a detector's clock, from blocks of rows.

Units are inferred early, from the start of each stream. At the end they are inferred again in the way that `load`
does it, and any difference is reported.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gafade.errors import InputError
from gafade.files.read import joined
from gafade.files.table import Table
from gafade.recordings import clock, signals
from gafade.recordings.cleaner import Cleaner
from gafade.recordings.guessing.gravity import Evidence, Gravity
from gafade.recordings.guessing.gravity_free import free_scales
from gafade.recordings.guessing.gyroscopes import STATE_THE_UNIT
from gafade.recordings.guessing.units import counts_per_g, early_counts_per_g
from gafade.recordings.live.notes import Notes
from gafade.recordings.live.sensor import LiveSensor
from gafade.recordings.live.track import Chunk, Track
from gafade.recordings.raw import Reading, Stream, placement_for, rad_s_in
from gafade.recordings.samples import Piece, SampleReader, jump_back
from gafade.recordings.sensors import gyroscope_of, instrument_of
from gafade.recordings.takes import FEWEST_ROWS

_ROWS_TO_GUESS_FROM = 300


class LiveTable:
    """Iterating gives each recording's samples as they are settled. Then `subjects` and `placements` are those seen."""

    def __init__(
        self, blocks: Iterable[Table], stem: str, placements: Sequence[str], rate_hz: float, notes: Notes
    ) -> None:
        self._blocks, self._stem, self._wanted, self._rate_hz, self._notes = blocks, stem, placements, rate_hz, notes
        self._reading, self._name = notes.reading, ""
        self._tracks: dict[tuple[str, str], Track] = {}
        self._stated: dict[str, str | None] = {}
        self._written: set[str] = set()
        self._signals: dict[str, str] = {}
        self._first: dict[str, tuple[str, str]] = {}
        self.subjects: set[str] = set()
        self.placements: set[str] = set()

    def __iter__(self) -> Iterator[Chunk]:
        reader = None
        for table in _worth_guessing_from(self._blocks):
            reader, self._name = reader or SampleReader(table, self._reading, self._stem), table.name
            for key, pieces in self._by_recording(reader, table).items():
                yield from self._tracks[key].add(pieces)
        assert reader
        reader.note_skipped_rows()
        for track in self._tracks.values():
            yield from track.finish()
        self._check_time_unit(reader)
        for placement in self._wanted:
            if instrument_of(placement).is_accelerometer:
                self._check_units(placement)

    def _by_recording(self, reader: SampleReader, table: Table) -> dict[tuple[str, str], dict[str, Piece]]:
        grouped: dict[tuple[str, str], dict[str, Piece]] = {}
        pieces = sorted(reader.pieces_as_written(table), key=lambda piece: piece.rows[0])
        self._written.update(piece.placement for piece in pieces)
        for piece in pieces:
            is_rotation = piece.signal == signals.GYROSCOPE
            name = gyroscope_of(piece.placement) if is_rotation else piece.placement
            placement = placement_for(self._reading.options.new_name(name, self._written), self._wanted)
            key = piece.subject, piece.recording
            if is_rotation and placement in self._wanted:
                piece = self._in_rad_s(piece, table)
            elif is_rotation or not self._is_the_signal(piece, table):
                continue
            self.subjects.add(piece.subject)
            if not self._reading.options.wants(piece.subject):
                continue
            self.placements.add(placement)
            if key not in self._tracks:
                sensors = {name: self._sensor(key, name) for name in self._wanted}
                self._tracks[key] = Track(key, sensors, self._rate_hz, self._notes)
            if sensor := self._tracks[key].sensors.get(placement):
                behind_s = sensor.rising(piece.stream.time_s) - piece.stream.time_s
                if len(back := np.flatnonzero(behind_s > clock.MAX_STEP_BACK_S)):
                    place = table.where(piece.rows[back[0]], reader.time.column)
                    raise jump_back(
                        place, behind_s[back[0]], "The rows of a live stream must be in the order of time. "
                    )
                if self._may_start_take(table, piece, has_clock=reader.time.column is not None):
                    self._notes.differs(key, placement, "a blank line may start another take, but is ignored")
                self._stated[placement] = piece.stated_unit
                self._first.setdefault(placement, key)
                grouped.setdefault(key, {})[placement] = piece
        return grouped

    @staticmethod
    def _may_start_take(table: Table, piece: Piece, has_clock: bool) -> bool:
        """Whether a blank line follows many rows, and no clock runs on across it."""
        blanks = np.flatnonzero(table.follows_blank(piece.rows))
        blanks = blanks[np.diff(blanks, prepend=0) >= FEWEST_ROWS]
        steps_s = np.abs(np.diff(piece.stream.time_s, prepend=0))[blanks]
        return bool((steps_s > clock.LONG_GAP_S).any() if has_clock else len(blanks))

    def _in_rad_s(self, piece: Piece, table: Table) -> Piece:
        """The first seconds of a stream may hold no movement from which to tell °/s from rad/s."""
        if not (unit := self._reading.options.gyroscope_units or piece.stated_unit):
            raise InputError(f"{table.name}: a live stream must state its gyroscope's unit. Give {STATE_THE_UNIT}.")
        return replace(piece, stream=Stream(piece.stream.time_s, piece.stream.values * np.float32(rad_s_in(unit))))

    def _is_the_signal(self, piece: Piece, table: Table) -> bool:
        """Rows of several kinds of acceleration can only be weighed against each other, or added, in a whole file."""
        if piece.signal == signals.GRAVITY:
            return False
        lacks_gravity = piece.signal == signals.LINEAR and not self._reading.options.gravity_free_scale
        if lacks_gravity or self._signals.setdefault(piece.placement, piece.signal) != piece.signal:
            raise InputError(
                f"{table.where(piece.rows[0])}: holds {piece.signal}. A live stream needs one acceleration with "
                "gravity, or gravity in columns of its own."
            )
        return True

    def _sensor(self, key: tuple[str, str], placement: str) -> LiveSensor:
        differs = partial(self._notes.differs, key, placement)
        choose_scale = partial(self._early_scale, key, placement)
        instrument, options = instrument_of(placement), self._reading.options
        cleaner_at = partial(Cleaner, instrument, rescale=options.rescale, has_gravity=not options.gravity_free_scale)
        return LiveSensor(instrument, choose_scale, differs, cleaner_at)

    def _early_scale(self, key: tuple[str, str], placement: str, gravity: Gravity) -> float:
        stated, unnoted = self._stated[placement], Reading(self._reading.options)
        if unnoted.options.gravity_free_scale:
            return free_scales([Evidence(gravity, stated, placement, self._name)], unnoted)[0]
        if key == self._first[placement]:  # Raw counts, or signals without gravity, are refused before any alarm.
            return counts_per_g([Evidence(gravity, stated, placement, self._name)], unnoted)[0]
        return early_counts_per_g(gravity, stated, unnoted)

    def _check_time_unit(self, reader: SampleReader) -> None:
        streams = [(key, *each) for key, track in self._tracks.items() for each in track.sensors.items()]
        if streams := [stream for stream in streams if len(stream[2].first_stamps)]:
            key, placement, longest = max(streams, key=lambda stream: stream[2].count)
            if not reader.time.suits(longest.first_stamps):
                cause = "the unit of time inferred from the first rows does not fit this stream (`time_unit`)"
                self._notes.differs(key, placement, cause)

    def _check_units(self, placement: str) -> None:
        sensors = {key: track.sensors[placement] for key, track in self._tracks.items()}
        if not (sensors := {key: sensor for key, sensor in sensors.items() if sensor.count}):
            return
        options, found = self._reading.options, [sensor.gravity() for sensor in sensors.values()]
        evidence = [Evidence(gravity, self._stated[placement], placement, self._name) for gravity in found]
        if options.gravity_free_scale:
            free_scales(evidence, self._reading)  # They are those of the start. This notes the unit, or finds gravity.
            return
        scales = counts_per_g(evidence, self._reading)
        is_partial = not all(map(options.wants, self.subjects)) and not (options.units or options.counts_per_g)
        for (key, sensor), gravity, scale in zip(sensors.items(), found, scales, strict=True):
            if sensor.rate_hz and scale != sensor.counts_per_g:
                cause = (
                    f"its first rows were read as {sensor.counts_per_g:g} per g, but the whole table shows {scale:g}"
                )
                self._notes.differs(key, placement, f"{cause} (`units`)")
            elif sensor.rate_hz and is_partial and not gravity.unit:
                self._notes.differs(key, placement, "its unit is unclear, and other subjects were not read (`units`)")


def _worth_guessing_from(blocks: Iterable[Table]) -> Iterator[Table]:
    """Make the first block a fixed number of rows, enough to infer the unit of time, and drop empty later ones."""
    remaining, first = iter(blocks), []
    for block in remaining:
        first.append(block)
        if sum(map(len, first)) >= _ROWS_TO_GUESS_FROM:
            break
    first = [joined(first)]
    yield first[0].rows(0, _ROWS_TO_GUESS_FROM)
    if len(first[0]) > _ROWS_TO_GUESS_FROM:
        yield first.pop().rows(_ROWS_TO_GUESS_FROM, None)
    yield from filter(len, remaining)
