"""One recording of a live table: its sensors joined on the detector's clock, as soon as each tick is settled."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise, permutations

import numpy as np

from gafade.recordings import clock
from gafade.recordings.live.notes import Notes
from gafade.recordings.live.sensor import LiveSensor
from gafade.recordings.model import Fault
from gafade.recordings.raw import Stream
from gafade.recordings.samples import Piece
from gafade.recordings.sampling import sampled

WAIT_S = 5.0  # How long the other sensors go on before a silent one is taken to have stopped.
MAX_HELD_SAMPLES = 2**18
_RETURN_S = 1.0  # A stopped sensor may come back this far behind the others, and lose nothing.
_LATE_START_S = 30.0
_OTHER_CLOCK_S = 86_400.0


@dataclass(frozen=True, eq=False)
class Chunk:
    """Consecutive samples of a recording on the detector's clock. `first_tick` counts from its start.

    `in_gap` marks the samples at which some sensor sent nothing, so that its last one is held. `source_rate_hz` is
    the rate at which the slowest sensor was recorded.
    """

    subject: str
    recording: str
    first_tick: int
    samples: np.ndarray
    in_gap: np.ndarray
    source_rate_hz: float

    def between_gaps(self) -> Iterator[tuple[int, np.ndarray]]:
        """The first tick and the samples of each stretch that holds no gap."""
        edges = np.flatnonzero(np.diff(~self.in_gap, prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2).tolist():
            yield self.first_tick + start, self.samples[start:stop]


class Track:
    """Joins the sensors of one recording. The result depends on the order of the rows, but not on the blocks."""

    def __init__(self, key: tuple[str, str], sensors: Mapping[str, LiveSensor], rate_hz: float, notes: Notes) -> None:
        self.sensors = sensors
        self._key, self._rate_hz, self._notes = key, rate_hz, notes
        self._align, self._hardware = notes.reading.options.align, notes.reading.options.sampled_by
        # The seconds of signal that each sensor has sent, without its gaps. `_sent_then_s[a, b]` is what b had sent
        # when a sent its last row.
        self._sent_s = dict.fromkeys(sensors, 0.0)
        self._sent_then_s = dict.fromkeys(permutations(sensors, 2), 0.0)
        self._wait_s = WAIT_S
        self._dropped: set[str] = set()
        self._next_tick = 0

    def add(self, pieces: Mapping[str, Piece]) -> Iterator[Chunk]:
        """Take a block's rows for each placement that has some, and give the ticks that they settle."""
        sent = {name: self._sent_by_row(name, piece.stream.time_s) for name, piece in pieces.items()}
        # The block is cut wherever a sensor starts or comes back, since a smaller block might have ended there.
        cuts = {int(piece.rows[0]) for name, piece in pieces.items() if not self.sensors[name].count}
        seen = {}
        for name, other in permutations(pieces, 2):
            seen[name, other] = sent[other][np.searchsorted(pieces[other].rows, pieces[name].rows, side="right")]
            absent_s = np.diff(seen[name, other], prepend=self._sent_then_s[name, other])
            cuts.update(pieces[name].rows[absent_s > WAIT_S].tolist())
        for rows in pairwise([-1, *sorted(cuts), math.inf]):
            spans = {name: np.searchsorted(piece.rows, rows) for name, piece in pieces.items()}
            spans = {name: span for name, span in spans.items() if span[0] < span[1]}
            for name, (start, _) in spans.items():
                if not self.sensors[name].count:
                    self._allow_for_lag(pieces[name].stream.time_s[start])
            for name, (start, stop) in spans.items():
                self.sensors[name].add(pieces[name].stream[start:stop])
                self._sent_s[name] = sent[name][stop]
                for other in self.sensors.keys() - {name}:
                    then = seen[name, other][stop - 1] if other in pieces else self._sent_s[other]
                    self._sent_then_s[name, other] = then
            if spans:
                yield from self._drain()
                self._limit_memory()

    def finish(self) -> Iterator[Chunk]:
        """The remaining ticks. The recording's faults are noted as `load` notes them."""
        faults, recording = self._notes.reading.faults, self._key[1]
        if missing := [name for name, sensor in self.sensors.items() if not sensor.has_started]:
            damaged = [name for name in missing if self.sensors[name].count]
            faults += [
                Fault("damaged", recording, name, "stream left out: its time never advances") for name in damaged
            ]
            faults.append(Fault("missing placement", recording, ", ".join(missing), "recording left out"))
            return
        for sensor in self.sensors.values():
            sensor.finish(self._rate_hz)
        streams = {name: sensor.settled for name, sensor in self.sensors.items()}
        origins = self._origins(streams)
        yield from self._ticks(streams, origins, math.inf)
        duration_s = max(stream.time_s[-1] - origins[name] for name, stream in streams.items())
        for name, sensor in self.sensors.items():
            faults += [Fault(kind, recording, name, text) for kind, text in sensor.findings(origins[name], duration_s)]

    def _sent_by_row(self, name: str, time_s: np.ndarray) -> np.ndarray:
        """The seconds of signal sent before the block, and after each of its rows."""
        sensor = self.sensors[name]
        steps = np.diff(sensor.rising(time_s), prepend=sensor.last_s if sensor.count else time_s[0])
        return np.cumsum(np.append(self._sent_s[name], np.minimum(steps, clock.LONG_GAP_S)))

    def _reached_s(self, sensor: LiveSensor) -> float:
        return sensor.last_s - sensor.first_s * (self._align == "start")

    def _allow_for_lag(self, first_s: float) -> None:
        """A sensor whose first row arrives long after its time stamp sends in batches, so wait longer for it."""
        lead_s = max((self._reached_s(each) for each in self.sensors.values() if each.count), default=-math.inf)
        self._wait_s = max(self._wait_s, WAIT_S + lead_s - first_s * (self._align != "start"))

    def _has_stopped(self, name: str) -> bool:
        return any(
            self._sent_s[other] - self._sent_then_s[name, other] > self._wait_s
            and self._reached_s(self.sensors[other]) - self._reached_s(self.sensors[name]) > WAIT_S
            for other in self.sensors.keys() - {name}
        )

    def _drain(self) -> Iterator[Chunk]:
        if missing := [name for name, sensor in self.sensors.items() if not sensor.has_started]:
            for name in missing if max(self._sent_s.values()) > _LATE_START_S else ():
                self._notes.waiting(self._key, name)
            return
        stopped = [name for name in self.sensors if self._has_stopped(name)]
        streams = {name: each.as_if_ended() if name in stopped else each.settled for name, each in self.sensors.items()}
        if not all(len(stream.time_s) for stream in streams.values()):
            return
        apart_s = max(each.start_s for each in self.sensors.values()) - min(s.time_s[-1] for s in streams.values())
        if self._align != "start" and 0 < apart_s < _OTHER_CLOCK_S:
            if max(self._sent_s.values()) > _LATE_START_S:
                self._notes.apart(self._key)
            return  # The sensor that is behind may yet reach the start of the other.
        origins = self._origins(streams)
        ready_s = min(stream.time_s[-1] - origins[name] for name, stream in streams.items() if name not in stopped)
        ready_s -= _RETURN_S * bool(stopped)
        yield from self._ticks(streams, origins, clock.settled_ticks(ready_s, self._rate_hz))
        for name in stopped:
            self._notes.stopped(self._key, name, self.sensors[name].last_s - origins[name])
            self.sensors[name].assume_ended(origins[name] + ready_s)
        oldest_s = (self._next_tick - clock.FILTER_TICKS - 1) / self._rate_hz
        for name, sensor in self.sensors.items():
            keep = int(np.searchsorted(sensor.settled.time_s, origins[name] + oldest_s)) - 1
            if 2 * keep > len(sensor.settled.time_s):
                sensor.settled = sensor.settled[keep:].copy()

    def _origins(self, streams: Mapping[str, Stream]) -> dict[str, float]:
        ends = {name: np.array([self.sensors[name].start_s, stream.time_s[-1]]) for name, stream in streams.items()}
        return clock.origins(ends, self._align, self._key[1])

    def _ticks(self, streams: Mapping[str, Stream], origins: Mapping[str, float], ready: float) -> Iterator[Chunk]:
        while self._dropped:
            name = self._dropped.pop()
            cause = (
                f"over {MAX_HELD_SAMPLES:,} of its samples came before another sensor's, and the oldest were dropped"
            )
            self._notes.differs(self._key, name, cause)
            self._next_tick = max(self._next_tick, math.ceil((streams[name].time_s[0] - origins[name]) * self._rate_hz))
        if ready <= self._next_tick:
            return
        streams = {name: clock.from_origin(stream, origins[name]) for name, stream in streams.items()}
        for first, stop in clock.tick_runs([stream.time_s for stream in streams.values()], self._rate_hz):
            first, stop = max(first, self._next_tick), int(min(stop, ready))
            if first < stop:
                parts = [
                    sampled(stream, self.sensors[name].rate_hz, first, stop, self._rate_hz, name, self._hardware)
                    for name, stream in streams.items()
                ]
                self._next_tick = stop
                slowest_hz = min(sensor.rate_hz for sensor in self.sensors.values())
                yield Chunk(*self._key, first, np.hstack(parts), self._in_gap(streams, first, stop), slowest_hz)

    def _in_gap(self, streams: Mapping[str, Stream], first: int, stop: int) -> np.ndarray:
        """Which ticks lie within a long pause of some sensor. A late start and an early end are pauses too."""
        ticks, in_gap = np.arange(first, stop), np.zeros(stop - first, bool)
        end_s = max((stop - 1) / self._rate_hz, *(stream.time_s[-1] for stream in streams.values()))
        for name, stream in streams.items():
            time_s = np.concatenate([[0], stream.time_s, [end_s]])
            after = np.searchsorted(time_s * self._rate_hz, ticks - 1e-6).clip(1, len(time_s) - 1)
            is_pause = time_s[after] - time_s[after - 1] > clock.long_gap_s(self.sensors[name].rate_hz) + 1e-6
            in_gap |= is_pause & (time_s[after] * self._rate_hz > ticks + 1e-6)
        return in_gap

    def _limit_memory(self) -> None:
        for name, sensor in self.sensors.items():
            if len(sensor.settled.time_s) > MAX_HELD_SAMPLES:
                sensor.settled = sensor.settled[-MAX_HELD_SAMPLES:]
                self._dropped.add(name)
