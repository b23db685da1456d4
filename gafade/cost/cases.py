"""What a profile is measured on: a task's features at several lengths, with typical windows."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gafade.features.kernels.signals import VIEWS
from gafade.features.steps import Step, in_order

SEGMENT_LENGTHS = (2, 4, 8, 16, 32, 64, 128, 256, 512, 1024)


class Case(NamedTuple):
    """The last step of each feature, in a list for each instrument, and windows that are wide enough for all."""

    results: Sequence[Iterable[Step]]
    windows: np.ndarray


def steps_to_measure(cases: Iterable[Case]) -> Iterator[tuple[np.ndarray, list[Step], list[Step]]]:
    """For each case: its windows, all steps in order, and one step for each kernel and size not seen before."""
    met: set[tuple[str, int]] = set()
    for case in cases:
        steps: list[Step] = []
        new: dict[tuple[str, int], Step] = {}
        for results in case.results:  # A kernel is measured on the first instrument that uses it.
            skipped = {*VIEWS, *(step.kernel for step in steps)}
            steps += (own := in_order(results))
            sized = {(step.kernel.name, step.size): step for step in own if step.kernel not in skipped}
            new |= {key: step for key, step in sized.items() if key not in met}
            met.update(new)
        yield case.windows, in_order(steps), list(new.values())
