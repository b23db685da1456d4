"""A detector as C source."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from gafade.atomic import write_files
from gafade.errors import InputError
from gafade.wearable.detection.detector import Detector
from gafade.wearable.detection.models import LEAF, Model
from gafade.wearable.device.calls import c_file, call, definitions, kernel_source, number
from gafade.wearable.features.kernels.basic import VIEWS, cut, part
from gafade.wearable.features.steps import Step, in_order
from gafade.wearable.sensors import Sensor, channel_slices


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
        results |= {column: (_comment(detector.features[column]), variables[step]) for column, step in columns.items()}
    sensors = list(map(Sensor.named, detector.placements))
    context = classifier | {
        "sensors": list(map(_described, sensors)),
        "placement_count": len({sensor.placement for sensor in sensors}),
        "sample_width": sum(sensor.instrument.width for sensor in sensors),
        "trigger_width": sensors[0].instrument.width,
        "rate_hz": detector.rate_hz,
        "threshold_squared": detector.trigger.threshold_squared,
        "decision_threshold": (threshold := detector.decision_threshold),
        "least_score": threshold - 0.5 if "tree" in classifier else math.log(threshold / (1 - threshold)),
        "low_pass": detector.low_pass,
        "filtered": list(map(_comment, detector.low_pass.sensors if detector.low_pass else ())),
        "stages": extractor.stages,
        "kernels": kernel_source(body.kernels),
        "results": [results[column] for column in sorted(results)],
        **{name: getattr(body, name) for name in ("lines", "channels", "overlap", "scratch")},
    }
    templates = jinja2.Environment(loader=jinja2.FunctionLoader(c_file), trim_blocks=True, keep_trailing_newline=True)
    templates.filters["number"] = number
    sources = {
        name: templates.get_template(f"{name}.j2").render(context) for name in ("fall_detector.h", "fall_detector.c")
    }
    return sources | {"example.c": c_file("example.c")}


def write_c(detector: Detector, folder: Path, overwrite: bool) -> list[str]:
    """Write the sources, and return their names. A file with other content is replaced only with `overwrite`."""
    sources = c_sources(detector)
    for name, text in sources.items():
        if not overwrite and (folder / name).is_file() and (folder / name).read_bytes() != text.encode():
            raise InputError(
                f"{folder / name}: exists with other content. Choose another `out`, or give `overwrite=True`."
            )
    write_files({folder / name: text for name, text in sources.items()})
    return list(sources)


def _comment(text: str) -> str:
    """A user's text reaches C only inside comments, and only as letters, digits, dots and underscores."""
    return re.sub(r"[^A-Za-z0-9_.]", "_", text)[:100]


def _described(sensor: Sensor) -> str:
    """A sensor's line in the header. The text above these lines describes an accelerometer."""
    name, instrument = _comment(sensor.name), sensor.instrument
    if instrument.is_accelerometer:
        return name
    return f"{name} (instead: {', '.join(instrument.channels)}, in {instrument.unit})"


def _classifier(model: Model) -> dict[str, Any]:
    parameters = model.parameters
    if model.kind == "linear":
        weights = parameters["weights"] / model.scale
        return {"weights": weights, "intercept": parameters["intercept"] - weights @ model.mean}
    if model.kind != "trees" or len(parameters["trees"]) != 1:
        kind = "a forest" if model.kind == "trees" else "nearest neighbours"
        raise InputError(f"A detector with {kind} cannot be exported. Select with `classifier='lr'`, svm or cart.")
    nodes = zip(
        *(parameters["trees"][0][key] for key in ("feature", "threshold", "left", "right", "probability")), strict=True
    )
    return {
        "tree": [
            (-1, probability, 0, 0)
            if left == LEAF
            else (int(at), threshold * model.scale[at] + model.mean[at], int(left), int(right))
            for at, threshold, left, right, probability in nodes
        ]
    }


class _Body:
    """The statements that compute the features, and the memory that they need."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.kernels: set[str] = set()
        self.channels: list[int] = []
        self.overlap = self.scratch = 0

    def add(self, steps: Sequence[Step], first_channel: int) -> dict[Step, str]:
        """Compute one sensor's steps. Returns the C expression of each."""
        offsets = _scratch_offsets(steps)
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


def _scratch_offsets(steps: Sequence[Step]) -> dict[Step, int]:
    """A place for each signal, at the lowest offset that no signal still in use occupies."""
    last_use = {}
    for at, step in enumerate(steps):
        for each in step.inputs:
            last_use[each.inputs[0] if each.kernel == part else each] = at
    offsets: dict[Step, int] = {}
    for at, step in enumerate(steps):
        if step.length and step.kernel not in VIEWS:
            offset = 0
            for start, length in sorted(
                (start, each.length) for each, start in offsets.items() if last_use[each] >= at
            ):
                if offset + step.length <= start:
                    break
                offset = max(offset, start + length)
            offsets[step] = offset
    return offsets
