"""Giving each gyroscope's stream its placement and its unit, for all files at once."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from gafade.errors import InputError
from gafade.recordings.guessing.gyroscopes import STATE_THE_UNIT, inferred_unit, is_same_device
from gafade.recordings.guessing.placements import BODY_PARTS
from gafade.recordings.raw import Reading, Stream, rad_s_in
from gafade.recordings.sensors import gyroscope_of
from gafade.recordings.sets.files import Part

Key = TypeVar("Key", bound=Hashable)


def add_gyroscopes(
    sessions: Mapping[Key, list[Part]], gyroscopes: Mapping[Key, Sequence[Part]], reading: Reading
) -> None:
    """Add each recording's gyroscopes to its accelerometers, in rad/s and under their sensors' names."""
    by_placement: dict[str, list[tuple[Key, Part, Part]]] = {}
    for key, own in gyroscopes.items():
        for part in own:
            if beside := _accelerometer(part, len(own), sessions[key]):
                by_placement.setdefault(beside.placement, []).append((key, part, beside))
            else:
                where = f" of {part.placement!r}" * bool(sessions[key])
                reading.guess(f"the gyroscope{where} is passed over where it has no accelerometer beside it")
    for placement, found in by_placement.items():
        unit, name = reading.options.gyroscope_units, gyroscope_of(placement)
        is_wanted = reading.options.may_use(name)
        if is_wanted and not unit and (unstated := [each for each in found if not each[1].stated_unit]):
            if unstated[0][2].gravity_free_scale:
                raise InputError(
                    f"{unstated[0][1].file}: no gravity shows the gyroscope's unit. Give {STATE_THE_UNIT}."
                )
            inferred = inferred_unit(
                [(part.stream, beside.stream) for _, part, beside in unstated], unstated[0][1].file
            )
            reading.guess(f"{name} in {inferred}, inferred from how fast gravity turns (`gyroscope_units`)")
        else:
            inferred = "rad/s"
        for key, part, _ in found:
            values = part.stream.values * np.float32(rad_s_in(unit or part.stated_unit or inferred))
            sessions[key].append(replace(part, placement=name, stream=Stream(part.stream.time_s, values)))


def _accelerometer(gyroscope: Part, count: int, parts: Sequence[Part]) -> Part | None:
    """The one of the same name; or the only one, for an only gyroscope that does not name another part of the body."""
    if count == len(parts) == 1 and not BODY_PARTS & set(gyroscope.placement.split("_")):
        return parts[0]
    return next((part for part in parts if is_same_device(gyroscope.placement, part.placement)), None)
