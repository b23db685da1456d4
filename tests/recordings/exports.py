"""Simulated trials, written in the layouts of published files."""

import io
import zipfile

import numpy as np
import pandas as pd

G = 9.80665


def trial(is_fall=True, seed=0, rate_hz=50, seconds=6.0):
    """Time, gravity and the acceleration without it, in g. A fall turns by 90° and peaks at about 4 g."""
    rng, time_s = np.random.default_rng(seed), np.arange(round(seconds * rate_hz)) / rate_hz
    angle = is_fall * np.pi / 2 * np.clip((time_s - seconds / 2 + 0.4) / 0.4, 0, 1)
    gravity = np.column_stack([np.sin(angle), np.cos(angle), 0 * angle])
    moving = rng.normal(0, 0.02, gravity.shape)
    moving[len(time_s) // 2] += gravity[len(time_s) // 2] * (3 if is_fall else 1)
    return time_s, gravity, moving


def total(*arguments, **more):
    _, gravity, moving = trial(*arguments, **more)
    return gravity + moving


def running(level=1.56, seconds=12, rate_hz=50):
    """A swinging wrist: it never rests, and its mean is well above 1 g."""
    phase = 2 * np.pi * 2.7 * np.arange(seconds * rate_hz) / rate_hz
    return level * np.column_stack([0.7 + 0.45 * np.sin(phase), 0.7 + 0.5 * np.cos(phase), 0.2 * np.sin(2 * phase)])


def frame(xyz, names=("ax", "ay", "az"), rate_hz=50, **more):
    return pd.DataFrame({"time": np.arange(len(xyz)) / rate_hz, **dict(zip(names, xyz.T, strict=True)), **more})


def write(folder, files):
    """Write frames as CSV or xlsx, and text and bytes as they are."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if name.endswith(".xlsx") and hasattr(content, "to_excel"):
            content.to_excel(folder / name, index=False)
        else:
            (folder / name).write_bytes(as_bytes(content))
    return folder


def as_bytes(content):
    content = content.to_csv(index=False) if hasattr(content, "to_csv") else content
    return content.encode() if isinstance(content, str) else content


def zipped(files):
    with zipfile.ZipFile(whole := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, as_bytes(content))
    return whole.getvalue()


def bare(values, separator=",", end="\n"):
    return "".join(separator.join(f"{value:.10g}" for value in row) + end for row in values)


def phone_session(is_fall=True, seed=0, without=(), prefix=""):
    """The files of one session of a phone app, in which every instrument's columns are z, y and x."""
    time_s, gravity, moving = trial(is_fall, seed)
    signals = {
        "Accelerometer": G * moving,
        "AccelerometerUncalibrated": G * (gravity + moving) + 0.3,
        "TotalAcceleration": G * (gravity + moving),
        "Gravity": G * gravity,
        "Gyroscope": moving + np.array([0, 1, 0]),
        "Magnetometer": G * gravity[:, ::-1],
    }
    clock = {"time": 1_700_000_000 * 10**9 + (time_s * 1e9).round().astype(int), "seconds_elapsed": time_s}
    files = {name: pd.DataFrame(clock | dict(zip("zyx", xyz.T[::-1], strict=True))) for name, xyz in signals.items()}
    files |= {"Metadata": "version,device name,platform\n3,Phone,android\n", "Annotation": ""}
    return {f"{prefix}{name}.csv": content for name, content in files.items() if name not in without}


def assert_only_signal(data, expected, tolerance=1e-4):
    (recording,) = data.recordings
    (xyz,) = recording.signals.values()
    np.testing.assert_allclose(xyz, expected, atol=tolerance)
