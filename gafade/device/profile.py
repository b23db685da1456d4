"""Measuring a cost profile by running the C kernels in the emulator."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from importlib.metadata import version
from statistics import fmean

import numpy as np

from gafade.cost.host import STAGE_LENGTHS, steps_to_measure, typical_events
from gafade.device import toolchain
from gafade.device.calls import c_file, call, definitions, kernel_source
from gafade.device.emulator import Emulator
from gafade.device.integer_profile import integer_counts
from gafade.device.models import Model
from gafade.falls.detector import Detector
from gafade.falls.firmware.footprint import BLOCK, footprint
from gafade.falls.firmware.integer import IntegerDetector
from gafade.falls.segmentation import Trigger
from gafade.features.integer.features import USUAL_COUNTS
from gafade.features.steps import Step, compute
from gafade.task.profile import INTEGER, Profile

_ENOUGH_INSTRUCTIONS = 1_000_000


def measure_device(name: str, show: Callable[[float], None] = lambda _: None) -> Profile:
    """Count every kernel's instructions over a range of lengths, as a mean over simulated events."""
    target, kernels = name.removesuffix(INTEGER), dict[str, list[list[float]]]()
    for done, counts in enumerate(_float_counts(target) if name == target else integer_counts(target), 1):
        for step, count in counts:
            kernels.setdefault(step.kernel.name, []).append([step.size, round(count, 1)])
        show(done / len(STAGE_LENGTHS))
    how_measured = {
        "measure": "instructions in an emulator; not cycles, and not energy",
        "compiler": toolchain.compiler(),
        "flags": " ".join((*toolchain.TARGETS[target], *toolchain.FLAGS)),
        "emulator": f"unicorn {version('unicorn')}",
        **({} if name == target else {"arithmetic": "integer", "samples": f"in blocks of {BLOCK}"}),
    }
    points = {kernel: sorted(own) for kernel, own in kernels.items()}
    return _with_overheads(Profile(name, "instructions", points, how_measured=how_measured), target)


def _float_counts(target: str) -> Iterator[list[tuple[Step, float]]]:
    for stages, steps, new in steps_to_measure("all"):
        values = compute([step for step in steps if not step.kernel.name.startswith("custom:")], typical_events(stages))
        new = [step for step in new if step.kernel.name in definitions()]
        yield list(zip(new, count_steps(new, values, target), strict=True))


def count_steps(steps: Sequence[Step], values: dict[Step, np.ndarray], target: str) -> list[float]:
    """Each step's instructions, call included, on the values that its inputs had."""
    longest = max(max(step.length, *(each.length for each in step.inputs)) for step in steps)
    lines = [c_file("prelude.c"), kernel_source(step.kernel.name for step in steps)]
    lines.append(f"float number[8], out[{longest + 1}], {', '.join(f'in{at}[{longest + 1}]' for at in range(3))};")
    for job, step in enumerate(steps):
        made = call(step, [f"in{at}" if each.length else f"number[{at}]" for at, each in enumerate(step.inputs)], "out")
        lines.append(f"void job{job}(void) {{ {'' if step.length else 'number[7] = '}{made}; }}")
    lines.append("void idle(void) { number[7] = number[0]; }")
    lines.append(
        f"void (*const volatile jobs[])(void) = {{idle, {', '.join(f'job{job}' for job in range(len(steps)))}}};"
    )
    lines.append("void entry(void) { jobs[0](); }\n")
    emulator = Emulator(toolchain.build({"main.c": "\n".join(lines)}, target), target)
    idle, means = emulator.run("idle"), []
    for job, step in enumerate(steps):
        counts: list[int] = []
        for event in range(len(values[step])):
            emulator.write("number", [0 if each.length else values[each][event] for each in step.inputs])
            for at, each in enumerate(step.inputs):
                if each.length:
                    emulator.write(f"in{at}", values[each][event])
            counts.append(emulator.run(f"job{job}"))
            if sum(counts) > _ENOUGH_INSTRUCTIONS:
                break
        means.append(max(fmean(counts) - idle, 1))
    return means


def _with_overheads(profile: Profile, target: str) -> Profile:
    """What exported detectors cost in addition to their kernels: per feature, event, sample and sensor."""

    def beyond_kernels(placements: str, stages: Sequence[str], axes: str) -> tuple[float, float]:
        features = [f"{placement}.{stage}.{axis}_mean" for placement in placements for stage in stages for axis in axes]
        numbers = np.random.default_rng(0).uniform(0.5, 2, (3, len(features)))
        model = Model("linear", numbers[0], numbers[1], {"weights": numbers[2], "intercept": -1.0})
        detector = Detector(list(placements), 20.0, Trigger(), features, model)
        measured = footprint(IntegerDetector(detector, USUAL_COUNTS) if profile.is_integer else detector, target)
        return measured.instructions_per_event - profile.price(
            detector.extractor
        ).of_all, measured.instructions_per_sample

    stages = ("pre", "impact", "post")
    (least, _), (nine, one_sensor), (_, two_sensors) = (
        beyond_kernels("a", stages[:1], "x"), beyond_kernels("a", stages, "xyz"), beyond_kernels("ab", stages, "xyz"),
    )  # fmt: skip
    weighing, buffering = max((nine - least) / 8, 1), two_sensors - one_sensor
    overheads = {
        "weighing": weighing,
        "judging": max(least - weighing, 0),
        "buffering": buffering,
        "event_finding": one_sensor - buffering,
    }
    return replace(profile, **{name: round(value, 1) for name, value in overheads.items()})  # type: ignore[arg-type]
