"""What a mobility test gives for one recording."""

from dataclasses import dataclass, field

import numpy as np


class NotFound(Exception):
    """The recording does not hold the test. The message says why."""


@dataclass(frozen=True)
class Phase:
    """A named stretch of a recording, from sample `start` up to `stop`."""

    name: str
    start: int
    stop: int


@dataclass(frozen=True, eq=False)
class Trial:
    """One recording, with its measures or the reason why it has none. `curves` are for the plot, by their labels."""

    subject: str
    name: str
    time_s: np.ndarray = field(default_factory=lambda: np.empty(0))
    curves: dict[str, np.ndarray] = field(default_factory=dict)
    phases: tuple[Phase, ...] = ()
    measures: dict[str, float] = field(default_factory=dict)
    why_not: str = ""


def runs_of(is_on: np.ndarray) -> list[tuple[int, int]]:
    """The start and the stop of each stretch of true values.

    >>> runs_of(np.array([True, True, False, True]))
    [(0, 2), (3, 4)]
    """
    edges = np.flatnonzero(np.diff(is_on.astype(int), prepend=0, append=0)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
