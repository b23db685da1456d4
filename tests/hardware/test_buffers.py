"""The exported code on the bytes of each sensor's buffer. All samples are simulated.

The bytes are written as each part's document describes them, and not from the layouts that gafade ships.
"""

import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from native import SANITIZERS, STRICT, compile_in
from support import FIXTURES, QUICK

import gafade
from gafade import InputError
from gafade.activities.features import Window
from gafade.falls.segmentation import Trigger, find_events
from gafade.features.extract import Extractor
from gafade.hardware.named import hardware_named, shipped
from gafade.models.linear import Linear
from gafade.recordings.sensors import GYROSCOPE, channel_slices


def low_byte_first(acceleration, turning=None):
    return acceleration.astype("<i2").tobytes()


def of_adxl362(acceleration, turning=None):
    """Data sheet, table 20: bits 15 and 14 name the axis, and bits 13 and 12 repeat the sign."""
    return ((acceleration & 0x3FFF) | (np.arange(3) << 14)).astype("<u2").tobytes()


def of_bmi270(acceleration, turning=None):
    """Data sheet, 4.7.1: a header, then the gyroscope, then the accelerometer."""
    if turning is None:
        return b"\x84" + low_byte_first(acceleration)
    return b"\x8c" + low_byte_first(turning) + low_byte_first(acceleration)


def of_lsm6ds3(acceleration, turning=None):
    """AN4650, section 8: the gyroscope's data set comes first."""
    return (b"" if turning is None else low_byte_first(turning)) + low_byte_first(acceleration)


def of_mpu6050(acceleration, turning=None):
    """Register 116: in the order of the registers, with the high byte first."""
    return (acceleration if turning is None else np.append(acceleration, turning)).astype(">i2").tobytes()


# The writer, a rate, the counts per g at ±8 g, and the counts per deg/s at ±2,000.
DOCUMENTS = {
    "lis2dw12": (low_byte_first, 25, 4 / 0.000976, None),
    "lis3dh": (low_byte_first, 25, 64 / 0.016, None),
    "adxl362": (of_adxl362, 25, 235, None),
    "adxl345": (low_byte_first, 25, 256, None),
    "bmi270": (of_bmi270, 25, 4096, 16.384),
    "lsm6ds3": (of_lsm6ds3, 26, 1 / 0.000244, 1 / 0.07),
    "mpu6050": (of_mpu6050, 25, 4096, 16.4),
}
CASES = [(name, False) for name in DOCUMENTS] + [(name, True) for name, figures in DOCUMENTS.items() if figures[3]]
# Each read is two bytes of its length, and then for each placement so many bytes.
MAIN = """
#include <stdio.h>
#include "NAME_detector.c"
int main(void)
{
    static NAME_detector state;
    static uint8_t bytes[2][1024];
    RESULT found[64];
    uint16_t n;
    size_t count, at;
    NAME_detector_init(&state);
    while (fread(&n, 2, 1, stdin)) {
        if (fread(bytes[0], 1, n, stdin) != n) return 1;
#if PLACEMENTS == 1
        count = NAME_detector_push_bytes(&state, bytes[0], n, found, 64);
#else
        const uint8_t *const buffers[] = {bytes[0], bytes[1]};
        const size_t sizes[] = {n, fread(bytes[1], 1, n / 2, stdin)};
        count = NAME_detector_push_bytes(&state, buffers, sizes, found, 64);
#endif
        for (at = 0; at < count; at++) printf("%ld\\n", (long)found[at].FIELD);
    }
    return 0;
}
"""


def counts_of(name, channels):
    """Simulated movement as a part's counts, in the order of a detector's sample, and the same in its units."""
    _, rate_hz, per_g, per_deg_s = DOCUMENTS[name]
    recordings = gafade.simulate(1, ["waist", "thigh", "wrist"], repeats=1, rate_hz=rate_hz).recordings
    samples = np.vstack([recording.samples(["waist", "thigh", "wrist"]) for recording in recordings])[:, :channels]
    per_unit = np.array([per_g] * 3 + [np.degrees(per_deg_s or 1)] * 3 + [per_g] * 3)[:channels]
    counts = np.rint(samples.clip(-7.9, 7.9) * per_unit).astype(np.int64)
    return counts, (counts / per_unit).astype(np.float32)


