"""Which windows count, what their class is, and how labels are read. All data is simulated."""

import numpy as np
import pandas as pd
import pytest

import gafade
from gafade import InputError
from gafade.activities.classes import Classes
from gafade.activities.features import Window
from gafade.activities.table import rows_of, training_windows
from gafade.activities.windows import cut
from gafade.features.extract import Extractor
from gafade.recordings.resampled import at_rate
from gafade.selection.problem.rows import Units
from gafade.task.settings import Settings


def frame(bouts, subject="a", recording="r", rate_hz=10, seed=0):
    """A row for each sample of (label, seconds). x counts the seconds, in thousandths."""
    labels = [label for label, seconds in bouts for _ in range(round(seconds * rate_hz))]
    time_s, noise = np.arange(len(labels)) / rate_hz, np.random.default_rng(seed).normal(0, 0.02, (2, len(labels)))
    columns = {"subject": subject, "recording": recording, "label": labels, "time_s": time_s}
    return pd.DataFrame(columns | {"x": time_s / 1000, "y": 1 + noise[0], "z": noise[1]})


def loaded(data, **options):
    return gafade.load(data, window_s=2, units="g", progress=False, **options)


def windows(table, classes=None, for_folds=False):
    return cut(loaded(table), [Window(10.0, 20, 10)], classes or Classes(), for_folds)


def test_a_window_has_the_label_of_its_middle_and_unlabelled_time_is_counted():
    found = windows(frame([("walk", 3.5), ("rise", 1), ("", 2), ("sit", 3.5)]))
    assert found.units.time_s.tolist() == [1, 2, 3, 4, 7, 8, 9]
    assert found.units.kind.tolist() == ["walk"] * 3 + ["rise"] + ["sit"] * 3
    assert found.counts == {"counted": 7, "mixed": 3, "unlabelled": 2, "dropped": 0, "gaps": 0, "too_short": 0}


@pytest.mark.parametrize("gap_s", [1.5, 100])
def test_no_window_reaches_over_a_gap_and_short_stretches_are_counted(gap_s):
    table = frame([("walk", 4), ("sit", 4.5)])
    table.loc[40:, "time_s"] += gap_s
    table.loc[70:, "time_s"] += gap_s
    found = windows(pd.concat([table, frame([("sit", 1.9)], recording="short")]))
    assert found.units.time_s == pytest.approx([1, 2, 3, 5 + gap_s, 6 + gap_s])
    assert (found.counts["gaps"], found.counts["too_short"], found.counts["mixed"]) == (2, 2, 0)


def test_classes_are_merged_and_dropped_by_their_names_or_by_patterns():
    table = frame([("stairs (up)", 4), ("Stairs (down)", 4), ("[odd]", 4), ("sit", 4)])
    found = windows(table, Classes(["[odd]"], {"stairs*": "stairs"}))
    assert found.units.kind.tolist() == ["stairs"] * 7 + ["sit"] * 4
    assert (found.counts["dropped"], found.counts["mixed"]) == (4, 1)
    with pytest.raises(InputError, match=r"'stand' in `drop_classes` is none of its labels"):
        gafade.select(table, window_s=2, drop_classes="stand", units="g", progress=False)


@pytest.mark.parametrize(
    ("recordings", "repeats", "by", "groups"),
    [(3, 1, "recording", 3), (1, 3, "labelled span", 6), (1, 1, "part of a labelled span", 10)],
)
def test_one_person_has_the_largest_groups_that_all_classes_allow(recordings, repeats, by, groups):
    tables = [frame([("walk", 30), ("sit", 30)] * repeats, recording=f"r{at}", seed=at) for at in range(recordings)]
    found = windows(pd.concat(tables), for_folds=True)
    units = found.units
    assert (found.folds_by, len(set(units.group)), units.group_names) == (by, groups, ())
    is_near = (np.abs(units.time_s[:, None] - units.time_s) < 2) & (units.recording[:, None] == units.recording)
    assert (units.group[:, None] == units.group)[is_near & (units.label[:, None] == units.label)].all()


