"""The exported code on a simulated Arduino Uno, where int has 16 bits. All samples are simulated."""

import re

import numpy as np
import pytest
from firmware import c_sources, in_counts
from native import STRICT, compile_in, hard_counts
from support import DEFAULT_TRIGGER, detector_of, untrained
from uno import built_for_uno, needs_uno, serial_lines

from gafade.device import toolchain
from gafade.device.templates import write_sources
from gafade.falls.problem import candidates

pytestmark = needs_uno

MAIN = """
#include <avr/io.h>
#include <avr/pgmspace.h>
#include <stdlib.h>
#include "fall_detector.c"
static const int16_t counts[] PROGMEM = {COUNTS};
static void say(const char *text)
{
    for (; *text; UDR0 = (uint8_t)*text++) loop_until_bit_is_set(UCSR0A, UDRE0);
}
static void say_number(long value)
{
    char text[12];
    say(ltoa(value, text, 10));
    say("\\n");
}
int main(void)
{
    static fall_detector state;
    static int32_t features[GF_FEATURES];
    int16_t sample[3];
    fall_alarm alarm;
    unsigned at, i;
    UCSR0B = 1 << TXEN0;
    fall_detector_init(&state);
    for (at = 0; at < sizeof counts / sizeof *counts; at += 3) {
        memcpy_P(sample, counts + at, sizeof sample);
        if (!fall_detector_push(&state, sample, &alarm)) continue;
        gf_features(&state, features);
        say_number((long)alarm.sample);
        for (i = 0; i < GF_FEATURES; i++) say_number(features[i]);
    }
    say("End\\n");
    for (;;) {}
}
"""


@pytest.mark.parametrize(
    "options", [["--integer", "--counts-per-g", 2048, "--name", "belt"], []], ids=["integer", "float"]
)
def test_the_arduino_example_raises_the_hosts_alarms_on_an_uno(simulated, cli, tmp_path, monkeypatch, options):
    monkeypatch.setattr(toolchain, "is_installed", lambda: False)
    detector = detector_of(simulated, ["waist.event.crash_impact", "waist.post.y_mean", "waist.impact.max"])
    detector.save(tmp_path / "detector.json")
    library = tmp_path / "libraries" / "falls"
    assert cli("export", tmp_path / "detector.json", "--out", library, "--arduino", *options)[0] == 0
    rows = re.findall(r"\{ (.*) \}", (library / "examples" / "SimulatedFall" / "samples.h").read_text())
    samples = np.array([row.replace("f", "").split(",") for row in rows], float)
    alarms = in_counts(detector, 2048, None).alarms(samples.astype(np.int16)) if options else detector.push(samples)
    printed = [
        re.findall(r"sample (\d+), .*: ([\d.]+)", line)[0] for line in serial_lines(built_for_uno(library, tmp_path))
    ]
    assert [int(sample) for sample, _ in printed] == [each.sample for each in alarms] != []
    found = [float(probability) / (10_000 if options else 1) for _, probability in printed]
    assert found == pytest.approx([each.probability for each in alarms], abs=0 if options else 1e-3)


@pytest.mark.parametrize("part", range(2))
def test_every_feature_has_the_hosts_bits_on_extreme_input(tmp_path, part):
    names = candidates(["p"], "standard", DEFAULT_TRIGGER, 10, for_transfer=True).features[part::2]
    integer = in_counts(untrained(list(names), 10, intercept=1e9), 256, None)
    stages = integer.detector.stages
    counts = hard_counts(np.random.default_rng(part), stages.length)
    main = MAIN.replace("COUNTS", ",".join(map(str, counts.ravel())))
    write_sources(c_sources(integer) | {"main.c": main}, tmp_path, overwrite=False)
    compile_in(tmp_path, *STRICT[1:4], "-std=gnu99", "-Os", "-mmcu=atmega328p", "main.c", compiler="avr-gcc")
    peaks = np.array([each.sample for each in integer.alarms(counts)])
    expected = np.column_stack([peaks, integer.values(stages.windows(counts, peaks))])
    assert list(map(int, serial_lines(tmp_path / "a.out"))) == expected.ravel().tolist()
