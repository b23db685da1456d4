"""Steps as C: the kernels that they need, and the calls to them."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from importlib.resources import files

from gafade.features.kernels.signals import cut, squares
from gafade.features.steps import Step
from gafade.models.c_text import number

FLOAT_KERNELS, INTEGER_KERNELS = "kernels.c", "integer/kernels.c"


def c_file(name: str) -> str:
    """The text of one of the package's C files or templates."""
    return (files("gafade.device") / "c" / name).read_text(encoding="utf-8")


@cache
def definitions(file: str = FLOAT_KERNELS) -> dict[str, str]:
    """Each C function's text, by its name without the prefix, in the order of the file."""
    parts = [part.strip() for part in c_file(file).split("\n\n")]
    return {match[1]: part for part in parts if (match := re.search(r"^\w+ \w+ gf_(\w+)\(", part, re.MULTILINE))}


@lru_cache(4096)
def needed_kernels(names: frozenset[str], file: str) -> tuple[str, ...]:
    """The named kernels and those that they call, in the order of the file."""
    needed = set(names)
    for name, text in reversed(definitions(file).items()):  # A function is defined before its callers.
        if name in needed:
            needed.update(re.findall(r"gf_(\w+)\(", text))
    return tuple(name for name in definitions(file) if name in needed)


def kernel_source(names: Iterable[str], file: str = FLOAT_KERNELS) -> str:
    """The text of those. Integer kernels read the ring of a struct named gf_state."""
    return "\n\n".join(definitions(file)[name] for name in needed_kernels(frozenset(names), file))


def call(step: Step, inputs: Sequence[str], out: str) -> str:
    """The call of a step's kernel on C expressions. `out` is used where it makes a signal."""
    constants = [number(each) if isinstance(each, float) else str(int(each)) for each in step.constants]
    arguments = [*inputs, *[str(step.size)] * bool(step.size), *constants, *[out] * bool(step.length)]
    return f"gf_{step.kernel.name}({', '.join(arguments)})"


def integer_call(step: Step, inputs: Sequence[str], out: str) -> str:
    """The same for an integer kernel. One that reads the ring takes the detector, and its axes' offsets."""
    if step.inputs[0].kernel == cut:
        inputs = ["detector", *(inputs[:1] if step.kernel == squares else inputs)]  # There y and z follow x.
    return call(step, inputs, out)


def result_type(kernel: str) -> str:
    """The C type that an integer kernel returns."""
    return definitions(INTEGER_KERNELS)[kernel].partition(f" gf_{kernel}(")[0].split()[-1]
