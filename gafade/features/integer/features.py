"""An extractor's features in integer arithmetic."""

from collections.abc import Mapping

from gafade.errors import InputError
from gafade.features.extract import Extractor
from gafade.features.fixed import Fixed
from gafade.features.integer.scales import NoIntegerForm, Scales
from gafade.features.layout import split_name
from gafade.recordings.sensors import ACCELEROMETER, GYROSCOPE, Instrument, instrument_of

# Errors are bounded for readings up to these, which are the widest usual ranges: 16 g and 2,000°/s.
LIMITS = {ACCELEROMETER: 16.0, GYROSCOPE: 35.0}
# A sensor that spends its 16 bits on that range.
USUAL_COUNTS = {ACCELEROMETER: 2048.0, GYROSCOPE: 936.0}
_LONGEST_WINDOW = 16_384


def integer_features(extractor: Extractor, counts_per_unit: Mapping[Instrument, float]) -> dict[str, dict[int, Fixed]]:
    """Like `Extractor.features_by_sensor`, with integer steps."""
    if extractor.layout.length > _LONGEST_WINDOW:
        raise InputError(
            f"A window has {extractor.layout.length:,} samples, and the integer code takes up to {_LONGEST_WINDOW:,}. "
            "Select with a lower `rate_hz`, or with shorter `stages_s` or `window_s`."
        )
    found: dict[str, dict[int, Fixed]] = {}
    for sensor, results in extractor.features_by_sensor.items():
        instrument = instrument_of(sensor)
        covered = extractor.layout.integer_forms(instrument) if instrument in LIMITS else ()
        scales = Scales(counts_per_unit.get(instrument, 1), LIMITS.get(instrument, 0))
        for column, step in results.items():
            try:
                if split_name(extractor.features[column])[1] not in covered:
                    raise NoIntegerForm
                found.setdefault(sensor, {})[column] = scales.feature(step)
            except NoIntegerForm:
                raise InputError(
                    f"{extractor.features[column]} has no integer form, which only the standard features have. "
                    "Select with `features='standard'`, and without features of your own."
                ) from None
    return found
