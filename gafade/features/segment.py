"""The signals of one segment, from which features are built."""

from dataclasses import dataclass, replace

from gafade.features.kernels import arithmetic, signals, sums
from gafade.features.steps import Step
from gafade.recordings.sensors import ACCELEROMETER, Instrument


def mean(signal: Step) -> Step:
    """The mean of a signal."""
    return arithmetic.scale(sums.total(signal), 1 / signal.length)


def variance(signal: Step) -> Step:
    """The population variance of a signal."""
    return sums.variance(signal, mean(signal))


def extent(signal: Step) -> Step:
    """The maximum of a signal minus its minimum."""
    return arithmetic.difference(sums.maximum(signal), sums.minimum(signal))


@dataclass(frozen=True)
class Segment:
    """`n` samples of one sensor, from sample `start` of a window that has `total` samples.

    `squares`, `magnitude` and `spread` use kernels that take three signals, so they need three channels.
    """

    start: int
    n: int
    rate_hz: float
    total: int
    instrument: Instrument = ACCELEROMETER

    @classmethod
    def whole(cls, n: int, rate_hz: float) -> "Segment":
        """A window that is not divided."""
        return cls(0, n, rate_hz, n)

    @property
    def entire(self) -> "Segment":
        """The whole window."""
        return replace(self, start=0, n=self.total)

    def of(self, signal: Step) -> Step:
        """This segment's part of a signal that covers the whole window."""
        return Step(signals.part, (signal,), (self.start, self.n), self.n)

    @property
    def axes(self) -> list[Step]:
        """One signal for each of the instrument's channels."""
        return [Step(signals.cut, (), (axis, self.start, self.n), self.n) for axis in range(self.instrument.width)]

    @property
    def squares(self) -> Step:
        """The squared magnitude."""
        return signals.squares(*self.axes)

    @property
    def magnitude(self) -> Step:
        """The magnitude."""
        return signals.roots(self.squares)

    @property
    def spread(self) -> Step:
        """The root of the summed variances of the axes."""
        return arithmetic.root(arithmetic.sum3(*map(variance, self.axes)))

    @property
    def posture(self) -> list[Step]:
        """The mean vector, which is mostly gravity."""
        return [mean(axis) for axis in self.axes]
