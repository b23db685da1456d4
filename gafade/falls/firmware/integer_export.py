"""A detector as C source in integer arithmetic."""

from collections.abc import Iterator, Sequence

from gafade.device.calls import INTEGER_KERNELS, integer_call, kernel_source, result_type
from gafade.device.templates import comment, described, rendered, scratch_offsets
from gafade.errors import InputError
from gafade.falls.firmware.integer import CERTAIN, LOGISTIC, LOGIT_STEP_BITS, IntegerDetector
from gafade.features.integer.kernels import cut
from gafade.features.steps import Step, in_order
from gafade.recordings.sensors import ACCELEROMETER, channel_slices, instrument_of

SIGNAL_TYPES = {"squares": "uint32_t", "roots": "uint16_t"}
_LARGEST_RING = 32_767  # The sum of two places in it must fit an unsigned int of 16 bits.


def integer_sources(integer: IntegerDetector) -> dict[str, str]:
    """fall_detector.h, fall_detector.c and example.c, with only the chosen features' kernels."""
    detector, slices = integer.detector, channel_slices(integer.detector.placements)
    steps = {sensor: in_order(each.step for each in own.values()) for sensor, own in integer.by_sensor.items()}
    channels = sorted(
        {
            slices[name].start + int(step.constants[0])
            for name, own in steps.items()
            for step in own
            if step.kernel == cut
        }
    )
    if (size := len(channels) * detector.extractor.stages.length) > _LARGEST_RING:
        raise InputError(
            f"An event has {size:,} values, and the integer code takes up to {_LARGEST_RING:,}. "
            "Select with a lower `rate_hz`, or with a lower `max_sensors`."
        )
    body, results = _Body(channels), dict[int, tuple[str, str, float]]()
    for sensor, own in integer.by_sensor.items():
        names = body.add(steps[sensor], slices[sensor].start)
        results |= {at: (comment(detector.features[at]), names[each.step], each.scale) for at, each in own.items()}
    kernels = {step.kernel.name for own in steps.values() for step in own} | ({"weigh"} if integer.weights else set())
    context = described(detector) | {
        "is_integer": True,
        "sensors": [
            f"{comment(name)}, at {integer.counts_per_unit[instrument]:g} counts per {instrument.unit}"
            for name, instrument in zip(detector.placements, map(instrument_of, detector.placements), strict=True)
        ],
        "counts_per_g": integer.counts_per_unit[ACCELEROMETER],
        "kernels": kernel_source(kernels, INTEGER_KERNELS),
        "results": [results[column] for column in sorted(results)],
        "tree": list(_branches(integer.nodes)) if integer.nodes else None,
        "logistic": LOGISTIC,
        "step_bits": LOGIT_STEP_BITS,
        "certain": CERTAIN,
        "channels": channels,
        "lines": body.lines,
        "scratch": {name: (SIGNAL_TYPES[name], size) for name, size in body.scratch.items() if size},
        **{name: getattr(integer, name) for name in ("threshold", "weights", "intercept", "least_score")},
    }
    sources = {name: rendered(f"integer/{name}", context) for name in ("fall_detector.h", "fall_detector.c")}
    return sources | {"example.c": rendered("example.c", context)}


class _Body:
    """The statements that compute the features, and the memory that they need. `channels` are those of the ring."""

    def __init__(self, channels: Sequence[int]) -> None:
        self._channels = channels
        self.lines: list[str] = []
        self.scratch = dict.fromkeys(SIGNAL_TYPES, 0)

    def add(self, steps: Sequence[Step], first_channel: int) -> dict[Step, str]:
        """Compute one sensor's steps. Returns the C expression of each."""
        offsets = {step: at for kernel in SIGNAL_TYPES for step, at in scratch_offsets(steps, kernel).items()}
        names: dict[Step, str] = {}
        for step in steps:
            inputs, kernel = [names[each] for each in step.inputs], step.kernel.name
            if step.kernel == cut:
                axis, start, _ = map(int, step.constants)
                names[step] = str(start * len(self._channels) + self._channels.index(first_channel + axis))
            elif step.length:
                names[step] = f"detector->{kernel} + {offsets[step]}"
                self.scratch[kernel] = max(self.scratch[kernel], offsets[step] + step.length)
                self.lines.append(f"{integer_call(step, inputs, names[step])};")
            else:
                names[step] = f"v{len(self.lines)}"
                self.lines.append(f"const {result_type(kernel)} {names[step]} = {integer_call(step, inputs, '')};")
        return names


def _branches(nodes: Sequence[tuple[int, int, int, int]]) -> Iterator[str]:
    """A tree as jumps, since a table would take RAM on an AVR, and nested blocks can be too deep for a compiler."""
    for at, (feature, limit, left, right) in enumerate(nodes):
        label = f"node{at}: " * bool(at)
        if feature < 0:
            yield f"{label}return {limit};"
        else:
            yield f"{label}if (features[{feature}] <= {limit}) goto node{left}; else goto node{right};"
