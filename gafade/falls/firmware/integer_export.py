"""A detector as C source in integer arithmetic."""

from gafade.device.firmware import CERTAIN, described
from gafade.device.integer_body import IntegerBody, branches
from gafade.falls.firmware.integer import LOGISTIC, LOGIT_STEP_BITS, IntegerDetector
from gafade.falls.firmware.templates import CODE
from gafade.recordings.sensors import ACCELEROMETER


def integer_sources(integer: IntegerDetector) -> dict[str, str]:
    """fall_detector.h, fall_detector.c and example.c, with only the chosen features' kernels."""
    detector = integer.detector
    body = IntegerBody(detector.extractor, integer.by_sensor, detector.placements)
    context = described(detector, integer.counts_per_unit) | {
        "stages": detector.stages,
        "counts_per_g": integer.counts_per_unit[ACCELEROMETER],
        "tree": list(branches(integer.nodes)) if integer.nodes else None,
        "logistic": LOGISTIC,
        "step_bits": LOGIT_STEP_BITS,
        "certain": CERTAIN,
        **body.context("fall_detector", bool(integer.weights)),
        **{name: getattr(integer, name) for name in ("threshold", "weights", "intercept", "least_score")},
    }
    sources = {name: CODE.rendered(f"integer/{name}", context) for name in ("fall_detector.h", "fall_detector.c")}
    return sources | {"example.c": CODE.rendered("example.c", context)}
