"""What the exported C does with values that no sensor reads, and when its counter wraps."""

import subprocess

import numpy as np
import pandas as pd
import pytest
from firmware import c_sources
from native import STRICT, compile_in
from support import detector_of

from gafade.device.templates import write_sources

MAIN = """
#include <stdio.h>
#include <stdlib.h>
#include "fall_detector.h"
int main(int count, char **words)
{
    static fall_detector detector;
    float sample[FALL_DETECTOR_CHANNELS];
    fall_alarm alarm;
    fall_detector_init(&detector);
    if (count > 1) detector.seen -= strtoul(words[1], NULL, 10);
    while (fread(sample, sizeof sample, 1, stdin))
        if (fall_detector_push(&detector, sample, &alarm)) printf("%ld ", (long)alarm.sample);
    printf("%lu", fall_detector_invalid_samples(&detector));
    return 0;
}
"""


@pytest.fixture(scope="module", params=["-O2", "-ffast-math"])
def exported(request, simulated, tmp_path_factory):
    folder = tmp_path_factory.mktemp("c")
    detector = detector_of(simulated, ["waist.impact.max", "waist.event.turn_post", "wrist.pre.x_std"])
    write_sources(c_sources(detector), folder, overwrite=False)
    (folder / "main.c").write_text(MAIN)
    compile_in(folder, *STRICT, "-O2", request.param, "main.c", "fall_detector.c", "-lm")

    def call(samples, *words):
        done = subprocess.run([folder / "a.out", *words], input=samples.tobytes(), capture_output=True, check=True)
        *alarms, invalid = map(int, done.stdout.split())
        return alarms, invalid

    return detector, np.concatenate([each.samples(detector.placements) for each in simulated.recordings[:15]]), call


@pytest.mark.parametrize("value", [np.nan, -np.inf, 1e30, 1024])
def test_an_invalid_value_is_replaced_by_the_last_valid_one_and_counted(exported, value):
    detector, samples, call = exported
    peaks, invalid = call(samples)
    assert (len(peaks) > 3, invalid) == (True, 0)
    is_bad = np.random.default_rng(0).random(samples.shape) < 0.003
    is_bad[0, 1] = True
    is_bad[np.add(peaks, 10), np.arange(len(peaks)) % 6] = True
    held = pd.DataFrame(np.where(is_bad, np.nan, samples)).ffill().fillna(0).to_numpy()
    detector.reset()
    expected = [alarm.sample for alarm in detector.push(held)]
    assert call(np.where(is_bad, np.float32(value), samples)) == (expected, is_bad.any(axis=1).sum())
    assert len(expected) == len(peaks)


def test_the_wrap_of_the_counter_changes_only_the_numbers(exported):
    _, samples, call = exported
    peaks = call(samples)[0]
    assert call(samples, str(peaks[1] + 5))[0] == [peak - peaks[1] - 5 for peak in peaks]
