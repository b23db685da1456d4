"""One stream of a live table: held until its rate and unit are known, and then cleaned as `load` cleans it."""

import copy
from collections.abc import Callable

import numpy as np

from gafade.recordings import clock
from gafade.recordings.cleaner import Cleaner
from gafade.recordings.guessing.gravity import Gravity, GravityMeter
from gafade.recordings.guessing.units import in_g
from gafade.recordings.raw import Stream
from gafade.recordings.sensors import Instrument
from gafade.recordings.stamps import RateMeter, head_length

# A stream whose first seconds fit no unit gets more time.
_UNIT_AFTER_S = (5.0, 10.0, 20.0)


class LiveSensor:
    """Takes a stream's rows as they come. `settled` has the cleaned samples that are still needed, on their own clock.

    `choose_scale` returns the counts per g for an accelerometer's gravity; other instruments are not scaled. `differs`
    is called with the cause whenever the result may differ from that of `load`. `cleaner_at` takes a rate.
    """

    def __init__(
        self,
        instrument: Instrument,
        choose_scale: Callable[[Gravity], float],
        differs: Callable[[str], None],
        cleaner_at: Callable[[float], Cleaner],
    ) -> None:
        self._choose_scale, self._differs, self._cleaner_at = choose_scale, differs, cleaner_at
        self.instrument = instrument
        self._head = self.settled = self._empty = Stream.empty(instrument)
        self._open: tuple[RateMeter, GravityMeter, Cleaner] | None = None
        self._closest_s, self._steps_back, self._stamp_s = np.inf, False, -np.inf
        self._tail: Stream | None = None
        self._assumed: Stream | None = None
        self._assumed_until_s = -np.inf
        self.counts_per_g, self.rate_hz = 1.0, 0.0
        self.first_stamps = np.empty(0)
        self.count, self.first_s, self.last_s, self.start_s = 0, np.inf, -np.inf, np.inf

    @property
    def has_started(self) -> bool:
        """Whether its time has advanced. `load` leaves out a stream whose time never does."""
        return self.last_s > self.first_s

    def add(self, stream: Stream) -> None:
        """Take the next rows, in the table's unit. Their stamps may step back a little."""
        steps = np.diff(stream.time_s, prepend=self._stamp_s)
        self._closest_s = min(self._closest_s, np.abs(steps).min())
        self._steps_back |= bool(steps.min() < 0)
        stream, self._stamp_s = Stream(self.rising(stream.time_s), stream.values), stream.time_s[-1]
        self.count, self._tail = self.count + len(stream.values), None
        self.first_s, self.last_s = min(self.first_s, stream.time_s[0]), stream.time_s[-1]
        if self._open:
            self._clean(stream, last=False)
            return
        self._head = self._head.followed_by(stream)
        if (start := self._enough_for_unit()) is not None:
            self._start(start)

    def rising(self, time_s: np.ndarray) -> np.ndarray:
        """The next stamps without their steps back."""
        return np.maximum.accumulate(np.maximum(time_s, self.last_s))

    def finish(self, working_rate_hz: float) -> None:
        """Settle the rest, and report what the whole stream shows that its start did not."""
        if not self._open:
            self._start(self._head)
        self._clean(self._empty, last=True)
        assert self._open
        if not self._open[0].holds(working_rate_hz):
            self._differs(f"its rate was taken to be {self.rate_hz:.4g} Hz from its first rows, but it changed later")
        # Stamps that come very close together are jitter, which `load` does not sort either.
        if self._steps_back and self._closest_s > 0.25 / self.rate_hz:
            self._differs("some rows came out of order, and a live stream cannot be sorted")

    def gravity(self) -> Gravity:
        """What the whole stream reads at rest, in the table's unit."""
        return self._open[1].result() if self._open else Gravity.of(self._head)

    def findings(self, origin_s: float, duration_s: float) -> list[tuple[str, str]]:
        """What `load` would report of the finished stream."""
        assert self._open
        return self._open[2].findings(origin_s, duration_s)

    def as_if_ended(self) -> Stream:
        """`settled`, and the samples that are not settled yet as they would be if no more came."""
        if self._tail is None:
            if self._open:
                self._tail = copy.deepcopy(self._open[2]).push(self._empty, last=True)
            else:
                self.rate_hz = RateMeter(self._head.time_s).rate_hz
                values = in_g(self._head.values, self._scale_of(self._head))
                self._tail = self._cleaner_at(self.rate_hz).push(Stream(self._head.time_s, values), last=True)
                self.start_s = self._tail.time_s[0]
            self._compare(self._tail)
        return self.settled.followed_by(self._tail)

    def assume_ended(self, until_s: float) -> None:
        """Note that `as_if_ended` was used up to a time, so that later rows can be checked against it."""
        assert self._tail is not None
        last_s = (self._tail if len(self._tail.time_s) else self.settled).time_s[-1]
        self._assumed, self._assumed_until_s = self._tail, max(until_s, last_s + clock.long_gap_s(self.rate_hz))

    def _scale_of(self, stream: Stream) -> float:
        return self._choose_scale(Gravity.of(stream)) if self.instrument.is_accelerometer else 1.0

    def _enough_for_unit(self) -> Stream | None:
        """The first samples from which the unit is inferred; None if more are needed."""
        for seconds in _UNIT_AFTER_S:
            if (length := head_length(self._head.time_s, seconds)) is None:
                return None
            if not self.instrument.is_accelerometer or (
                (start := Gravity.of(self._head[:length])).unit and start.is_included
            ):
                break
        return self._head[:length]

    def _start(self, first_samples: Stream) -> None:
        rate_meter = RateMeter(self._head.time_s)
        if self._assumed is not None and rate_meter.rate_hz != self.rate_hz:
            self._differs("it paused before its rate could be measured, so an estimate was used during the pause")
        self.rate_hz, self.counts_per_g = rate_meter.rate_hz, self._scale_of(first_samples)
        self._open = (
            rate_meter,
            GravityMeter(rate_meter.rate_hz),
            self._cleaner_at(rate_meter.rate_hz),
        )
        head, self._head = self._head, self._empty
        self.first_stamps = head.time_s[: head_length(head.time_s)].copy()
        self._clean(head, last=False, settle=head_length(head.time_s) is not None)

    def _clean(self, stream: Stream, last: bool, settle: bool = True) -> None:
        assert self._open
        rate_meter, gravity_meter, cleaner = self._open
        if len(stream.time_s):
            rate_meter.add(stream.time_s)
            if self.instrument.is_accelerometer:
                gravity_meter.add(stream.values)
        stream = self._head.followed_by(Stream(stream.time_s, in_g(stream.values, self.counts_per_g)))
        self._head = self._empty if settle else stream  # A stream shorter than a head is cleaned in one piece.
        if settle and len((new := cleaner.push(stream, last)).time_s):
            self.start_s = self.start_s if len(self.settled.time_s) else new.time_s[0]
            self._compare(new)
            self.settled = self.settled.followed_by(new)

    def _compare(self, new: Stream) -> None:
        """Check the samples that follow the settled ones against what was assumed while the sensor was silent."""
        if (assumed := self._assumed) is None:
            return
        count = min(len(assumed.time_s), len(new.time_s))
        goes_on = len(new.time_s) > count
        if goes_on and new.time_s[count] <= self._assumed_until_s:
            self._differs("rows came late, after its last sample had been held in their place")
        elif (assumed.time_s[:count] != new.time_s[:count]).any() or (
            assumed.values[:count] != new.values[:count]
        ).any():
            self._differs("the rows after a pause changed the repair of the rows before it, which were already used")
        if new is not self._tail:
            self._assumed = None if goes_on else assumed[count:]
