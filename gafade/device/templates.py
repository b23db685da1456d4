"""What all exports share: the templates, and what their headers say of a detector."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import jinja2

from gafade.device.calls import number
from gafade.falls.detector import Detector
from gafade.features.kernels.basic import VIEWS, part
from gafade.features.steps import Step
from gafade.recordings.sensors import Sensor


def rendered(template: str, context: Mapping[str, Any]) -> str:
    """The text of one of the package's templates, which is named without its .j2."""
    templates = jinja2.Environment(
        loader=jinja2.ChoiceLoader(
            [jinja2.PackageLoader(each, "c") for each in ("gafade.falls.firmware", "gafade.device")]
        ),
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters["number"] = number
    return templates.get_template(f"{template}.j2").render(context)


def comment(text: str) -> str:
    """A user's text reaches C only inside comments, and only as letters, digits, dots and underscores."""
    return re.sub(r"[^A-Za-z0-9_.]", "_", text)[:100]


def described(detector: Detector) -> dict[str, Any]:
    """The part of a template's context that does not depend on the arithmetic."""
    sensors = list(map(Sensor.named, detector.placements))
    return {
        "placement_count": len({sensor.placement for sensor in sensors}),
        "sample_width": sum(sensor.instrument.width for sensor in sensors),
        "rate_hz": detector.rate_hz,
        "low_pass": detector.low_pass,
        "filtered": list(map(comment, detector.low_pass.sensors if detector.low_pass else ())),
        "stages": detector.extractor.stages,
    }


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
