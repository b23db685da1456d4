"""The unit of acceleration, inferred from the gravity of all the streams in a set."""

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from gafade.errors import InputError, require_choice
from gafade.recordings.guessing import physics
from gafade.recordings.guessing.gravity import INFERRED, PER_G, Evidence, Gravity
from gafade.recordings.raw import Reading
from gafade.recordings.scale import WRONG_SCALES

_POSSIBLE_G = (0.2, 4.5)
_MOVING_G = (0.5, 3.2)


def in_g(xyz: np.ndarray, scale: float) -> np.ndarray:
    """Samples as float32 in g, given their counts per g."""
    return (xyz if scale == 1 else xyz.astype(np.float64) / scale).astype(np.float32, copy=False)


def early_counts_per_g(start: Gravity, stated: str | None, reading: Reading) -> float:
    """What to divide a live stream by, from its own start alone. Where no unit fits, the nearest is taken."""
    nearest = min(INFERRED, key=lambda unit: abs(math.log(max(start.level, 1e-9) / PER_G[unit])))
    fitting = stated if stated and start.fits(stated) else start.unit
    return given_per_g(reading) or PER_G[fitting or stated or _likely_unit(start) or nearest]


def counts_per_g(streams: Sequence[Evidence], reading: Reading) -> list[float]:
    """What to divide each stream by.

    A stream whose own gravity fits a unit gets that unit, since a set may hold several devices. The others get the
    usual unit of their placement, unless that is impossible and another explains them.
    """
    given = given_per_g(reading)
    absent = lack_gravity(streams, [given] * len(streams), bool(given))
    usable = [each for each, lacks in zip(streams, absent, strict=True) if not lacks]
    if not usable:
        raise InputError(
            f"{streams[0].name}: gravity seems to have been removed from these signals. It is needed here, so "
            "export the raw acceleration, or the orientation in the same table. If gravity is in a file of its own, "
            "give the folder, or list both files."
        )
    if not given and not any(each.gravity.is_included or each.stated for each in usable):
        raise InputError(
            f"{usable[0].name}: does not rest long enough to show its unit, or whether it includes gravity. "
            "If it does include gravity, give `units`, or `counts_per_g` for raw counts."
        )
    groups: dict[tuple[str, str | None], list[Evidence]] = {}
    for each in usable:
        groups.setdefault((each.placement, each.stated), []).append(each)
    for group in groups.values():
        physics.check_placement(group, reading)
    if given:
        return [given] * len(streams)
    usual = {key: _usual_unit(group, usable) for key, group in groups.items()}
    physics.check_mg([each for each in usable if not each.stated], reading)
    units = [_own_unit(each.gravity, usual.get((each.placement, each.stated), each.stated or "g")) for each in streams]
    for unit, stated in dict.fromkeys((unit, each.stated) for unit, each in zip(units, streams, strict=True)):
        reading.guess(
            f"acceleration in {unit}, inferred from {'the header' if unit == stated else 'gravity'} (`units`)"
        )
    return [PER_G[unit] for unit in units]


def lack_gravity(streams: Sequence[Evidence], scales: Sequence[float | None], is_given: bool) -> list[bool]:
    """From which streams gravity was removed. One that does not show it is judged by the others of its placement."""
    per_g = [scale or PER_G[each.stated or "g"] for each, scale in zip(streams, scales, strict=True)]
    gravities = [each.gravity.given_benefit() if is_given else each.gravity for each in streams]
    verdicts = [
        False if each.is_absent(scale) else each.is_included for each, scale in zip(gravities, per_g, strict=True)
    ]
    counts: dict[str, Counter[bool | None]] = {}
    for each, verdict in zip(streams, verdicts, strict=True):
        counts.setdefault(each.placement, Counter())[verdict] += 1
    found = []
    for each, scale, verdict in zip(streams, per_g, verdicts, strict=True):
        sure, without, total = (own := counts[each.placement])[True], own[False], own.total()
        if sure >= without and sure:
            found.append(each.gravity.given_benefit().is_absent(scale))
        elif sure < total / 10 and without > total / 3:  # The few that seem to have it do so by chance.
            found.append(True)
        else:
            found.append(verdict is False or (verdict is None and sure > 0))
    return found


