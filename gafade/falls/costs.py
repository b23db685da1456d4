"""The profile of a run on falls, and the simulated events that profiles are measured on."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from gafade.cost.cases import SEGMENT_LENGTHS, Case
from gafade.cost.host import host_profile
from gafade.cost.named import profile_named
from gafade.falls.features.catalogue import catalogue
from gafade.falls.segmentation import EventFinder, Stages, Trigger
from gafade.falls.simulate import simulate
from gafade.recordings.quality import magnitude
from gafade.recordings.sensors import INSTRUMENTS, Instrument
from gafade.task.profile import Profile


def profile_for(cost: str | None, feature_set: str, earlier: Profile | None = None) -> Profile:
    """The profile that `cost` names. A resumed run keeps its `earlier` measurements."""
    return profile_named(cost, partial(measure_host, feature_set), earlier)


def measure_host(feature_set: str) -> Profile:
    """Time a feature set and the state machine on this machine."""
    signal = np.concatenate([recording.signals["waist"] for recording in simulate(1, ["waist"]).recordings])
    return host_profile(cases_of(feature_set), signal, EventFinder(Trigger(), 50).push)


def cases_of(feature_set: str) -> Iterator[Case]:
    """A feature set on three equal stages of each length."""
    for length in SEGMENT_LENGTHS:
        stages = Stages(float(length), length, length, length)
        yield Case(
            [catalogue(feature_set, stages, instrument).values() for instrument in INSTRUMENTS], typical_events(stages)
        )


def typical_events(stages: Stages, instrument: Instrument | None = None) -> np.ndarray:
    """The strongest moments of 15 simulated recordings, as windows to measure on.

    The simulated acceleration is repeated to fill the instrument's channels; by default, those of the widest one.
    """
    signals = [r.signals["waist"] for r in simulate(1, ["waist"], repeats=1, rate_hz=stages.rate_hz).recordings]
    windows = np.concatenate([stages.windows(xyz, magnitude(xyz).argmax(axis=0, keepdims=True)) for xyz in signals])
    if instrument:
        width = instrument.width
    else:
        width = max(known.width for known in INSTRUMENTS)
    return windows.take(np.arange(width), axis=1, mode="wrap")