@pytest.mark.parametrize("window", [Window(10.0, 20, 10), Window(10.0, 61, 30), Window(10.0, 300, 150)])
def test_every_window_length_describes_the_same_moments(window):
    dataset = loaded(frame([("walk", 14), ("rise", 1), ("sit", 15)]))
    counted = cut(dataset, [Window(10.0, 20, 10), window], Classes(), for_folds=False)
    extractor = Extractor(["sensor.window.x_min"], window)
    rows = rows_of(dataset, counted, extractor, window, Settings(window_s=2, tilt_deg=0, placements="sensor"))
    starts_s = 1000 * rows.values[~rows.trains, 0]
    centred_s = (counted.units.time_s - window.samples // 2 / 10).clip(0, 30 - window.seconds)
    assert 1000 * rows.values[rows.trains, 0] == pytest.approx(centred_s[rows.unit[rows.trains]], abs=1e-4)
    possible = np.arange(0, max(300 - window.samples, 0) + 1, window.step) / 10
    distances = np.abs(counted.units.time_s[:, None] - possible - window.samples // 2 / 10)
    assert "rise" in counted.units.kind
    assert np.abs(counted.units.time_s - starts_s - window.samples // 2 / 10) == pytest.approx(
        distances.min(axis=1), abs=1e-4
    )


def test_a_rate_whose_step_is_no_whole_number_of_samples_is_cut_at_the_same_moments():
    dataset, (fast, slow) = loaded(frame([("walk", 200), ("sit", 200)])), Window.at_rates(3, 0.5, [10, 5])
    counted = cut(dataset, [fast, slow], Classes(), for_folds=False)
    extractor, settings = (
        Extractor(["sensor.window.x_mean"], slow),
        Settings(window_s=3, tilt_deg=0, placements="sensor"),
    )
    rows = rows_of(at_rate(dataset, 5), counted, extractor, slow, settings)
    assert 1000 * rows.values[~rows.trains, 0] == pytest.approx(counted.units.time_s, abs=0.25)


def test_only_the_rows_that_train_are_tilted():
    dataset, window = loaded(frame([("walk", 300), ("sit", 300)])), Window(10.0, 20, 10)
    extractor = Extractor(["sensor.window.z_mean", "sensor.window.m_mean"], window)
    counted = cut(dataset, [window], Classes(), for_folds=False)
    rows = rows_of(dataset, counted, extractor, window, Settings(window_s=2, tilt_deg=5, placements="sensor"))
    tilted, tested = rows.values[rows.trains], rows.values[~rows.trains]
    assert tested[:, 0].std() < 0.01
    assert tilted[:, 0].std() == pytest.approx(np.radians(5), rel=0.15)
    assert tilted[:, 1] == pytest.approx(tested[rows.unit[rows.trains], 1], abs=1e-5)
    assert len(np.unique(tilted[:, 0])) == len(tilted) > len(tested)


def test_classes_train_by_the_root_of_their_windows_however_many_hours_there_are():
    for size in (10_000, 100_000):
        label = np.repeat([0, 1], [9 * size, size])
        trained = label[training_windows(Units(0 * label, label, label < 0, ("a",), class_names=("x", "y")))]
        assert np.bincount(trained).tolist() == [5367, 1789]


def test_on_little_data_the_root_holds_too_since_a_rare_class_repeats_its_windows():
    label = np.repeat([0, 1], [98, 2])
    times = np.bincount(training_windows(Units(0 * label, label, label < 0, ("a",), class_names=("x", "y"))))
    assert (times[:98].sum(), set(times[:98]), times[98:].tolist()) == (140, {1, 2}, [10, 10])


@pytest.mark.parametrize(("column", "first"), [("label", "walk"), ("label", ""), ("activity", "walk")])
def test_labels_that_are_no_falls_get_a_message_with_both_ways_on(cli, tmp_path, column, first):
    table, path = (
        pd.concat([frame([(first, 4), ("sit", 4)], name, seed=ord(name)) for name in "abc"]),
        tmp_path / "a.csv",
    )
    table.rename(columns={"label": column}).to_csv(path, index=False)
    for more in ([], ["--fall-labels", "none"]):
        code, _, error = cli("select", path, "--out", tmp_path / "run", "--units", "g", *more)
        assert (code, "--window 3" in error, "--fall-labels" in error) == (2, True, True)
    code, printed, _ = cli("inspect", path, "--window", 2, "--units", "g")
    assert (code, printed.split("\nsit")[1].split()[:3]) == (0, ["12", "0.2", "3"])


def test_classes_come_from_a_column_of_activities_or_from_folders(tmp_path):
    table = frame([("walk", 4), ("sit", 4)])
    assert loaded(table.rename(columns={"label": "activity"})).labels == ("sit", "walk")
    for subject in ("s1", "s2"):
        for at, label in enumerate(("jump", "sit")):
            (tmp_path / subject / label).mkdir(parents=True)
            frame([(label, 4)], seed=at).iloc[:, 3:].to_csv(tmp_path / subject / label / "take1.csv", index=False)
    found = [(each.subject, each.activities[0].label) for each in loaded(tmp_path).recordings]
    assert found == [(subject, label) for subject in ("s1", "s2") for label in ("jump", "sit")]


def with_spans(folder, text, **options):
    table = pd.concat([frame([("", 10)], recording=name, seed=len(name)) for name in ("one", "other")])
    (folder / "spans.csv").write_text(text)
    data = table.drop(columns="label").assign(time_s=table.time_s + 500)
    return gafade.load(data, spans=folder / "spans.csv", units="g", progress=False, **options)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("start_s,end_s", ("6,10", "1,4", "4,5")),
        ("start_time,end_time", ("506,510", "501,504", "504,505")),
        ("first,last", ("61,100", "11,40", "41,50")),
    ],
)
def test_a_file_of_spans_labels_the_samples_that_it_names(tmp_path, header, rows):
    lines = (f"one,{row},{label}" for row, label in zip(rows, ("sit", "walk", "rise"), strict=True))
    one, other = with_spans(tmp_path, "\n".join([f"recording,{header},label", *lines]), window_s=2).recordings
    found = [(each.start, each.stop, each.label) for each in one.activities if each.start < each.stop]
    assert found == [(0, 10, ""), (10, 40, "walk"), (40, 50, "rise"), (50, 60, ""), (60, 100, "sit")]
    assert [each.label for each in other.activities] == [""]


