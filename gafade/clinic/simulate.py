"""Simulated mobility tests. A rigid body leans, turns and bounces; no real person is that simple."""

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from gafade.clinic.motion import GRAVITY_M_S2
from gafade.clinic.trials import TESTS
from gafade.errors import InputError, require_choice

RATE_HZ = 100
_RISE_M = 0.38
_LEAN, _SEATED_THIGH = np.radians(35), np.radians(-80)


def simulate_mobility(test: str, subjects: int = 12, *, seed: int = 0) -> pd.DataFrame:
    """Simulated samples of one test for each subject, in long form, as `mobility` takes them.

    Subjects range from brisk to frail, and are the same people in every test of one seed. The column `fell` is a
    simulated label that goes with frailty. A worn sensor is on the trunk, turned at random.
    """
    require_choice("`test`", test, TESTS)
    if subjects < 1:
        raise InputError(f"`subjects` must be at least 1, not {subjects}.")
    frames = []
    for number in range(subjects):
        person, rng = np.random.default_rng([seed, number]), np.random.default_rng([seed, number, len(test)])
        frailty = person.uniform()
        fell, pace = frailty + person.normal(0, 0.15) > 0.55, 1 + 1.3 * np.clip(frailty + rng.normal(0, 0.1), 0, 1)
        if test == "balance":
            frame = _stance(pace, rng)
        else:
            frame = (timed_up_and_go if test == "tug" else chair_rises)(pace, rng)[0]
        name = f"sim{number + 1:02}"
        frames.append(frame.assign(subject=name, recording=f"{name}-{test}", fell=fell))
    return pd.concat(frames, ignore_index=True)


def timed_up_and_go(
    pace: float, rng: np.random.Generator, on_thigh: bool = False, pause_s: float = 0.0
) -> tuple[pd.DataFrame, np.ndarray]:
    """The samples, and the times of the seven ends of the phases. A `pace` of 2 takes twice as long as one of 1.

    The person stands still for `pause_s` after standing up, and before sitting down.
    """
    lengths_s = pace * np.array([1.2, 2.5, 1.3, 2.4, 1.1, 1.4]) * rng.uniform(0.9, 1.1, 6)
    at = rng.uniform(1, 3) + np.cumsum([0, *(lengths_s + pause_s * np.array([0, 1, 0, 0, 0, 1]))])
    time_s = np.arange(round((at[-1] + 2) * RATE_HZ)) / RATE_HZ
    rise, sit = _ramp(time_s, at[0], at[1]), _ramp(time_s, at[5] + pause_s, at[6])
    turns = rng.choice([-np.pi, np.pi], 2) @ [_ramp(time_s, at[2], at[3]), _ramp(time_s, at[4], at[5])]
    walking = _ramp(time_s, at[1] + pause_s - 0.2, at[1] + pause_s + 0.3) - _ramp(time_s, at[5] - 0.3, at[5] + 0.2)
    step = 2 * np.pi * 1.9 / pace**0.4 * time_s
    pitch = _pitch(rise, sit, on_thigh) + walking * (0.3 * np.sin(step / 2) if on_thigh else 0.04 * np.sin(step))
    height = _RISE_M * (rise - sit) + walking * 0.018 / pace * np.sin(step)
    return _sensed(time_s, turns + walking * 0.08 * np.sin(step / 2), pitch, height, rng), at


def chair_rises(pace: float, rng: np.random.Generator, on_thigh: bool = False) -> tuple[pd.DataFrame, np.ndarray]:
    """The samples, and the start and the stop of each rise, shape (rises, 2). The last one ends within 30 s."""
    time_s, rises, start_s = np.arange(38 * RATE_HZ) / RATE_HZ, [], 2.0
    pitch, height = np.full(len(time_s), _SEATED_THIGH * on_thigh), np.zeros(len(time_s))
    while start_s + (parts_s := pace * np.array([0.85, 0.1, 0.9, 0.15]) * rng.uniform(0.9, 1.1, 4))[0] < 31.5:
        at = start_s + np.cumsum([0, *parts_s])
        rise, sit = _ramp(time_s, at[0], at[1]), _ramp(time_s, at[2], at[3])
        pitch, height = pitch + _pitch(rise, sit, on_thigh) - _SEATED_THIGH * on_thigh, height + _RISE_M * (rise - sit)
        rises.append(at[:2])
        start_s = at[-1]
    return _sensed(time_s, 0 * time_s, pitch, height, rng), np.array(rises)


def _ramp(time_s: np.ndarray, start_s: float, stop_s: float) -> np.ndarray:
    """From 0 to 1, with half a cosine."""
    return (1 - np.cos(np.pi * np.clip((time_s - start_s) / (stop_s - start_s), 0, 1))) / 2


def _pitch(rise: np.ndarray, sit: np.ndarray, on_thigh: bool) -> np.ndarray:
    return _SEATED_THIGH * (1 - rise + sit) if on_thigh else _LEAN * (np.sin(np.pi * rise) + np.sin(np.pi * sit))


def _sensed(
    time_s: np.ndarray, heading: np.ndarray, pitch: np.ndarray, height: np.ndarray, rng: np.random.Generator
) -> pd.DataFrame:
    pose = Rotation.from_euler("ZY", np.column_stack([heading, pitch])) * Rotation.from_quat(rng.normal(size=4))
    upwards = 1 + np.gradient(np.gradient(gaussian_filter1d(height, 3), time_s), time_s) / GRAVITY_M_S2
    xyz = pose.inv().apply(np.outer(upwards, [0, 0, 1])) + rng.normal(0, 0.01, (len(time_s), 3))
    rates = (pose[:-1].inv() * pose[1:]).as_rotvec() * RATE_HZ
    rates = np.vstack([rates, rates[-1]]) + rng.normal(0, 0.01, (len(time_s), 3)) + rng.normal(0, 0.01, 3)
    names = [*(f"acc_{axis} (g)" for axis in "xyz"), *(f"gyro_{axis} (rad/s)" for axis in "xyz")]
    return pd.DataFrame(np.column_stack([time_s, xyz, rates]), columns=["time (s)", *names])


def _stance(pace: float, rng: np.random.Generator) -> pd.DataFrame:
    noise = rng.normal(size=(30 * RATE_HZ, 2))
    sway = pace * (4 * gaussian_filter1d(noise, 120, axis=0) + gaussian_filter1d(noise, 15, axis=0) / 2)
    return pd.DataFrame({"time (s)": np.arange(len(sway)) / RATE_HZ, "COPx (cm)": sway[:, 0], "COPy (cm)": sway[:, 1]})
