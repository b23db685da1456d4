"""The signals of one stage, from which features are built."""

from dataclasses import dataclass

from gafade.features.kernels import basic
from gafade.features.steps import Step
from gafade.segmentation.events import Stages


def mean(signal: Step) -> Step:
    """The mean of a signal."""
    return basic.scale(basic.total(signal), 1 / signal.length)


def variance(signal: Step) -> Step:
    """The population variance of a signal."""
    return basic.variance(signal, mean(signal))


def extent(signal: Step) -> Step:
    """The maximum of a signal less its minimum."""
    return basic.difference(basic.maximum(signal), basic.minimum(signal))


@dataclass(frozen=True)
class Stage:
    """`n` samples of an event, from sample `start`."""

    start: int
    n: int
    rate_hz: float

    @property
    def axes(self) -> list[Step]:
        """x, y and z."""
        return [Step(basic.cut, (), (axis, self.start, self.n), self.n) for axis in range(3)]

    @property
    def squares(self) -> Step:
        """The squared magnitude."""
        return basic.squares(*self.axes)

    @property
    def magnitude(self) -> Step:
        """The magnitude."""
        return basic.roots(self.squares)

    @property
    def posture(self) -> list[Step]:
        """The mean vector, which is mostly gravity."""
        return [mean(axis) for axis in self.axes]


def stages_of(stages: Stages) -> dict[str, Stage]:
    """An event's three stages, by the names that features carry."""
    return {
        "pre": Stage(0, stages.pre, stages.rate_hz),
        "impact": Stage(stages.pre, stages.impact, stages.rate_hz),
        "post": Stage(stages.pre + stages.impact, stages.post, stages.rate_hz),
    }
