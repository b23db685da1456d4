"""What both exports share: the templates, and what their headers say of a detector."""

from functools import partial
from typing import Any

from gafade.device import templates
from gafade.device.templates import comment
from gafade.falls.detector import Detector
from gafade.recordings.sensors import Sensor

rendered = partial(templates.rendered, __package__)


def described(detector: Detector) -> dict[str, Any]:
    """The part of a template's context that does not depend on the arithmetic."""
    sensors = list(map(Sensor.named, detector.placements))
    return {
        "placement_count": len({sensor.placement for sensor in sensors}),
        "sample_width": sum(sensor.instrument.width for sensor in sensors),
        "rate_hz": detector.rate_hz,
        "low_pass": detector.low_pass,
        "filtered": list(map(comment, detector.low_pass.sensors if detector.low_pass else ())),
        "stages": detector.stages,
    }
