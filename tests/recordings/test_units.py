import numpy as np
import pandas as pd
import pytest
from recordings.exports import G, assert_only_signal, frame, running, total, trial, write

import gafade


def signals_of(folder, streams, **options):
    data = gafade.load(write(folder, {f"{name}.csv": frame(xyz) for name, xyz in streams.items()}), **options)
    return {each.name: each.signals["sensor"] for each in data.recordings}, data


@pytest.mark.parametrize("per_g", [1, G, 1000])
@pytest.mark.parametrize("level", [1.2, 1.56, 2.0, 2.45, 3.0])
def test_running_takes_the_unit_of_its_set(tmp_path, level, per_g):
    true = {"a": total(), "b": running(level), "c": running(level), "d": running(level)}
    found, data = signals_of(tmp_path, {name: per_g * xyz for name, xyz in true.items()})
    for name, xyz in true.items():
        np.testing.assert_allclose(found[name], xyz, atol=1e-5)
    assert [fault for fault in data.faults if "left out" in fault.detail] == []


@pytest.mark.parametrize("per_g", [1, G])
@pytest.mark.parametrize("level", [1.56, 2.0, 2.45])
def test_running_alone_is_read_rightly(level, per_g):
    assert_only_signal(gafade.load(frame(per_g * running(level))), running(level))


def test_streams_that_clearly_differ_have_their_own_units(tmp_path):
    found, _ = signals_of(tmp_path, {"a": G * total(), "b": G * total(), "c": 1000 * total(), "d": running()})
    np.testing.assert_allclose([found[name] for name in "abc"], [total()] * 3, atol=1e-5)
    np.testing.assert_allclose(found["d"], running(), atol=1e-5)


def test_a_stated_unit_wins_over_all_evidence(tmp_path):
    found, _ = signals_of(tmp_path, {"a": total(), "b": G * total()}, units="g")
    np.testing.assert_allclose([found["a"], found["b"]], [total(), G * total()], atol=1e-5)


@pytest.mark.parametrize("counts", [64, 256, 2048, 4096, 16384])
def test_the_advice_for_raw_counts_gives_the_true_signal(tmp_path, counts):
    streams = {"a": np.round(counts * running()), "b": np.round(counts * total())}
    with pytest.raises(gafade.InputError) as refused:
        signals_of(tmp_path, streams)
    assert refused.value.settings[0] == ("counts_per_g", counts)


@pytest.mark.parametrize("xyz", [np.round(256 * running()), 180 * total(), 5.5 * total()])
def test_no_scale_is_suggested_where_it_could_be_wrong(xyz):
    with pytest.raises(gafade.InputError, match="not 1 g") as refused:
        gafade.load(frame(xyz))
    assert [setting.value for setting in refused.value.settings] == [None, None]


@pytest.mark.parametrize(("odd", "kind"), [(trial()[2], "no gravity"), (256 * total(), "unknown unit")])
def test_an_unusable_signal_among_others_is_left_out_for_its_cause(tmp_path, odd, kind):
    found, data = signals_of(tmp_path, {"a": total(), "b": total(), "c": odd})
    assert (list(found), [(fault.kind, fault.recording) for fault in data.faults]) == (["a", "b"], [(kind, "c.csv")])
    assert kind in data.warnings[0]


def short_fall(seed, rate_hz=100):
    """A clip of little more than a second, in which the sensor turns over."""
    rng = np.random.default_rng(seed)
    count = round(rng.uniform(1, 2.5) * rate_hz)
    angle = rng.uniform(2, 3.5) * np.clip(np.linspace(-0.4, 1.4, count), 0, 1)
    lengths = 1 + rng.normal(0, rng.uniform(0.01, 0.2), count)
    lengths[count // 3 : count // 2], lengths[count // 2] = 0.5, 5
    return lengths[:, None] * np.column_stack([0 * angle, np.cos(angle), np.sin(angle)])


@pytest.mark.parametrize("seed", range(12))
def test_a_short_fall_is_not_called_free_of_gravity(seed):
    clips = [short_fall(seed), short_fall(seed + 100), short_fall(seed + 200)]
    for per_g, options in ((1, {}), (G, {}), (1, {"units": "g"})):
        among = pd.concat([frame(per_g * xyz, rate_hz=100, recording=at) for at, xyz in enumerate(clips)])
        data = gafade.load(among[among.recording == 0] if options else among, **options)
        np.testing.assert_allclose(data.recordings[0].signals["sensor"], clips[0], atol=1e-5)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("per_g", [1, G])
def test_a_short_clip_that_is_free_of_gravity_is_still_refused(seed, per_g):
    with pytest.raises(gafade.InputError, match=r"gravity seems to have been removed|whether it includes gravity"):
        gafade.load(frame(per_g * trial(seed=seed, seconds=1 + seed / 4)[2] * (1 + seed / 3)))


def test_a_file_that_is_ambiguous_alone_follows_the_others(tmp_path):
    clear = "time;x;y;z\n" + "".join(f"{20 * row};0,01;1,0;0\n" for row in range(50))
    write(tmp_path, {"a.csv": clear, "b.csv": clear.replace("0,01;1,0", "0;1,002")})
    assert gafade.load(tmp_path).recordings[1].signals["sensor"][0, 1] == pytest.approx(1.002)


def test_a_sound_file_that_needs_an_option_stops_the_reading(tmp_path):
    write(tmp_path, {"a.csv": frame(total()), "b.csv": frame(total()).drop(columns="time")})
    with pytest.raises(gafade.InputError, match=r"b\.csv: has no time column"):
        gafade.load(tmp_path)
