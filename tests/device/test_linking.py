"""Blocks of floating-point samples, and two named detectors in one program. All samples are simulated."""

import subprocess

import numpy as np
import pytest
from firmware import in_counts
from native import STRICT, compile_in
from support import detector_of

from gafade.device import toolchain

MAIN = """
#include <stdio.h>
#include "waist.h"
#include "small.h"
static float samples[3 * SAMPLES];
static int16_t counts[3 * SAMPLES];
int main(void)
{
    static waist one;
    static small other;
    waist_alarm ones[WAIST_MOST_ALARMS(SAMPLES)];
    small_alarm others[2];
    size_t i, n;
    if (!fread(samples, sizeof samples, 1, stdin) || !fread(counts, sizeof counts, 1, stdin)) return 1;
    waist_init(&one);
    small_init(&other);
    n = waist_push_block(&one, samples, SAMPLES, ones, WAIST_MOST_ALARMS(SAMPLES));
    for (i = 0; i < n; i++) printf("%lu ", ones[i].sample);
    n = small_push_block(&other, counts, SAMPLES, others, 2);
    printf("%lu %lu %lu ", (unsigned long)n, (unsigned long)others[0].sample, (unsigned long)others[1].sample);
    waist_init(&one);
    printf("%lu", (unsigned long)waist_push_block(&one, samples, SAMPLES, NULL, 0));
    return 0;
}
"""


@pytest.fixture
def export(simulated, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(toolchain, "is_installed", lambda: False)
    detector = detector_of(simulated, ["waist.impact.max", "waist.event.turn_post"])
    detector.save(tmp_path / "detector.json")
    return detector, lambda *more: cli("export", tmp_path / "detector.json", "--out", tmp_path / "c", *more)


def test_two_named_detectors_link_into_one_program_and_take_blocks(export, simulated, tmp_path):
    (detector, command), folder = export, tmp_path / "c"
    assert command("--name", "waist")[0] == command("--name", "small", "--integer", "--counts-per-g", 1024)[0] == 0
    assert sorted(path.name for path in folder.glob("waist*")) == ["waist.c", "waist.h", "waist_example.c"]
    assert "fall_" not in "".join(path.read_text() for path in folder.iterdir())
    samples = np.concatenate([each.signals["waist"] for each in simulated.recordings])
    (folder / "main.c").write_text(MAIN)
    compile_in(folder, *STRICT, f"-DSAMPLES={len(samples)}", "main.c", "waist.c", "small.c", "-lm")
    integer = in_counts(detector, 1024, None)
    counts = integer.counts(samples)
    done = subprocess.run(folder / "a.out", input=samples.tobytes() + counts.tobytes(), capture_output=True, check=True)
    peaks, others = ([each.sample for each in own] for own in (detector.push(samples), integer.alarms(counts)))
    assert list(map(int, done.stdout.split())) == [*peaks, len(others), *others[:2], len(peaks)]
    compile_in(folder, *STRICT, "small_example.c", "small.c")


@pytest.mark.parametrize("name", ["2nd", "a b", "../up", "", "int", "detector", "math", "gf_total", "é", "a__b"])
def test_a_name_that_would_not_compile_is_refused(export, tmp_path, name):
    code, _, errors = export[1]("--name", name)
    assert (code, "--name" in errors, (tmp_path / "c").exists()) == (2, True, False)


@pytest.mark.parametrize("options", [[], ["--integer", "--counts-per-g", 256]])
def test_the_example_has_no_main_beside_an_arduino_sketch(export, tmp_path, options):
    export[1](*options)
    (tmp_path / "c" / "sketch.c").write_text("int main(void) { return 7; }\n")
    compile_in(tmp_path / "c", *STRICT, "-DARDUINO=10819", "example.c", "fall_detector.c", "sketch.c", "-lm")
    assert subprocess.run(tmp_path / "c" / "a.out").returncode == 7
