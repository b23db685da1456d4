"""Cycles, and what the export says of its parts. All samples are simulated."""

import re

import numpy as np
import pytest
from firmware import firmware_of
from native import STRICT, compile_in
from support import DEFAULT_TRIGGER, QUICK, untrained
from uno import needs_uno, serial_lines

import gafade
from gafade.activities.features import Window
from gafade.device import toolchain
from gafade.device.targets import running
from gafade.falls.problem import candidates
from gafade.falls.segmentation import find_events
from gafade.hardware.named import hardware_named
from gafade.models.linear import Linear
from gafade.recordings.sensors import ACCELEROMETER

UNO = hardware_named("lis3dh,atmega328p,225mAh")
# Timer 1 counts every 64th cycle of each call.
TIMED = """
#include <avr/io.h>
#include <avr/pgmspace.h>
#include <stdlib.h>
#include "NAME.h"
static const TYPE samples[] PROGMEM = {SAMPLES};
static void say(const char *text)
{
    for (; *text; UDR0 = (uint8_t)*text++) loop_until_bit_is_set(UCSR0A, UDRE0);
}
int main(void)
{
    static NAME state;
    static TYPE buffer[3 * 10];
    RESULT found;
    char text[12];
    unsigned at;
    UCSR0B = 1 << TXEN0;
    TCCR1B = 3;
    NAME_init(&state);
    for (at = 0; at < sizeof samples / sizeof *samples; at += 3 * 10) {
        memcpy_P(buffer, samples + at, sizeof buffer);
        TCNT1 = 0;
        NAME_push_block(&state, buffer, 10, &found, 1);
        say(ultoa(64ul * TCNT1, text, 10));
        say("\\n");
    }
    say("End\\n");
    for (;;) {}
}
"""


@pytest.mark.skipif(not toolchain.is_installed(), reason="needs the device extra")
@pytest.mark.parametrize(
    ("target", "body", "cycles"),
    [
        (
            "cortex-m0-cycles",
            r"push {r4, r5}\nldr r1, [sp]\nstr r1, [sp]\nmuls r1, r1\npop {r4, r5}",
            3 + 2 + 2 + 1 + 3,
        ),
        ("cortex-m4-cycles", r"ldr r1, [sp, #-4]\nstr r1, [sp, #-4]\nudiv r1, r0, r0\nldrd r1, r2, [sp, #-8]", 13),
        ("cortex-m4-cycles", r"vldr s0, [sp, #-4]\nvsqrt.f32 s1, s0\nvdiv.f32 s1, s0, s0\nvmul.f32 s1, s0, s0", 31),
        ("cortex-m4-cycles", r"vfma.f32 s1, s0, s0\nvmov r1, s1\nvpush {s2-s4}\nvpop {s2-s4}\nvabs.f32 s1, s0", 14),
        ("cortex-m4-cycles", r"vmul.f32 s1, s0, s0\nvadd.f32 s2, s3, s1\nvstr s2, [sp, #-4]\nvneg.f32 s1, s0", 7),
        ("cortex-m4-cycles", r"vneg.f32 s1, s0\nvmul.f32 s2, s1, s1\nvadd.f32 s3, s1, s0\nvcmp.f32 s3, #0", 5),
    ],
)
def test_cycles_are_counted_as_by_hand(target, body, cycles):
    loop = rf"movs r0, #10\n1: {body}\nsubs r0, #1\nbne 1b\nbx lr"
    machine = running({"main.c": f'__attribute__((naked)) void entry(void) {{ __asm__("{loop}"); }}\n'}, target)
    jump = 2 if "m4" in target else 1  # The call, and nine times round the loop.
    assert machine.run("entry") == 2 + 10 * (cycles + 2) + 10 * jump


def estimated_and_simulated(detector, samples, is_integer, cli, folder):
    """The export's cycles per sample and per event, and the cycles of each ten samples on an Uno."""
    detector.on(UNO).save(folder / "detector.json")
    out = cli("export", folder / "detector.json", "--out", folder, *["--integer"] * is_integer)[1]
    estimate = re.search(r"estimated ([\d,]+) cycles per sample and ([\d,]+) per", out).groups()
    name, result = ("fall", "alarm") if isinstance(detector, gafade.Detector) else ("activity", "prediction")
    values = np.rint(samples * UNO.counts_per_g).astype(int) if is_integer else samples.round(4)
    words = {"NAME": f"{name}_detector", "RESULT": f"{name}_{result}", "TYPE": "int16_t" if is_integer else "float"}
    words["SAMPLES"] = ",".join(map(str, values.ravel()))
    (folder / "main.c").write_text(re.sub("|".join(words), lambda word: words[word[0]], TIMED))
    compile_in(folder, "-Os", "-mmcu=atmega328p", "main.c", f"{name}_detector.c", "-lm", compiler="avr-gcc")
    return *(float(each.replace(",", "")) for each in estimate), np.array(serial_lines(folder / "a.out"), float)


