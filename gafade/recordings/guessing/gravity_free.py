"""Acceleration from which gravity was removed. Nothing in it is known to be 1 g, so its unit cannot be inferred."""

from collections.abc import Sequence

from gafade.errors import InputError
from gafade.recordings.guessing.gravity import PER_G, Evidence
from gafade.recordings.guessing.units import given_per_g, lack_gravity
from gafade.recordings.raw import Reading

_USUAL_UNIT = "m/s2"  # That of Android, and of most apps and of sensors that fuse their own signals.
_MOST_G = 4  # No body keeps up more than this for seconds on end.


def is_gravity_free(streams: Sequence[Evidence], reading: Reading) -> bool:
    """Whether a set is read as free of gravity: a detector asks for that, or the task allows it and the set shows it.

    A sensor's offset at rest may look like a little gravity, and a few moving streams read 1 g by chance.
    """
    options = reading.options
    if options.gravity_free_scale or options.labelling.needs_gravity:
        return bool(options.gravity_free_scale)
    given = given_per_g(reading)
    lacking = sum(lack_gravity(streams, [given] * len(streams), bool(given)))
    holding = sum(_reads_one_g(stream, reading) for stream in streams)
    return lacking == len(streams) or (lacking > len(streams) / 3 and holding < len(streams) / 10)


def _reads_one_g(stream: Evidence, reading: Reading) -> bool:
    gravity, per_g = stream.gravity, given_per_g(reading) or (stream.stated and PER_G[stream.stated])
    return bool(gravity.is_included and (gravity.is_near(per_g) if per_g else gravity.unit))


def free_scales(streams: Sequence[Evidence], reading: Reading) -> list[float]:
    """What to divide each stream by: what the user or its header states, or else what the detector was trained on."""
    options, scales = reading.options, []
    for stream in streams:
        if stream.gravity.is_still and _reads_one_g(stream, reading):
            wanted = "the detector was trained without" if options.gravity_free_scale else "the other files lack"
            raise InputError(
                f"{stream.name}: includes gravity, which {wanted}. Give the acceleration without gravity, as its own "
                "file or with `columns`."
            )
        stated = given_per_g(reading) or (PER_G[stream.stated] if stream.stated else None)
        scale = stated or options.gravity_free_scale or PER_G[_USUAL_UNIT]
        if not stated and stream.gravity.typical / scale > _MOST_G:
            raise InputError(
                f"{stream.name}: has no gravity to show its unit, and typically reads {stream.gravity.typical:.4g}. "
                "Give `units`, or `counts_per_g` for raw counts."
            )
        if not stated:
            unit = "that of the training files" if options.gravity_free_scale else _USUAL_UNIT
            reading.guess(f"no gravity shows the unit of acceleration, so it is taken to be {unit} (`units`)")
        scales.append(scale)
    return scales