def fall_detector(name, samples):
    """It raises an alarm for about half of the events, and every channel counts."""
    sensors, rate_hz = ["a", "a_gyroscope"][: samples.shape[1] // 3], DOCUMENTS[name][1]
    stages = Trigger(1.5).stages(rate_hz)
    features = [f"a.post.{axis}_mean" for axis in "xyz"]
    if len(sensors) > 1:
        turning = list(stages.features(GYROSCOPE))
        features += [f"a_gyroscope.{feature}" for feature in turning[:: len(turning) // 3]]
    peaks = find_events(samples[:, :3], Trigger(1.5), rate_hz)
    values = Extractor(features, stages).of_samples(stages.windows(samples, peaks), channel_slices(sensors))
    weights = {"weights": np.linspace(1, 2, len(features)), "intercept": 0.1}
    return gafade.Detector(sensors, rate_hz, Trigger(1.5), features, Linear(values.mean(0), values.std(0), weights))


def decisions(cli, folder, detector, hardware, reads, *options):
    """What the compiled export makes of some reads."""
    detector.on(hardware).save(folder / "detector.json")
    code, _, error = cli("export", folder / "detector.json", "--out", folder, "--overwrite", *options)
    assert code == 0, error
    is_for_falls = isinstance(detector, gafade.Detector)
    words = {"NAME": "fall", "RESULT": "fall_alarm", "FIELD": "sample"}
    if not is_for_falls:
        words = {"NAME": "activity", "RESULT": "activity_prediction", "FIELD": "label"}
    words["PLACEMENTS"] = f"{words['NAME'].upper()}_DETECTOR_PLACEMENTS"
    (folder / "main.c").write_text(re.sub("|".join(words), lambda word: words[word[0]], MAIN))
    compile_in(folder, *STRICT, "-Wconversion", *SANITIZERS, "main.c", "-lm")
    data = b"".join(len(first).to_bytes(2, "little") + first + b"".join(rest) for first, *rest in reads)
    done = subprocess.run([folder / "a.out"], input=data, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    return list(map(int, done.stdout.split()))


def in_reads(frames, size=23):
    return [(b"".join(frames[at : at + size]),) for at in range(0, len(frames), size)]


def parts(name, has_gyroscope=False):
    hardware = hardware_named(f"{name},nrf52840,225mAh")
    return hardware.with_gyroscope() if has_gyroscope else hardware


@pytest.fixture(autouse=True)
def _no_emulator(monkeypatch):
    monkeypatch.setattr("gafade.device.toolchain.is_installed", lambda: False)


def test_every_shipped_sensor_is_tested():
    assert set(DOCUMENTS) == set(shipped()["sensor"])


@pytest.mark.parametrize(("name", "has_gyroscope"), CASES)
def test_the_bytes_of_a_part_give_pythons_alarms(name, has_gyroscope, cli, tmp_path):
    counts, samples = counts_of(name, 6 if has_gyroscope else 3)
    detector, write = fall_detector(name, samples), DOCUMENTS[name][0]
    frames = [write(row[:3], row[3:] if has_gyroscope else None) for row in counts]
    expected = [alarm.sample for alarm in detector.push(samples)]
    assert len(expected) > 3
    for options in ([], ["--integer"]):
        assert decisions(cli, tmp_path, detector, parts(name, has_gyroscope), in_reads(frames), *options) == expected


@pytest.mark.parametrize("name", ["adxl362", "mpu6050"])
def test_a_read_may_end_within_a_sample(name, cli, tmp_path):
    counts, samples = counts_of(name, 3)
    detector, data = fall_detector(name, samples), b"".join(map(DOCUMENTS[name][0], counts))
    if name == "adxl362":  # The first read starts at a y, and a temperature follows the first sample.
        data = data[2:6] + data[:6] + b"\x10\xc0" + data[6:]
    reads = [(data[at : at + 71],) for at in range(0, len(data), 71)]
    assert decisions(cli, tmp_path, detector, parts(name), reads) == [alarm.sample for alarm in detector.push(samples)]


def test_the_other_frames_of_a_bmi270_are_passed_over(cli, tmp_path):
    counts, samples = counts_of("bmi270", 3)
    detector, frames = fall_detector("bmi270", samples), list(map(of_bmi270, counts))
    frames[5] = b"\x85" + frames[5][1:]  # With the tag of an interrupt.
    reads = [data for (data,) in in_reads(frames)]
    reads[0] = b"\x48\x84\x84\x84\x84" + b"\x40\x84" + reads[0] + b"\x44\x84\x84\x84" + b"\x80\x00" * 9
    reads[1] += reads[2][:4]  # A frame that is read in part comes again.
    found = decisions(cli, tmp_path, detector, parts("bmi270"), [(data,) for data in reads], "--integer")
    assert found == [alarm.sample for alarm in detector.push(samples)]


def test_two_placements_of_which_one_has_a_gyroscope_give_pythons_labels(cli, tmp_path):
    counts, samples = counts_of("lsm6ds3", 9)
    sensors, window = ["a", "a_gyroscope", "b"], Window(26.0, 26, 13)
    features = [f"{sensor}.window.{axis}_mean" for sensor in sensors for axis in "xyz"]
    weights = {"weights": np.random.default_rng(0).normal(size=(9, 4)), "intercept": np.zeros(4)}
    detector = gafade.ActivityDetector(window, features, "0123", Linear(samples.mean(0), samples.std(0), weights))
    first = in_reads([of_lsm6ds3(row[:3], row[3:6]) for row in counts])
    second = in_reads([of_lsm6ds3(row[6:]) for row in counts])
    reads = [(*of_a, *of_b) for of_a, of_b in zip(first, second, strict=True)]
    expected = [int(prediction.label) for prediction in detector.push(samples)]
    assert len(set(expected)) > 2
    assert decisions(cli, tmp_path, detector, parts("lsm6ds3", True), reads) == expected


OWN = """
processor = "stm32l0"
battery = "cr2032"
[sensor]
name = "Mine"
buffer_samples = 16
ranges_g = [8]
counts_per_g = [256]
modes.only = {rates_hz = [25], current_ua = [2]}
"""


def test_a_users_part_states_its_own_layout(cli, tmp_path):
    (path := tmp_path / "parts.toml").write_text(OWN + 'buffer = {byte_order = "big", value_bits = 13}')
    counts, samples = counts_of("adxl345", 3)
    detector, frames = fall_detector("adxl345", samples), [(row & 0x1FFF).astype(">u2").tobytes() for row in counts]
    found = decisions(cli, tmp_path, detector, hardware_named(str(path)), in_reads(frames))
    assert found == [alarm.sample for alarm in detector.push(samples)]

    path.write_text(OWN)
    detector.on(hardware_named(str(path))).save(tmp_path / "detector.json")
    cli("export", tmp_path / "detector.json", "--out", tmp_path, "--overwrite")
    header = (tmp_path / "fall_detector.h").read_text()
    assert ("push_bytes" in header, "states no layout" in header) == (False, True)


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ('byte_order = "middle"', "byte_order"),
        ("axis_tags = true", "axis_tags need at most 14 value_bits"),
        ('axis_tags = "yes"', "sensor.buffer.axis_tags must be true or false"),
        ("other_frames = [[0x40, 1]]", "need a header"),
        ("header = 0x84, other_frames = [0x40, 1]", "other_frames must be a list"),
        ("header = 0x85, header_mask = 0xFC", "no bit outside header_mask"),
    ],
)
def test_a_faulty_layout_is_named(layout, message, tmp_path):
    (path := tmp_path / "parts.toml").write_text(f"{OWN}buffer = {{{layout}}}")
    with pytest.raises(InputError, match=message):
        hardware_named(str(path))


@pytest.mark.parametrize(
    ("name", "has_gyroscope", "watermark", "most"),
    [
        ("lis2dw12", False, 28, 31),
        ("adxl362", False, 444, 511),
        ("bmi270", True, 1781, 2048),
        ("mpu6050", True, 888, 1024),
    ],
)
def test_a_watermark_is_in_the_parts_own_unit_and_leaves_room(name, has_gyroscope, watermark, most):
    hardware = parts(name, has_gyroscope)
    assert (
        hardware.sensor.buffer.watermark(hardware.buffer_samples(100, has_gyroscope), has_gyroscope) == watermark < most
    )


def test_a_run_and_a_copy_of_its_detector_give_the_same_code(simulated, cli, tmp_path):
    gafade.select(simulated, hardware="lis3dh,stm32l0,cr2032", rate_hz=25, outer="none", out=tmp_path / "run", **QUICK)
    (tmp_path / "copy.json").write_bytes((tmp_path / "run" / "detector.json").read_bytes())
    old = FIXTURES / "battery-v3"
    for number, sources in enumerate([(tmp_path / "run", tmp_path / "copy.json"), (old, old / "detector.json")]):
        texts = []
        for at, source in enumerate(sources):
            assert cli("export", source, "--out", tmp_path / f"{number}-{at}")[0] == 0
            texts.append([path.read_text() for path in sorted((tmp_path / f"{number}-{at}").iterdir())])
        assert texts[0] == texts[1]
        assert "_push_bytes" in texts[0][-1]
        assert number or "int16_t ring" in texts[0][-1]


def test_the_lsm6ds3_runs_at_twelve_and_a_half_and_still_takes_thirteen(simulated):
    hardware = parts("lsm6ds3")
    assert hardware.rates_hz[-1] == 12.5
    run = gafade.select(simulated, hardware="lsm6ds3,nrf52840,cr2032", rate_hz=13, outer="none", **QUICK)
    assert (run.detector.rate_hz, run.summary["chosen"]["devices"][0]["currents_ua"]["accelerometer"]) == (13, 24)


def test_unpacking_is_charged_as_reading_the_sensor():
    hardware = parts("lis2dw12")
    before, after = (replace(hardware, unpacking_cycles=cycles).currents_ua(25, False, 0) for cycles in (0, 20))
    assert after["bus"] - before["bus"] == pytest.approx(25 * 3 * 20 / 64e6 * 3300)
