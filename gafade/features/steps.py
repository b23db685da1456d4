"""Features as small expressions over kernels.

Equal expressions are one step, which is computed, charged and exported once however many features use it.
"""

import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from gafade.numerics.compiled import compiled

KERNELS: dict[str, "Kernel"] = {}
BatchFunction = Callable[..., np.ndarray]


@dataclass(frozen=True)
class Kernel:
    """A loop over events. A signal arrives as an array (events, n), a number as (events,), and constants last.

    `length` gives the length of a resulting signal from that of the first input; it is None when the result is a
    number. The work of a kernel may depend on that first length alone, because costs are stored by it.
    """

    name: str
    function: BatchFunction = field(compare=False, repr=False)
    length: Callable[[int], int] | None = field(default=None, compare=False, repr=False)

    def __call__(self, *arguments: "Step | float") -> "Step":
        inputs = tuple(argument for argument in arguments if isinstance(argument, Step))
        constants = tuple(argument for argument in arguments if not isinstance(argument, Step))
        return Step(self, inputs, constants, self.length(inputs[0].length) if self.length else 0)


@dataclass(frozen=True)
class Step:
    """A kernel applied to earlier steps. `length` is that of the resulting signal, or 0 for a number."""

    kernel: Kernel
    inputs: tuple["Step", ...]
    constants: tuple[float, ...]
    length: int

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Kept, since it takes a walk through all earlier steps. Unlike that of text, it holds in another process."""
        return hash((zlib.crc32(self.kernel.name.encode()), self.inputs, self.constants, self.length))

    @property
    def size(self) -> int:
        """The length that decides this step's cost."""
        return self.inputs[0].length if self.inputs else self.length

    def arguments(self, values: dict["Step", np.ndarray], windows: np.ndarray) -> tuple[object, ...]:
        """What to call the kernel with. A step without inputs reads the events' samples."""
        return (*([values[step] for step in self.inputs] or [windows]), *self.constants)


def signal_kernel(
    length: Callable[[int], int] | None = lambda n: n, *, has_loop: bool = True
) -> Callable[[BatchFunction], Kernel]:
    """Register a kernel that makes a signal. One without a loop is left to NumPy, and takes no time to compile."""

    def register(function: BatchFunction) -> Kernel:
        KERNELS[function.__name__] = Kernel(function.__name__, compiled(function) if has_loop else function, length)
        return KERNELS[function.__name__]

    return register


number_kernel, formula = signal_kernel(None), signal_kernel(None, has_loop=False)


def in_order(results: Iterable[Step]) -> list[Step]:
    """Every step that the results need, once, each after its inputs."""
    ordered: dict[Step, None] = {}

    def visit(step: Step) -> None:
        if step not in ordered:
            for earlier in step.inputs:
                visit(earlier)
            ordered[step] = None

    for result in results:
        visit(result)
    return list(ordered)


def compute(steps: Iterable[Step], windows: np.ndarray) -> dict[Step, np.ndarray]:
    """Run steps, given in order, on events of shape (events, channels, length)."""
    values: dict[Step, np.ndarray] = {}
    for step in steps:
        values[step] = step.kernel.function(*step.arguments(values, windows))
    return values
