"""A detector as C source."""

import math
from typing import Any

from gafade.device.body import Body
from gafade.device.firmware import described
from gafade.device.models import Model
from gafade.falls.detector import Detector
from gafade.falls.firmware.templates import CODE
from gafade.recordings.sensors import ACCELEROMETER


def c_sources(detector: Detector) -> dict[str, str]:
    """fall_detector.h, fall_detector.c and example.c, with only the chosen features' kernels."""
    classifier, body = _classifier(detector.model), Body(detector.extractor, detector.placements)
    context = (
        described(detector)
        | classifier
        | {
            "stages": detector.stages,
            "trigger_width": ACCELEROMETER.width,
            "threshold_squared": detector.trigger.threshold_squared,
            "decision_threshold": (threshold := detector.decision_threshold),
            "least_score": threshold - 0.5 if "tree" in classifier else math.log(threshold / (1 - threshold)),
            **body.context,
        }
    )
    return {name: CODE.rendered(name, context) for name in ("fall_detector.h", "fall_detector.c", "example.c")}


def _classifier(model: Model) -> dict[str, Any]:
    if model.kind == "linear":
        return dict(zip(("weights", "intercept"), model.unscaled_weights(), strict=True))
    return {"tree": model.unscaled_tree()}