def _usual_unit(group: Sequence[Evidence], everything: Sequence[Evidence]) -> str:
    """The unit of the streams that share a placement and a header."""
    stated, name, gravities = group[0].stated, group[0].name, [each.gravity for each in group]
    still = [each for each in gravities if each.is_still]
    level, voted = float(np.median([each.level for each in still or gravities])), _vote(still or gravities)
    others = [each.gravity for each in everything if (each.placement, each.stated) != (group[0].placement, stated)]
    if stated and voted and abs(PER_G[voted] / PER_G[stated] - 1) > 0.1:
        agree = all(each.gravity.unit in (voted, None) for each in everything)
        fix = f"Perhaps give `units={voted!r}`." if agree else "Other streams have other units, so correct the header."
        raise InputError(f"{name}: its header says {stated}, but it reads {level:.4g} at rest. {fix}")
    typical = min(still or gravities, key=lambda each: abs(each.level - level))
    elsewhere = _vote(others)
    if elsewhere and not _POSSIBLE_G[0] <= level / PER_G[elsewhere] <= _POSSIBLE_G[1]:
        elsewhere = None
    fitting = Counter(each.unit for each in gravities if each.unit).most_common(1)
    if unit := stated or voted or elsewhere or _likely_unit(typical) or (not still and fitting and fitting[0][0]):
        return unit
    raise InputError(f"{name}: reads {level:.4g}{' at rest' * bool(still)}, {_advice(level, still, everything)}")


def _advice(level: float, still: Sequence[Gravity], everything: Sequence[Evidence]) -> str:
    """A scale applies to every stream, so one is named only if it is right for all of them."""
    cause = "which is not 1 g in g, mg or m/s²."
    if any(each.gravity.unit and each.gravity.is_still for each in everything):
        return f"{cause} Other streams are in one of those, so convert this one, or leave it out with `placements`."
    scale = 2.0 ** round(math.log2(level))
    levels = [each.gravity.level / scale for each in everything if each.gravity.is_still]
    if still and scale >= 16 and np.mean(np.abs(np.subtract(levels, 1)) < 0.12) >= 0.9:
        return f"{cause} For raw counts give the scale, probably `counts_per_g={scale:g}`. Otherwise give `units`."
    return f"{cause} Give `units`, or for raw counts the scale from the sensor's data sheet with `counts_per_g`."


def _vote(gravities: Sequence[Gravity]) -> str | None:
    """The most common unit, if at least half of the streams fit one."""
    votes = Counter(each.unit for each in gravities if each.unit)
    return votes.most_common(1)[0][0] if votes and 2 * votes.total() >= len(gravities) else None


def _own_unit(gravity: Gravity, usual: str) -> str:
    if _POSSIBLE_G[0] <= gravity.level / PER_G[usual] <= _POSSIBLE_G[1] or gravity.is_absent():
        return usual
    return gravity.unit or _likely_unit(gravity) or usual


def _likely_unit(gravity: Gravity) -> str | None:
    """The unit of a stream that does not read 1 g, because it never rests or because its range setting is wrong.

    mg and whole numbers are left out, because 250 mg (a wrong range) looks the same as 256 counts per g.
    """
    for unit in ("g", "m/s2"):
        level_g = gravity.level / PER_G[unit]
        if any(abs(level_g / scale - 1) < 0.08 for scale in WRONG_SCALES):
            return unit
        if gravity.share < 0.99 and not gravity.is_integer and _MOVING_G[0] <= level_g <= _MOVING_G[1]:
            return unit
    return None


def given_per_g(reading: Reading) -> float | None:
    """The scale that the user stated."""
    units, scale = reading.options.units, reading.options.counts_per_g
    if scale is not None and (units or not 0 < scale < math.inf):
        raise InputError("`counts_per_g` takes a number above 0, and cannot be combined with `units`.")
    if not units:
        return scale
    unit = re.sub(r"m(/s\^2|/s²|s2|ps2|/s/s)$", "m/s2", units.lower())
    require_choice("`units`", unit, PER_G)
    return PER_G[unit]
