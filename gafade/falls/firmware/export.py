"""A detector as C source."""

import math
from typing import Any

from gafade.device.body import Body
from gafade.device.models import Model
from gafade.device.templates import comment
from gafade.falls.detector import Detector
from gafade.falls.firmware.templates import described, rendered
from gafade.recordings.sensors import Sensor


def c_sources(detector: Detector) -> dict[str, str]:
    """fall_detector.h, fall_detector.c and example.c, with only the chosen features' kernels."""
    classifier, body = _classifier(detector.model), Body(detector.extractor, detector.placements)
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
            **body.context,
        }
    )
    return {name: rendered(name, context) for name in ("fall_detector.h", "fall_detector.c", "example.c")}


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
