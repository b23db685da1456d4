"""A detector as C source."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gafade.device.calls import call, definitions, kernel_source
from gafade.device.models import Model
from gafade.device.templates import comment, described, rendered, scratch_offsets
from gafade.errors import InputError
from gafade.falls.detector import Detector
from gafade.falls.firmware.files import write_sources
from gafade.features.kernels.basic import VIEWS, cut, part
from gafade.features.steps import Step, in_order
from gafade.recordings.sensors import Sensor, channel_slices


def c_sources(detector: Detector) -> dict[str, str]:
    """fall_detector.h, fall_detector.c and example.c, with only the chosen features' kernels."""
    classifier, extractor = _classifier(detector.model), detector.extractor
    body = _Body()
    results: dict[int, tuple[str, str]] = {}
    for sensor, channels in channel_slices(detector.placements).items():
        columns = extractor.features_by_sensor.get(sensor, {})
        for column, step in columns.items():
            if any(each.kernel not in VIEWS and each.kernel.name not in definitions() for each in in_order([step])):
                raise InputError(
                    f"{detector.features[column]} is a feature of your own with no C kernel, so it cannot be exported."
                )
        variables = body.add(extractor.steps.get(sensor, []), channels.start)
        results |= {column: (comment(detector.features[column]), variables[step]) for column, step in columns.items()}
    sensors = list(map(Sensor.named, detector.placements))
    context = (
        described(detector)
        | classifier
        | {
            "sensors": list(map(_described, sensors)),
            "trigger_width": sensors[0].instrument.width,
            "threshold_squared": detector.trigger.threshold_squared,
            "decision_threshold": (threshold := detector.decision_threshold),
            "least_score": threshold - 0.5 if "tree" in classifier else math.log(threshold / (1 - threshold)),
            "kernels": kernel_source(body.kernels),
            "results": [results[column] for column in sorted(results)],
            **{name: getattr(body, name) for name in ("lines", "channels", "overlap", "scratch")},
        }
    )
    return {name: rendered(name, context) for name in ("fall_detector.h", "fall_detector.c", "example.c")}


def write_c(detector: Detector, folder: Path, overwrite: bool) -> list[str]:
    """Write the sources under their usual names, and return those."""
    return write_sources(c_sources(detector), folder, overwrite)


def _described(sensor: Sensor) -> str:
    """A sensor's line in the header. The text above these lines describes an accelerometer."""
    name, instrument = comment(sensor.name), sensor.instrument
    if instrument.is_accelerometer:
        return name
    return f"{name} (instead: {', '.join(instrument.channels)}, in {instrument.unit})"


def _classifier(model: Model) -> dict[str, Any]:
    if model.kind == "linear":
        return dict(zip(("weights", "intercept"), model.unscaled_weights(), strict=True))
    return {"tree": model.unscaled_tree()}


class _Body:
    """The statements that compute the features, and the memory that they need."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.kernels: set[str] = set()
        self.channels: list[int] = []
        self.overlap = self.scratch = 0

    def add(self, steps: Sequence[Step], first_channel: int) -> dict[Step, str]:
        """Compute one sensor's steps. Returns the C expression of each."""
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
        return names
