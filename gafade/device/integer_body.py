"""Features as C statements in integer arithmetic."""

from collections.abc import Mapping, Sequence
from typing import Any

from gafade.device.body import Stores, scratch_offsets, storing
from gafade.device.calls import INTEGER_KERNELS, integer_call, kernel_source, result_type
from gafade.device.templates import comment
from gafade.errors import InputError
from gafade.features.extract import Extractor
from gafade.features.fixed import Fixed
from gafade.features.kernels.signals import cut, part
from gafade.features.steps import Step, in_order
from gafade.recordings.sensors import channel_slices

SIGNAL_TYPES = {"squares": "uint32_t", "roots": "uint16_t"}
SIGNAL_BYTES = {"squares": 4, "roots": 2}
_LARGEST_RING = 32_767  # The sum of two places in it must fit an unsigned int of 16 bits.


class IntegerBody:
    """The same as `Body`, for an extractor's `fixed` features. The ring holds the `channels` side by side."""

    def __init__(self, extractor: Extractor, fixed: Mapping[str, Mapping[int, Fixed]], sensors: Sequence[str]) -> None:
        first = {sensor: channels.start for sensor, channels in channel_slices(sensors).items()}
        steps = {sensor: in_order(each.step for each in own.values()) for sensor, own in fixed.items()}
        self.channels = sorted(
            {first[name] + int(step.constants[0]) for name, own in steps.items() for step in own if step.kernel == cut}
        )
        if (size := len(self.channels) * extractor.layout.length) > _LARGEST_RING:
            raise InputError(
                f"A window has {size:,} values, and the integer code takes up to {_LARGEST_RING:,}. "
                "Select with a lower `rate_hz`, or with a lower `max_sensors`."
            )
        self.kernels = {step.kernel.name for own in steps.values() for step in own}
        self.lines: list[str] = []
        self.scratch = dict.fromkeys(SIGNAL_TYPES, 0)
        for sensor, features in fixed.items():
            stores: Stores = {}
            for column, feature in features.items():
                text = f"{comment(extractor.features[column])}, in units of {feature.scale:.4g}"
                stores.setdefault(feature.step, []).append((column, text))
            self._add(steps[sensor], first[sensor], stores)

    def context(self, state: str) -> dict[str, Any]:
        """All of this, for a template whose struct with the ring is named `state`."""
        kernels = kernel_source(self.kernels, INTEGER_KERNELS).replace("gf_state", state)
        scratch = {name: (SIGNAL_TYPES[name], size) for name, size in self.scratch.items() if size}
        return vars(self) | {"kernels": kernels, "scratch": scratch}

    def _add(self, steps: Sequence[Step], first_channel: int, stores: Stores) -> None:
        """Compute one sensor's steps."""
        offsets = {step: at for kernel in SIGNAL_TYPES for step, at in scratch_offsets(steps, kernel).items()}
        names: dict[Step, str] = {}
        for step in steps:
            inputs, kernel = [names[each] for each in step.inputs], step.kernel.name
            if step.kernel == cut:
                axis, start, _ = map(int, step.constants)
                names[step] = str(start * len(self.channels) + self.channels.index(first_channel + axis))
            elif step.kernel == part:
                names[step] = f"{inputs[0]} + {step.constants[0]}"
            elif step.length:
                names[step] = f"detector->{kernel} + {offsets[step]}"
                self.scratch[kernel] = max(self.scratch[kernel], offsets[step] + step.length)
                self.lines.append(f"{integer_call(step, inputs, names[step])};")
            else:
                names[step] = f"v{len(self.lines)}"
                self.lines.append(f"const {result_type(kernel)} {names[step]} = {integer_call(step, inputs, '')};")
            self.lines += storing(names[step], stores.get(step, ()))