def test_spans_mark_falls_too(tmp_path):
    dataset = with_spans(tmp_path, "recording,start_s,end_s,label\none,2,4,fall\n")
    assert [(each.start, each.stop) for each in dataset.recordings[0].activities if each.is_fall] == [(20, 40)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("recording,start,end,label\none,1,2,a", "has the columns recording, start, end, label. A file of spans"),
        ("recording,start_s,end_s,label\none,501,504,a", "line 2: 501 to 504 s is no span of one, which runs from 0"),
        ("recording,start_s,end_s,label\none,4,2,a", "line 2: 4 to 2 s is no span"),
        ("recording,start_s,end_s,label\none,1,5,a\none,4,6,b", "line 3: starts before the span of 'a' has ended"),
        ("recording,start_s,end_s,label\nthird,1,5,a", "line 2: names none of the recordings"),
        ("start_s,end_s,label\n1,5,a", "line 2: names 2 of the recordings"),
        ("recording,first,last,label\none,0,5,a", "line 2: samples 0 to 5 are not among the recording's 1 to 100"),
        ("recording,start_s,end_s,label\none,1,soon,a", "line 2.*'soon'"),
    ],
)
def test_a_faulty_span_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=f"spans.csv.*{message}"):
        with_spans(tmp_path, text, window_s=2)


def test_hapt_in_its_own_layout_has_the_samples_and_labels_of_the_table(real):
    own = gafade.load(real("activities/hapt-sample.zip"), window_s=3, gyroscope=True, progress=False)
    table = gafade.load(real("activities/hapt.parquet"), window_s=3, progress=False)
    assert (own.format, own.placements, len(own.labels)) == ("hapt", ("waist", "waist_gyroscope"), 12)
    for recording in own.recordings:
        (same,) = (each for each in table.recordings if len(each) == len(recording))
        assert recording.signals["waist"] == pytest.approx(same.signals["waist"], abs=1e-3)
        found, known = ([(a.start, a.stop, a.label.lower()) for a in each.activities] for each in (recording, same))
        assert found == known