@needs_uno
@pytest.mark.parametrize("is_integer", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_a_fall_detectors_cycles_are_within_a_fifth_of_an_unos(cli, tmp_path, monkeypatch, is_integer, seed):
    monkeypatch.setattr(toolchain, "is_installed", lambda: False)
    rng, rate_hz = np.random.default_rng(seed), (10, 25)[is_integer]
    names = rng.choice(candidates(["a"], "standard", DEFAULT_TRIGGER, rate_hz).features, 2 + 4 * seed, replace=False)
    falls = [
        each for each in gafade.simulate(2, ["waist"], repeats=1, rate_hz=rate_hz, seed=5).recordings if each.falls
    ]
    samples = np.concatenate([each.signals["waist"] for each in falls])[:1000].clip(-8, 8)
    samples = np.concatenate([samples[: len(samples) // 10 * 10], np.tile([0.02, 1, 0.03], (100, 1))])
    detector = untrained(sorted(names.tolist()), rate_hz)
    per_sample, per_event, cycles = estimated_and_simulated(detector, samples, is_integer, cli, tmp_path)
    events = len(find_events(np.float32(samples), DEFAULT_TRIGGER, rate_hz))
    assert per_sample == pytest.approx(np.median(cycles) / 10, rel=0.2)
    assert per_sample * len(samples) + per_event * events == pytest.approx(cycles.sum(), rel=0.2)
    assert per_event * events == pytest.approx(cycles.sum() - len(cycles) * np.median(cycles), rel=0.2)


@needs_uno
@pytest.mark.parametrize("is_integer", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_an_activity_detectors_cycles_are_within_a_fifth_of_an_unos(cli, tmp_path, monkeypatch, is_integer, seed):
    monkeypatch.setattr(toolchain, "is_installed", lambda: False)
    rng, window, size = np.random.default_rng(seed), Window(25.0, 60, 30), 3 + 9 * seed
    names = [f"a.{name}" for name in rng.choice(list(window.features(ACCELEROMETER)), size, replace=False)]
    weights = {"weights": rng.normal(size=(size, 6)), "intercept": rng.normal(size=6)}
    detector = gafade.ActivityDetector(window, names, list("abcdef"), Linear(np.zeros(size), np.ones(size), weights))
    per_sample, per_window, cycles = estimated_and_simulated(
        detector, firmware_of(detector).simulated_samples(9), is_integer, cli, tmp_path
    )
    assert 300 * per_sample + 9 * per_window == pytest.approx(cycles.sum(), rel=0.2)


def test_the_export_is_the_priced_code_with_its_sensors_settings(simulated, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(toolchain, "is_installed", lambda: False)
    (parts := tmp_path / "own.toml").write_text(
        '[sensor]\nname = "Odd */ ??/"\nbuffer_samples = 16\nranges_g = [4]\ncounts_per_g = [512]\n'
        '[sensor.modes.a]\nrates_hz = [25]\ncurrent_ua = [3]\nbandwidth = 0.4\nconditions = "/* \\\\ \\n#error"\n'
    )
    gafade.select(simulated, hardware=f"{parts},stm32l0,40mAh", outer="none", out=tmp_path / "run", **QUICK)
    parts.unlink()
    out = cli("export", tmp_path / "run", "--out", tmp_path)[1]
    header = (tmp_path / "fall_detector.h").read_text()
    for setting in ("rate: 25 Hz", "range: 4 g, at 512 counts per g", "bandwidth of 10 Hz", "read 16 samples"):
        assert (setting in out, setting in header) == (True, True)
    assert "#define FALL_DETECTOR_COUNTS_PER_G 512\n" in header
    assert "#define FALL_DETECTOR_BUFFER_SAMPLES 16\n" in header
    assert cli("export", tmp_path / "run", "--out", tmp_path / "float", "--no-integer")[0] == 0
    assert "const float *samples" in (tmp_path / "float" / "fall_detector.h").read_text()
    compile_in(tmp_path, *STRICT, "example.c", "fall_detector.c")
