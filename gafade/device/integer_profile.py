"""Measuring a cost profile of the integer kernels in the emulator."""

from collections.abc import Collection, Iterable, Sequence
from statistics import fmean

import numpy as np

from gafade.device.calls import INTEGER_KERNELS, c_file, integer_call, kernel_source, result_type
from gafade.device.profile import Counts
from gafade.device.targets import running
from gafade.features.extract import Extractor
from gafade.features.integer.features import USUAL_COUNTS, integer_features
from gafade.features.kernels.signals import VIEWS, cut
from gafade.features.layout import Layout
from gafade.features.steps import Step, compute, in_order
from gafade.recordings.sensors import ACCELEROMETER

_EVENTS = 8
_NUMBERS = 6
_PROGRAM = """#include <stdint.h>
#define GF_STRIDE 3u
#define GF_SIZE {size}u
{prelude}
typedef struct {{ uint16_t head; int16_t ring[GF_SIZE]; }} gf_state;
{kernels}
gf_state state;
#define detector (&state)
uint32_t squares[{longest}];
uint16_t roots[{longest}];
int32_t narrow[{numbers} + 1];
uint64_t wide[{numbers} + 1];
{jobs}
void idle(void) {{ narrow[{numbers}] = narrow[0]; }}
void (*const volatile jobs[])(void) = {{idle, {names}}};
void entry(void) {{ jobs[0](); }}
"""


def integer_counts(cases: Iterable[tuple[Layout, np.ndarray]], target: str, known: Collection[str] = ()) -> Counts:
    """The same as `float_counts`, for layouts with an accelerometer's typical windows."""
    met: set[tuple[str, int]] = set()
    for layout, typical in cases:
        names = [f"one.{name}" for name in layout.integer_forms(ACCELEROMETER)]
        steps = in_order(each.step for each in integer_features(Extractor(names, layout), USUAL_COUNTS)["one"].values())
        new = {(step.kernel.name, step.size): step for step in steps if step.kernel not in VIEWS}
        new = {key: step for key, step in new.items() if key not in met and key[0] not in known}
        met.update(new)
        windows = np.rint(typical[-_EVENTS:] * USUAL_COUNTS[ACCELEROMETER])
        counts = _count(list(new.values()), compute(steps, windows), windows, target)
        yield list(zip(new.values(), counts, strict=True))


def _array_of(step: Step) -> str:
    """The C array that holds a step's result."""
    if step.length:
        return _array_of(step.inputs[0]) if step.kernel in VIEWS else step.kernel.name
    return "wide" if result_type(step.kernel.name) == "uint64_t" else "narrow"


def _job(step: Step) -> str:
    inputs = [
        str(int(3 * each.constants[1] + each.constants[0]))
        if each.kernel == cut
        else _array_of(each) + f"[{at}]" * (not each.length)
        for at, each in enumerate(step.inputs)
    ]
    made = integer_call(step, inputs, _array_of(step))
    return made if step.length else f"{_array_of(step)}[{_NUMBERS}] = {made}"


def _count(steps: Sequence[Step], values: dict[Step, np.ndarray], windows: np.ndarray, target: str) -> list[float]:
    source = _PROGRAM.format(
        size=windows[0].size,
        longest=windows.shape[2],
        numbers=_NUMBERS,
        prelude=c_file("integer/prelude.c"),
        kernels=kernel_source((step.kernel.name for step in steps), INTEGER_KERNELS),
        jobs="\n".join(f"void job{at}(void) {{ {_job(step)}; }}" for at, step in enumerate(steps)),
        names=", ".join(f"job{at}" for at in range(len(steps))),
    )
    emulator = running({"main.c": source}, target)
    idle, means = emulator.run("idle"), []
    for job, step in enumerate(steps):
        counts = []
        for event, window in enumerate(windows):
            emulator.write("state", [0, *window.T.ravel()], "<i2")
            numbers = [0 if each.length else values[each][event] for each in step.inputs]
            for array, dtype in (("narrow", "<i4"), ("wide", "<i8")):
                if array in emulator.symbols:
                    emulator.write(array, np.array(numbers).astype(dtype), dtype)
            if (signal := step.inputs[0]).length and signal.kernel != cut:
                emulator.write(
                    _array_of(signal), values[signal][event], "<u4" if _array_of(signal) == "squares" else "<u2"
                )
            counts.append(emulator.run(f"job{job}"))
        means.append(max(fmean(counts) - idle, 1))
    return means
