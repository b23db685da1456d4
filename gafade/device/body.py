"""Features as C statements in floating point."""

from collections.abc import Iterable, Sequence
from typing import Any

from gafade.device.calls import call, definitions, kernel_source
from gafade.device.templates import comment
from gafade.errors import InputError
from gafade.features.extract import Extractor
from gafade.features.kernels.signals import VIEWS, cut, part
from gafade.features.steps import Step, in_order
from gafade.recordings.sensors import channel_slices

Stores = dict[Step, list[tuple[int, str]]]


class Body:
    """The statements that compute an extractor's features from the samples of some sensors, and their memory.

    They read `detector->ring`, which has a row for each of `channels` and repeats its first `overlap` samples at its
    end, and they work in `detector->scratch`. A feature is stored as soon as it is known, which saves stack.
    """

    def __init__(self, extractor: Extractor, sensors: Sequence[str]) -> None:
        self.lines: list[str] = []
        self.kernels: set[str] = set()
        self.channels: list[int] = []
        self.overlap = self.scratch = 0
        for sensor, channels in channel_slices(sensors).items():
            stores: Stores = {}
            for column, step in extractor.features_by_sensor.get(sensor, {}).items():
                require_kernels(extractor.features[column], step)
                stores.setdefault(step, []).append((column, comment(extractor.features[column])))
            self._add(extractor.steps.get(sensor, []), channels.start, stores)

    @property
    def context(self) -> dict[str, Any]:
        """All of this, for a template. `kernels` is their source."""
        return vars(self) | {"kernels": kernel_source(self.kernels)}

    def _add(self, steps: Sequence[Step], first_channel: int, stores: Stores) -> None:
        """Compute one sensor's steps."""
        offsets = scratch_offsets(steps)
        names: dict[Step, str] = {}
        for step in steps:
            inputs, name = [names[each] for each in step.inputs], f"v{len(self.lines)}"
            if step.kernel == cut:
                axis, start, n = map(int, step.constants)
                if first_channel + axis not in self.channels:
                    self.channels.append(first_channel + axis)
                self.overlap = max(self.overlap, n - 1)
                row = self.channels.index(first_channel + axis)
                self.lines.append(f"const float *const {name} = detector->ring[{row}] + gf_at(detector, {start});")
            elif step.kernel == part:
                name = f"{inputs[0]} + {step.constants[0]}"
            elif step.length:
                name = f"detector->scratch + {offsets[step]}"
                self.scratch = max(self.scratch, offsets[step] + step.length)
                self.lines.append(f"{call(step, inputs, name)};")
            else:
                self.lines.append(f"const float {name} = {call(step, inputs, '')};")
            names[step] = name
            self.kernels.add(step.kernel.name)
            self.lines += storing(name, stores.get(step, ()))


def storing(value: str, features: Iterable[tuple[int, str]]) -> list[str]:
    """The statements that give some features a value. Each has its column and a comment."""
    return [f"features[{column}] = {value}; /* {text} */" for column, text in features]


def require_kernels(feature: str, step: Step) -> None:
    """Refuse a feature that has no C."""
    if any(each.kernel not in VIEWS and each.kernel.name not in definitions() for each in in_order([step])):
        raise InputError(f"{feature} is a feature of your own with no C kernel, so it cannot be exported.")


def scratch_offsets(steps: Sequence[Step], kernel: str = "") -> dict[Step, int]:
    """A place for each signal, or each of one kernel, at the lowest offset that no signal still in use occupies."""
    last_use = {}
    for at, step in enumerate(steps):
        for each in step.inputs:
            last_use[each.inputs[0] if each.kernel == part else each] = at
    offsets: dict[Step, int] = {}
    for at, step in enumerate(steps):
        if step.length and step.kernel not in VIEWS and kernel in ("", step.kernel.name):
            offset = 0
            for start, length in sorted(
                (start, each.length) for each, start in offsets.items() if last_use[each] >= at
            ):
                if offset + step.length <= start:
                    break
                offset = max(offset, start + length)
            offsets[step] = offset
    return offsets
