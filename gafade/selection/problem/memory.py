"""The memory that a mask's detector takes on a device, and the limits on it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple


class Memory(NamedTuple):
    """In bytes. The RAM includes the stack."""

    flash_bytes: int
    ram_bytes: int


@dataclass(frozen=True, eq=False)
class MemoryLimit:
    """`estimates` has a function for each variant of a problem, which takes columns as the variant numbers them.

    A variant has `width` columns. A limit of None is no limit.
    """

    estimates: Sequence[Callable[[Sequence[int]], Memory]]
    width: int
    flash_bytes: int | None
    ram_bytes: int | None

    def allows(self, mask: Sequence[int]) -> bool:
        """Whether a mask's detector fits."""
        if not mask:
            return True
        estimate = self.estimates[mask[0] // self.width]
        memory = estimate(sorted(column % self.width for column in mask))
        return memory.flash_bytes <= (self.flash_bytes or math.inf) and memory.ram_bytes <= (self.ram_bytes or math.inf)

    def of_variant(self, number: int) -> "MemoryLimit":
        """The limit for one variant alone."""
        return replace(self, estimates=[self.estimates[number]])
