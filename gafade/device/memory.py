"""The flash and RAM of a detector's C, estimated without a compiler.

Tables and the detector's state have known sizes. Code and stack are sums over **pieces**, such as a kernel or a call
of one. The experiment `memory` fits the bytes of each piece to compiled detectors, and raises them by a margin.
"""

import json
import math
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from gafade.selection.problem.memory import Memory
from gafade.task.profile import INTEGER

_CORES = {"cortex-m4": "a Cortex-M4", "cortex-m0": "a Cortex-M0+", "avr": "an AVR"}


class Target(NamedTuple):
    """A core, and the arithmetic of the code."""

    core: str
    is_integer: bool

    @property
    def name(self) -> str:
        """That of its profile."""
        return self.core + INTEGER if self.is_integer else self.core

    @property
    def title(self) -> str:
        """For a sentence."""
        return f"in {'integers' if self.is_integer else 'floating point'} on {_CORES[self.core]}"


TARGETS = [Target(core, is_integer) for core in _CORES for is_integer in (False, True)]


class Part(NamedTuple):
    """A part of a detector: how many it has of each piece, and the bytes of its tables and of its state.

    `advice` says what makes it smaller.
    """

    title: str
    advice: str
    pieces: Mapping[str, int]
    table_bytes: int = 0
    state_bytes: int = 0


@cache
def measured() -> dict[str, Any]:
    """For each target, the flash and the RAM of each piece, and the cycles that unpack a value of a buffer."""
    return json.loads((files("gafade.device") / "measured.json").read_text(encoding="utf-8"))  # type: ignore[no-any-return]


def memory_of(parts: Iterable[Part], target: Target) -> Memory:
    """The memory of some parts together."""
    sizes = measured()[target.name]["pieces"]
    flash = ram = 0.0
    for part in parts:
        flash += part.table_bytes
        ram += part.state_bytes
        for piece, number in part.pieces.items():
            flash += number * sizes[piece][0]
            ram += number * sizes[piece][1]
    return Memory(math.ceil(flash), math.ceil(ram))
