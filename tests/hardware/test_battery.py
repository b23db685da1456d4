"""Selecting for battery life. All recordings are simulated."""

import json
import pickle
import shlex
from dataclasses import replace

import numpy as np
import pytest
from support import QUICK, bumps, dataset_of, long_frame, nested_of, recording_of, untrained

import gafade
from gafade.hardware.named import hardware_named
from gafade.recordings.resampled import at_rate
from gafade.report.page import repeat_command

PARTS = "lis3dh,nrf52840,225mAh"
BRIEF = {**QUICK, "outer": 2}


@pytest.fixture(scope="module")
def stored(simulated_file, tmp_path_factory):
    folder = tmp_path_factory.mktemp("battery") / "run"
    return gafade.select(simulated_file, hardware=PARTS, out=folder, **BRIEF), folder


def delivered(xyz, parts, rate_hz):
    dataset = dataset_of(recording_of(np.float32(xyz), rate_hz=200.0))
    return at_rate(dataset, rate_hz, hardware_named(f"{parts},nrf52840,225mAh")).recordings[0].signals["waist"]


def test_a_part_without_a_filter_gives_every_nth_sample_clipped_and_rounded():
    xyz = np.random.default_rng(0).normal(0, 2, (801, 3))
    step = 16 / 16393.4  # The LIS2DW12 has 12 bits in its low-power mode.
    expected = np.rint(xyz[::8] / step).clip(-2048, 2047) * step
    assert delivered(xyz, "lis2dw12:2g", 25) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("part", "cutoff_hz"), [("adxl362", 6.25), ("adxl345", 12.5)])
@pytest.mark.parametrize("hz", [1, 6.25, 11, 27])
def test_a_parts_filter_has_the_gain_of_its_bandwidth(part, cutoff_hz, hz):
    wave = np.sin(2 * np.pi * hz * np.arange(8001) / 200)[:, None] * np.ones(3)
    gain = np.sqrt(2) * delivered(wave, part, 25)[100:900].std()
    assert gain == pytest.approx((1 + (hz / cutoff_hz) ** 4) ** -0.5, abs=0.02)


def test_the_search_cannot_use_what_the_part_clips_away():
    def higher(signals, time_s, is_fall, rng):
        signals["waist"][:, 1] = np.where(np.abs(time_s - 3) < 0.2, 7 if is_fall else 4, 1)

    data, options = bumps(25, higher, subjects=4), {**BRIEF, "threshold_g": 1.6, "rate_hz": 25}
    wide, narrow = (gafade.select(data, hardware=f"lis3dh:{g}g,nrf52840,1Ah", **options) for g in (8, 2))
    assert wide.summary["held_out"]["f_score"] == 1
    assert narrow.summary["held_out"]["f_score"] < 0.8


def test_only_the_parts_rates_are_searched_and_the_cost_is_the_current(stored):
    run, chosen = stored[0], stored[0].summary["chosen"]
    assert {each["rate_hz"] for each in run.data["variants"]} == {10, 25}
    device = max(chosen["devices"], key=lambda each: each["current_ua"])
    assert chosen["current_ua"] == chosen["cost"] == pytest.approx(sum(device["currents_ua"].values()))
    assert chosen["battery_days"] == min(each["battery_days"] for each in chosen["devices"])
    assert device["currents_ua"]["accelerometer"] == {10: 4, 25: 6}[chosen["rate_hz"]]
    assert run.front.battery_days.tolist() == pytest.approx(225e3 / 24 / (run.front.current_ua + 0.2568), rel=1e-4)
    assert (chosen["needs_low_pass"], run.detector.low_pass) == ([], None)


def test_each_placement_has_its_own_battery(simulated):
    nested = nested_of(simulated, hardware=PARTS, rate_hz=25, threshold_g=1.6)
    price, last = nested.space.price, nested.problem.width - 1
    assert price([0, last]) == max(price([0]), price([last])) < price(range(last + 1))


def test_it_is_called_an_estimate_wherever_it_appears(stored, cli):
    run, folder = stored
    texts = [repr(run), cli("choose", folder)[1], (folder / "report.html").read_text(), json.dumps(run.summary)]
    texts += [plot(run).get_xlabel() for plot in (gafade.plot_front, gafade.plot_current)]
    assert all("estimate from data sheets" in " ".join(text.split()) for text in texts)
    assert "without the radio" in repr(run)
    widths = [bar.get_width() for bar in gafade.plot_current(run).patches]
    assert sum(widths) == pytest.approx(run.summary["chosen"]["current_ua"], rel=1e-4)


def test_a_limit_on_days_holds_in_the_search_and_in_a_later_choice(stored, simulated_file):
    run = gafade.load_run(stored[1])
    days = run.front.battery_days[run.front.rate_hz == 10].min() - 1
    assert run.choose(min_battery_days=days).summary["chosen"]["rate_hz"] == 10
    limited = gafade.select(simulated_file, hardware=PARTS, min_battery_days=days, **BRIEF)
    assert limited.front.battery_days.min() >= days
    with pytest.raises(gafade.InputError, match=r"meets `min_battery_days=3000`.*nearest") as refused:
        run.choose(min_battery_days=3000)
    nearest = refused.value.settings[-1].value
    assert run.choose(min_battery_days=nearest).summary["chosen"]["battery_days"] >= nearest


