"""From recordings to the trials of one test."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gafade.clinic import balance, sit_to_stand, tug
from gafade.clinic.motion import RATE_HZ, Motion, angles_from
from gafade.clinic.phases import NotFound, Phase, Trial, runs_of
from gafade.clinic.plates import read_stances
from gafade.errors import InputError, listing, require_choice
from gafade.recordings.load import read_dataset
from gafade.recordings.model import Dataset, Recording
from gafade.recordings.quality import magnitude
from gafade.recordings.raw import Reading, ReadOptions
from gafade.recordings.sensors import gyroscope_of, instrument_of

# Each test's name, and the start of its columns' names.
TESTS = {"tug": "tug", "sit-to-stand": "sts", "balance": "balance"}
_LONGEST_HELD_S = 0.4
_MOVING_RAD_S = 0.2


def trials_of(data: Any, test: str, options: ReadOptions, progress: bool) -> tuple[list[Trial], list[str]]:
    """Every recording's trial, those without a test included, and what was guessed. No label is read."""
    require_choice("`test`", test, TESTS)
    options = replace(options, labelled=False)
    if test == "balance":
        stances, unread = read_stances(data, reading := Reading(options))
        trials = [_of_plate(each) for each in stances if options.wants(each.subject)]
        if stances and not trials:
            raise options.no_subject_error("The data", sorted({each.subject for each in stances}))
        return [*trials, *(Trial("", name, why_not=why) for name, why in unread.items())], list(reading.guesses)
    if len(options.placements) > 1:
        raise InputError("A mobility test uses one placement. Give `placements` one name.")
    rate: dict[str, Any] = {"rate_hz" if isinstance(data, Dataset) else "detector_rate_hz": RATE_HZ}
    dataset = read_dataset(data, replace(options, gyroscope=True, **rate), progress)
    places = [
        name
        for name in dataset.placements
        if instrument_of(name).is_accelerometer and gyroscope_of(name) in dataset.placements
    ]
    guesses = [*dataset.guesses, *[f"placement: {places[0]}, of {listing(places)} (`placements`)"] * bool(places[1:])]
    return [*(_of_worn(each, places[0], test) for each in dataset.recordings), *_unread(dataset)], guesses


def _unread(dataset: Dataset) -> Iterator[Trial]:
    details = {fault.recording: fault.detail.removeprefix("left out: ") for fault in dataset.faults}
    return (
        Trial("", name, why_not=f"{cause}: {details.get(name, '')}".strip(": "))
        for name, (cause, *_) in dataset.left_out.items()
    )


def _of_worn(recording: Recording, placement: str, test: str) -> Trial:
    trial = Trial(recording.subject, recording.name)
    if lacking := [name for name in (placement, gyroscope_of(placement)) if name not in recording.signals]:
        return replace(trial, why_not=f"it has no {listing(lacking)}")
    motion = Motion(recording.signals[placement], recording.signals[gyroscope_of(placement)])
    time_s = np.arange(len(motion)) / RATE_HZ
    for at, seconds in recording.skips:
        time_s[at:] += seconds
    curves = {"tilt from the start (°)": np.degrees(angles_from(motion.up, motion.up[0]))}
    if test == "tug":
        curves["heading (°)"] = np.degrees(motion.heading)
    else:
        curves["vertical velocity (cm/s)"] = 100 * motion.vertical_velocity
    curves["acceleration (0.01 g)"] = 100 * magnitude(motion.xyz)
    trial = replace(trial, time_s=time_s, curves=curves)
    method = tug if test == "tug" else sit_to_stand
    try:
        phases = method.phases_of(motion)
        _require_unbroken(motion, recording, phases)
    except NotFound as why:
        return replace(trial, why_not=str(why))
    before_s = time_s[phases[0].start] - phases[0].start / RATE_HZ
    measures = {
        name: value + before_s * name.endswith("_at_s") for name, value in method.measures_of(motion, phases).items()
    }
    return replace(trial, phases=phases, measures=measures)


def _require_unbroken(motion: Motion, recording: Recording, phases: tuple[Phase, ...]) -> None:
    """A reader holds the last sample through a gap. Within the test, such samples would be made up."""
    start, stop = phases[0].start, phases[-1].stop
    xyz_held, rates_held = (
        np.abs(np.diff(own[start:stop], axis=0)).max(axis=1) < 1e-6 for own in (motion.xyz, motion.raw_rates)
    )
    # At rest, a coarse sensor may truly repeat its values.
    is_held = (xyz_held | rates_held) & (motion.speed[start + 1 : stop] > _MOVING_RAD_S)
    longest = max((end - first for first, end in runs_of(is_held)), default=0)
    if longest > _LONGEST_HELD_S * RATE_HZ or any(start < at < stop for at, _ in recording.skips):
        raise NotFound("its samples have a gap during the test")


def _of_plate(stance: balance.Stance) -> Trial:
    curves = {f"centre of pressure, {letter} (cm)": own for letter, own in zip("xy", stance.xy_cm.T, strict=True)}
    trial = Trial(stance.subject, stance.name, stance.time_s, curves)
    try:
        kept = balance.standing(stance)
    except NotFound as why:
        return replace(trial, why_not=str(why))
    phase = Phase("stance", int(kept[0]), int(kept[-1]) + 1)
    return replace(trial, phases=(phase,), measures=balance.measures_of(stance.part(kept)))
