"""Exported C, compiled for this machine so that tests can read every event's features and score."""

import ctypes
import shutil
import subprocess

import numpy as np
import pytest
from firmware import c_sources

from gafade.device.templates import write_sources

STRICT = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"]
_HARNESS = """
#include "fall_detector.c"
static fall_detector state;
void features_of(const float *samples, float *out)
{
    int i;
    fall_alarm alarm;
    fall_detector_init(&state);
    for (i = 0; i < 7; i++) fall_detector_push(&state, samples, &alarm); /* So that the ring wraps. */
    for (i = 0; i < GF_LENGTH; i++) fall_detector_push(&state, samples + i * FALL_DETECTOR_CHANNELS, &alarm);
    gf_features(&state, out);
}
int alarms_of(const float *samples, int n, long *out)
{
    int i, count = 0;
    fall_alarm alarm;
    fall_detector_init(&state);
    for (i = 0; i < n; i++)
        if (fall_detector_push(&state, samples + i * FALL_DETECTOR_CHANNELS, &alarm)) out[count++] = (long)alarm.sample;
    return count;
}
"""


def compile_in(folder, *arguments, compiler="gcc"):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    done = subprocess.run([compiler, *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


class Native:
    def __init__(self, detector, folder):
        write_sources(c_sources(detector), folder, overwrite=False)
        (folder / "harness.c").write_text(_HARNESS)
        compile_in(folder, *STRICT, "-O2", "-shared", "-fPIC", "harness.c", "-lm", "-o", "native.so")
        self._library, self._features = ctypes.CDLL(str(folder / "native.so")), len(detector.features)

    def features(self, window):
        samples, out = np.ascontiguousarray(window.T, np.float32), np.empty(self._features, np.float32)
        self._library.features_of(samples.ctypes, out.ctypes)
        return out

    def alarms(self, samples):
        samples, out = np.ascontiguousarray(samples, np.float32), np.empty(len(samples), ctypes.c_long)
        return out[: self._library.alarms_of(samples.ctypes, len(samples), out.ctypes)].tolist()


_INTEGER_MAIN = """
#include <stdio.h>
#include <stdlib.h>
#include "fall_detector.c"
/* Pushes blocks of changing sizes up to the argument. Prints each alarm, and with size 1 also its features. */
int main(int count, char **words)
{
    static fall_detector state;
    static int16_t block[64 * FALL_DETECTOR_CHANNELS];
    fall_alarm alarms[FALL_DETECTOR_MOST_ALARMS(64)];
    int32_t features[GF_FEATURES];
    const size_t most = (size_t)atoi(words[count - 1]);
    size_t n, raised, i, turn = 0;
    fall_detector_init(&state);
    while ((n = fread(block, sizeof block / 64, 1 + turn++ * 7 % most, stdin))) {
        raised = fall_detector_push_block(&state, block, n, alarms, FALL_DETECTOR_MOST_ALARMS(n));
        if (raised > FALL_DETECTOR_MOST_ALARMS(n)) return 1;
        for (i = 0; i < raised; i++)
            printf("\\n%lu %u", (unsigned long)alarms[i].sample, (unsigned)alarms[i].probability);
        if (raised && most == 1) {
            gf_features(&state, features);
            for (i = 0; i < GF_FEATURES; i++) printf(" %ld", (long)features[i]);
        }
    }
    return 0;
}
"""
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def integer_program(integer, folder):
    """Gives a function from counts and a largest block to the rows that the sanitized integer code prints."""
    write_sources(c_sources(integer) | {"main.c": _INTEGER_MAIN}, folder, overwrite=False)
    compile_in(folder, *STRICT, "-Wconversion", *SANITIZERS, "main.c")

    def rows(counts, most=1):
        data = np.ascontiguousarray(counts, np.int16).tobytes()
        done = subprocess.run([folder / "a.out", str(most)], input=data, capture_output=True)
        assert (done.returncode, done.stderr) == (0, b"")
        return [list(map(int, line.split())) for line in done.stdout.splitlines() if line]

    return rows


def hard_counts(rng, length, channels=3):
    """Stretches of full scale, zero, noise of every size, and a still sensor. Each has a peak, and so an event."""
    shape, parts = (2 * length, channels), []
    stretches = [np.full(shape, value) for value in (-32768, 32767, 0, 1, -1)]
    stretches += [
        rng.choice([-32768, 32767], shape),
        np.resize([[-32768], [32767]], (shape[0], 1)) + np.zeros(shape),
    ]
    stretches += [rng.integers(-(2**bits), 2**bits, shape) for bits in (1, 5, 9, 12, 15)]
    stretches += [rng.integers(-3000, 3000, channels) + rng.integers(-9, 9, shape) for _ in range(4)]
    for stretch in (*stretches, *(stretches[at] for at in rng.permutation(len(stretches)))):
        parts += [stretch[: rng.integers(length // 2, 2 * length)], np.full((1, channels), -32768)]
    return np.concatenate(parts).astype(np.int16)