def test_the_printed_command_repeats_the_run(stored, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli(*shlex.split(repeat_command(stored[0], str(stored[1])))[1:], "--jobs", 1)[0] == 0
    assert (tmp_path / "again" / "front.csv").read_text() == (stored[1] / "front.csv").read_text()


def test_score_detect_and_daily_life_see_what_the_part_delivers(cli, tmp_path):
    def spike(signals, time_s, is_fall, rng):
        signals["waist"][:] = 0, 1, 0
        signals["waist"][600, 1] = 4  # One sample at 200 Hz, which any filter would flatten.

    unfiltered = "lis2dw12,nrf52840,225mAh"
    data, detector = bumps(200, spike, 1, 2), untrained(["waist.impact.max"], 25.0).on(hardware_named(unfiltered))
    data = replace(
        data,
        recordings=tuple(
            replace(each, signals=dict.fromkeys(("waist", "wrist"), each.signals["waist"])) for each in data.recordings
        ),
    )
    long_frame(data).drop(columns="label").to_csv(path := tmp_path / "spikes.csv", index=False)
    detector.model.parameters["intercept"] = 1e6
    detector.save(tmp_path / "detector.json")
    assert gafade.score(detector, data, progress=False)["tp"] == 1
    assert gafade.score(detector, path, progress=False)["false_alarms"] == 2
    assert len(cli("detect", tmp_path / "detector.json", path)[1].splitlines()) == 3
    nested = nested_of(
        gafade.simulate(3, ["waist"], repeats=1), daily=path, hardware=unfiltered, rate_hz=25, threshold_g=2
    )
    assert nested.problem.units.is_daily_life[nested.problem.tables[0].unit].sum() == 2


def test_activities_are_charged_for_their_windows_and_a_slow_processor_is_told(tmp_path):
    (path := tmp_path / "slow.toml").write_text(
        '[processor]\nname = "Slow"\ncore = "avr"\nclock_hz = 10e3\nrunning_ua = 10\nsleep_ua = 1\n'
    )
    data = gafade.simulate_activities(3, ["thigh"], repeats=1, rate_hz=25)
    run = gafade.select(data, window_s=3, rate_hz=25, hardware=["adxl362", path, "50mAh"], **BRIEF)
    chosen = run.summary["chosen"]
    assert "they show their own sensor's filtering" in " ".join(run.summary["warnings"])
    assert run.profile.name == "avr-integer-cycles"
    assert chosen["current_ua"] == pytest.approx(chosen["devices"][0]["current_ua"])
    assert chosen["devices"][0]["currents_ua"]["computing"] == pytest.approx(chosen["cost_per_hour"] / 3.6e6)
    assert "The Slow cannot keep up" in " ".join(run.summary["warnings"])


def test_the_gyroscope_is_charged_only_to_masks_that_use_it():
    def turning(signals, time_s, is_fall, rng):
        signals["waist_gyroscope"] = rng.normal(is_fall, 0.1, (len(time_s), 3))

    data = bumps(26, turning, subjects=4)
    run = gafade.select(data, hardware="lsm6ds3,nrf52840,225mAh", rate_hz=26, threshold_g=1.6, **BRIEF)
    assert sorted(set(run.front.current_ua // 10)) == [3, 45]
    assert run.summary["chosen"]["devices"][0]["currents_ua"]["gyroscope"] == 450 - 31
    price = nested_of(data, hardware="lsm6ds3,nrf52840,225mAh", rate_hz=26, threshold_g=1.6).space.price
    assert pickle.loads(pickle.dumps(price)).of_all == price.of_all > 450  # As a worker gets it.
    with pytest.raises(gafade.InputError, match="The LIS3DH has no gyroscope"):
        gafade.select(data, hardware=PARTS, **BRIEF)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--rate", 12.5], "no rate of 12.5 Hz in the mode normal or high-resolution or low-power. Give --rate one of"),
        (["--rate", 100], "cannot show how a detector does at 100 Hz"),
        (["--min-battery-days", 2000], "No detector lasts --min-battery-days 2000. The most frugal draws 7."),
        (["--min-battery-days", 4000], "lasts at most 3,650 days"),
        (["--cost", "cortex-m0"], "does not count the cycles of the nRF52840"),
        (["--cost", "host"], "does not count the cycles"),
        (["--cost-per", "event"], "leave out --cost-per"),
        (["--table"], "--hardware applies to recordings"),
    ],
)
def test_what_cannot_be_had_is_refused(simulated_file, cli, tmp_path, options, message):
    code, _, errors = cli("select", simulated_file, "--hardware", PARTS, "--out", tmp_path / "run", *options)
    assert (code, message in errors) == (2, True), errors


def test_days_need_hardware(run, simulated):
    for call in (lambda: run.choose(min_battery_days=9), lambda: gafade.select(simulated, min_battery_days=9)):
        with pytest.raises(gafade.InputError, match="`min_battery_days` needs"):
            call()
    assert "current_ua" not in {*run.front, *run.summary["chosen"]}
