"""A detector as C source in integer arithmetic."""

from gafade.device.integer_body import IntegerBody, branches
from gafade.device.templates import comment
from gafade.falls.firmware.integer import CERTAIN, LOGISTIC, LOGIT_STEP_BITS, IntegerDetector
from gafade.falls.firmware.templates import described, rendered
from gafade.recordings.sensors import ACCELEROMETER, instrument_of


def integer_sources(integer: IntegerDetector) -> dict[str, str]:
    """fall_detector.h, fall_detector.c and example.c, with only the chosen features' kernels."""
    detector = integer.detector
    body = IntegerBody(detector.extractor, integer.by_sensor, detector.placements)
    context = described(detector) | {
        "is_integer": True,
        "sensors": [
            f"{comment(name)}, at {integer.counts_per_unit[instrument]:g} counts per {instrument.unit}"
            for name, instrument in zip(detector.placements, map(instrument_of, detector.placements), strict=True)
        ],
        "counts_per_g": integer.counts_per_unit[ACCELEROMETER],
        "tree": list(branches(integer.nodes)) if integer.nodes else None,
        "logistic": LOGISTIC,
        "step_bits": LOGIT_STEP_BITS,
        "certain": CERTAIN,
        **body.context("fall_detector", bool(integer.weights)),
        **{name: getattr(integer, name) for name in ("threshold", "weights", "intercept", "least_score")},
    }
    sources = {name: rendered(f"integer/{name}", context) for name in ("fall_detector.h", "fall_detector.c")}
    return sources | {"example.c": rendered("example.c", context)}
