"""Checking a reading of the numbers against what an accelerometer does, before it is accepted.

An acceleration's magnitude varies. At rest it is 1 g in every orientation, and the axes take both signs.
"""

import math
from collections.abc import Sequence

import numpy as np

from gafade.errors import InputError, listing
from gafade.recordings.guessing.gravity import PER_G, Evidence, Gravity
from gafade.recordings.model import Fault
from gafade.recordings.quality import magnitude
from gafade.recordings.raw import Reading

_TURNED = math.cos(math.radians(20))
_UNEVEN = 1.3
_WRONG_RANGES = (2, 4)
# Scales that a sensor in mg could be mistaken for, and the option that states each.
_LIKE_MG = {PER_G["cm/s2"]: ("cm/s²", "`units='cm/s2'`"), 1024.0: ("raw counts", "`counts_per_g=1024`")}
_ZERO_AND_SCALE = "`zero_counts`, the reading at 0 g, and `counts_per_g`"


def check_placement(streams: Sequence[Evidence], reading: Reading) -> None:
    """Refuse one sensor's streams if they have an offset. If their unit is stated, they are only flagged."""
    options, name, gravities = reading.options, streams[0].name, [each.gravity for each in streams]
    is_stated = bool(options.units or streams[0].stated)
    if not is_stated and not options.zero_counts and _is_unsigned(gravities, options.counts_per_g):
        rest = gravities[0].rests[0] if len(gravities[0].rests) else ()
        raise InputError(
            f"{name}: is never negative, and rests at {listing(f'{each:.4g}' for each in rest)}. These may be readings "
            f"of an analog sensor, whose zero is not 0. Give {_ZERO_AND_SCALE}. If the sensor was only held tilted, "
            "give `zero_counts=0`."
        )
    turning = [each for each in gravities if _turns(each.rests)]
    uneven = [found for each in turning if (found := _uneven_levels(each.rests))]
    if turning and all(each.is_rigid for each in gravities):
        reading.guess(
            "x, y and z are taken for acceleration, although their magnitude never changes as they turn. They may be "
            "a direction, or gravity alone (`columns`)"
        )
    elif 2 * len(uneven) > len(turning):
        doubt = f"rests at {uneven[0][0]:.4g} in one orientation and at {uneven[0][1]:.4g} in another"
        if not (is_stated or options.counts_per_g):
            raise InputError(
                f"{name}: {doubt}, but gravity is the same in both. If an axis has an offset, give {_ZERO_AND_SCALE}. "
                "If these are other values than acceleration, give `columns`. To read them as they are, give `units`."
            )
        detail = f"{doubt}, so an axis may have an offset (`zero_counts`); kept as it is"
        reading.faults.append(Fault("doubtful scale", name, streams[0].placement, detail))


def check_mg(streams: Sequence[Evidence], reading: Reading) -> None:
    """Stop where a set that seems to be in mg rests at the level of another scale.

    The scales are only 2% apart. A sensor whose own error is larger, so that it also rests at 1000, is read as mg.
    """
    still = [each.gravity for each in streams if each.gravity.is_still and each.gravity.unit == "mg"]
    if not still:
        return
    level, rests = float(np.median([each.level for each in still])), np.concatenate([each.rests for each in still])
    low, high = np.percentile(magnitude(rests), [5, 95]) if len(rests) else (level, level)
    for per_g, (scale, option) in _LIKE_MG.items():
        if abs(level / per_g - 1) < 0.01 and (per_g % 1 or all(each.is_integer for each in still)):
            doubt = f"reads {level:.0f} at rest, so it may be mg or {scale}"
            if not low < PER_G["mg"] < high:
                raise InputError(f"{streams[0].name}: {doubt}. Give `units='mg'` or {option}.")
            reading.guess(f"the set {doubt}; they differ by less than its levels at rest do ({option})")


def _is_unsigned(gravities: Sequence[Gravity], counts_per_g: float | None) -> bool:
    """With its zero in the middle of its range, a sensor rests near the diagonal however it is turned."""
    rests = np.concatenate([each.rests for each in gravities])
    if not len(rests) or min(each.lowest for each in gravities) < 0:
        return False
    level = float(np.median(magnitude(rests)))
    scales = [counts_per_g] if counts_per_g else [PER_G["g"], PER_G["m/s2"]]
    is_one_g = any(abs(level / per_g - 1) < (0.4 if counts_per_g else 0.04) for per_g in scales)
    return not is_one_g and bool((rests.sum(axis=1) / math.sqrt(3) / magnitude(rests) > _TURNED).all())


def _turns(rests: np.ndarray) -> bool:
    directions = rests / magnitude(rests)[:, None]
    return bool(len(rests)) and (directions @ directions[0]).min() < _TURNED


def _uneven_levels(rests: np.ndarray) -> tuple[float, float] | None:
    """A low and a high level at rest, if they are far apart, in two orientations, and no wrong range explains them."""
    if len(rests) < 4:
        return None
    spared = max(len(rests) // 10, 1)
    ends = rests[np.argsort(magnitude(rests))[[spared, -1 - spared]]]
    low, high = magnitude(ends).tolist()
    is_range = any(abs(high / low / factor - 1) < 0.15 for factor in _WRONG_RANGES)
    return (low, high) if high > _UNEVEN * low and _turns(ends) and not is_range else None
