"""A made-up instrument with four channels goes through the whole product. All recordings are simulated."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from firmware import c_sources, footprint
from matplotlib.figure import Figure
from native import Native
from support import QUICK, untrained

import gafade
from gafade.cost.pricing import cost_per_hour
from gafade.device import toolchain
from gafade.falls.features.catalogue import FAMILIES
from gafade.features.layout import on_each
from gafade.features.segment import mean
from gafade.recordings.assemble import assemble
from gafade.recordings.cleaner import Cleaner
from gafade.recordings.live.notes import Notes
from gafade.recordings.live.sensor import LiveSensor
from gafade.recordings.live.track import Track
from gafade.recordings.raw import RawRecording, Reading, Stream
from gafade.recordings.samples import Piece
from gafade.recordings.sensors import INSTRUMENTS, Instrument, Sensor, instrument_of
from gafade.task.profile import Profile

PAD = Instrument("pad", ("north", "east", "south", "west"), "kPa")


def channel_means(stage):
    return {f"{name}_mean": mean(signal) for name, signal in zip(stage.instrument.channels, stage.axes, strict=True)}


@pytest.fixture(autouse=True)
def pad(monkeypatch):
    """The whole definition of the instrument."""
    family = partial(on_each, channel_means)
    monkeypatch.setitem(FAMILIES, PAD, {"standard": [family], "all": [family]})
    INSTRUMENTS.append(PAD)
    yield
    INSTRUMENTS.remove(PAD)


@pytest.fixture(scope="module")
def data(simulated):
    """A pad at the waist, whose last channel alone separates falls from daily activities."""
    rng, recordings = np.random.default_rng(0), []
    for each in simulated.recordings:
        pressure = rng.normal(0, 0.05, (len(each), PAD.width)) + np.array([0, 0, 0, 4 * each.falls])
        recordings.append(replace(each, signals={**each.signals, "waist_pad": pressure.astype(np.float32)}))
    return replace(simulated, recordings=tuple(recordings))


def test_names_lead_back_to_their_sensors(data):
    assert Sensor.named("lower_back_pad") == Sensor("lower_back", PAD)
    assert Sensor("lower_back", PAD).name == "lower_back_pad"
    assert data.placements == ("waist", "wrist", "waist_pad")


def test_a_new_instrument_goes_through_select_push_and_export(data, tmp_path):
    run = gafade.select(data, outer="none", out=tmp_path / "run", **QUICK | {"evaluations": 600})
    detector = gafade.Detector.load(tmp_path / "run")
    assert any(name.startswith("waist_pad.") and name.endswith(".west_mean") for name in detector.features)
    assert detector.placements == run.detector.placements == ("waist", "waist_pad")
    native, flagged = Native(detector, tmp_path / "c"), []
    for recording in data.recordings:
        samples = recording.samples(detector.placements)
        detector.reset()
        alarms = [alarm.sample for block in np.array_split(samples, 7) for alarm in detector.push(block)]
        assert alarms == [alarm.sample for alarm in detector.detect(recording)] == native.alarms(samples)
        flagged += [recording.falls] * bool(alarms)
    assert all(flagged)
    assert len(flagged) > 0.9 * data.falls


def test_the_c_code_finds_each_channel_after_a_sensor_of_another_width(tmp_path):
    features = ["waist.pre.z_mean", "waist_pad.pre.west_mean", "wrist.pre.x_mean"]
    detector = untrained(features, 10)
    window = np.repeat(np.arange(10)[:, None] / 10, detector.stages.length, axis=1)
    assert Native(detector, tmp_path).features(window) == pytest.approx([0.2, 0.6, 0.7])
    assert "waist_pad (instead: north, east, south, west, in kPa)" in c_sources(detector)["fall_detector.h"]
    with pytest.raises(gafade.InputError, match=r"shape \(n, 10\).*waist_pad_west, wrist_x"):
        detector.push(np.zeros((1, 9)))


def test_an_accelerometer_always_triggers(data):
    assert untrained(["wrist_pad.pre.west_mean"], 10).placements == ("wrist", "wrist_pad")
    with pytest.raises(gafade.InputError, match="needs an accelerometer at waist"):
        gafade.select(data, placements=["waist_pad"], **QUICK)
    with pytest.raises(gafade.InputError, match="published detectors need an accelerometer"):
        gafade.evaluate(data, "threshold", placements=["waist_pad"], progress=False)


def test_a_set_without_features_for_an_instrument_leaves_it_out(data):
    assert gafade.select(data, features="thesis", outer="none", **QUICK).problem.sensors == ("waist", "wrist")


def test_buffering_is_priced_per_channel_and_includes_the_trigger():
    assert cost_per_hour(Profile("made up", "x", buffering=3), 0, 0, 1, ["waist_pad"]) == pytest.approx(3600 * 7)


def test_loaded_and_live_streams_are_resampled_alike_and_only_acceleration_is_rescaled(data):
    waist = np.concatenate([each.signals["waist"] for each in data.recordings[:3]])
    pressure = np.tile([0, 0, 0, 4], (len(waist), 1)) + np.random.default_rng(0).normal(0, 0.01, (len(waist), 4))
    streams = {"waist": Stream.uniform(waist, 25), "waist_pad": Stream.uniform(np.repeat(pressure, 2, axis=0), 50)}
    loaded = assemble([RawRecording("r", "s", streams)], Reading(), "simulated", "table")
    assert loaded.recordings[0].signals["waist_pad"].mean(axis=0) == pytest.approx([0, 0, 0, 4], abs=0.01)
    assert [fault for fault in loaded.faults if fault.placement == "waist_pad"] == []

    told = []
    cleaners = {name: partial(Cleaner, instrument_of(name), rescale=True) for name in streams}
    sensors = {name: LiveSensor(instrument_of(name), lambda _: 1.0, told.append, cleaners[name]) for name in streams}
    track, chunks = Track(("s", "r"), sensors, 25, Notes(Reading(), told.append)), []
    for second in range(30):  # Each second has 25 rows of the accelerometer, and then 50 of the pad.
        rows = dict(zip(streams, np.split(75 * second + np.arange(75), [25]), strict=True))
        blocks = {name: streams[name][second * len(own) : (second + 1) * len(own)] for name, own in rows.items()}
        chunks += track.add({name: Piece("s", "r", name, rows[name], blocks[name], None) for name in streams})
    live = np.concatenate([chunk.samples for chunk in (*chunks, *track.finish())])
    np.testing.assert_array_equal(live, loaded.recordings[0].samples(list(streams)))
    assert told == []


def test_the_plot_names_the_channels_and_the_unit(data):
    ax = gafade.plot_recording(data.recordings[0], placement="waist_pad", ax=Figure().subplots())
    assert ([line.get_label() for line in ax.lines], ax.get_ylabel()) == (list(PAD.channels), "Pad at the waist (kPa)")


@pytest.mark.skipif(not toolchain.is_installed(), reason="needs the device extra")
def test_the_footprint_grows_with_the_channels():
    alone, both = (untrained(["waist.pre.x_mean", *more], 10) for more in ([], ["waist_pad.pre.west_mean"]))
    assert footprint(both, "cortex-m4").instructions_per_sample > footprint(alone, "cortex-m4").instructions_per_sample
