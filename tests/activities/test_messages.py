"""What a user is told of activity data that cannot be used as it is. All data is simulated."""

import csv
import io
import json
import warnings

import numpy as np
import pandas as pd
import pytest
from support import QUICK, activity_frame, gafade_process

import gafade
from gafade import InputError
from gafade.errors import Notice
from gafade.files import decoding

SMALL = QUICK | {"window_s": 2, "max_features": 6}
AXES = ["thigh_x", "thigh_y", "thigh_z"]


@pytest.fixture(scope="module")
def frame():
    return activity_frame(4)


@pytest.fixture(scope="module")
def trained(frame, tmp_path_factory):
    """A run on three of the four subjects of a file."""
    folder = tmp_path_factory.mktemp("trained")
    frame.to_parquet(folder / "data.parquet")
    gafade.select(
        folder / "data.parquet", subjects="sim0[123]", keep="thigh.window.y_mean", out=folder / "run", **SMALL
    )
    return folder


def warnings_of(trained, data, **options):
    return " ".join(gafade.score(trained / "run", data, progress=False, **options)["data"]["warnings"])


@pytest.mark.parametrize(
    ("is_empty", "span"),
    [
        (lambda rows: rows.index % 12 == 5, {"first": [1001], "last": [1250]}),
        (lambda rows: rows.index < 200, {"first": [1001], "last": [1250]}),
        (lambda rows: rows.index < 200, {"start_s": [40], "end_s": [50]}),
    ],
)
@pytest.mark.parametrize("column", ["thigh_x", "time_s"])
def test_spans_count_the_rows_and_the_clock_of_the_file(frame, tmp_path, is_empty, span, column):
    rows = frame[frame.recording == frame.recording[0]].drop(columns="label")
    rows.assign(**{column: rows[column].mask(is_empty(rows))}).to_csv(tmp_path / "data.csv", index=False)
    pd.DataFrame(span | {"label": "marked"}).to_csv(tmp_path / "spans.csv", index=False)
    [read] = gafade.load(tmp_path / "data.csv", window_s=2, spans=tmp_path / "spans.csv", progress=False).recordings
    [marked] = [activity for activity in read.activities if activity.label]
    first_s = rows.time_s[~is_empty(rows)].min()
    assert first_s + np.array([marked.start, marked.stop]) / 25 == pytest.approx([40, 50], abs=0.05)


def test_a_class_whose_files_are_all_left_out_is_named(tmp_path):
    rng = np.random.default_rng(0)
    for label, spread in (("sit", 0.02), ("walk", 0.2), ("run", 0.4)):
        (tmp_path / label).mkdir()
        for take in range(4):
            text = pd.DataFrame(rng.normal([0, 1, 0], spread, (200, 3)), columns=list("xyz")).to_csv(index=False)
            (tmp_path / label / f"take{take}.csv").write_text(text + "1,oops,3\n0,1,0\n" * 9 * (label == "run"))
    with pytest.warns(Notice, match="4 of 12 files.*Nothing is left of 'run'"):
        run = gafade.select(tmp_path, source_rate_hz=25, **SMALL)
    assert any("Nothing is left of 'run'" in text for text in run.summary["warnings"])


def test_no_slice_of_the_training_data_has_its_axes_turned(frame, trained):
    person = frame[frame.subject == "sim01"]
    for label in person.label.unique():
        first = person.index[person.label == label][0]
        for samples in (250, 2500):
            assert "point different ways" not in warnings_of(trained, person.loc[first : first + samples])


@pytest.mark.parametrize("turned", [["thigh_y", "thigh_z", "thigh_x"], ["thigh_y", "thigh_x", "thigh_z"]])
def test_axes_that_are_turned_draw_a_warning(frame, trained, turned):
    assert "point different ways" in warnings_of(trained, frame.rename(columns=dict(zip(AXES, turned, strict=True))))


def test_only_subjects_that_were_trained_on_draw_a_warning(trained):
    assert warnings_of(trained, trained / "data.parquet", subjects="sim04").count("The run was given") == 0
    assert "trained on sim03." in warnings_of(trained, trained / "data.parquet", subjects="sim0[34]")


def test_data_that_is_slower_than_the_detector_draws_a_warning(cli, frame, trained, tmp_path):
    frame[::5].to_csv(tmp_path / "slow.csv", index=False)
    text = "is sampled at 5 Hz, and the detector takes 25 Hz"
    assert text in warnings_of(trained, tmp_path / "slow.csv")
    assert text in warnings_of(trained, gafade.load(frame, window_s=2, rate_hz=5, progress=False))
    assert cli("detect", trained / "run", tmp_path / "slow.csv")[2].count(text) == 1
    assert (
        "is sampled at" not in warnings_of(trained, frame) + cli("detect", trained / "run", trained / "data.parquet")[2]
    )


@pytest.mark.parametrize("period_s", [14, 60])
def test_no_row_of_a_timeline_covers_time_without_samples(cli, frame, trained, tmp_path, monkeypatch, period_s):
    rows = frame.loc[:1499, ["time_s", *AXES]]
    rows["time_s"] += rows.time_s // 10 * (period_s - 10)
    rows.to_csv(tmp_path / "logger.csv", index=False)
    texts = [cli("detect", trained / "run", tmp_path / "logger.csv")[1]]
    texts.append(gafade_process("detect", trained / "run", "-", input=(tmp_path / "logger.csv").read_text()).stdout)
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 9000)
    texts.append(cli("detect", trained / "run", tmp_path / "logger.csv")[1])
    timelines = [
        [(float(row["start_s"]), float(row["end_s"]), row["label"]) for row in csv.DictReader(io.StringIO(text))]
        for text in texts
    ]
    assert timelines[0] == timelines[1] == timelines[2]
    assert sum(end_s - start_s for start_s, end_s, _ in timelines[0]) == pytest.approx(60, abs=0.1)
    assert all(end_s - start_s // period_s * period_s <= 10.01 for start_s, end_s, _ in timelines[0])


def test_the_activity_of_a_public_set_can_be_its_label(cli, real):
    arguments = ("--window", 2, "--label", "activity", "--subjects", "01", "--json")
    assert {"Walking", "Aplausing"} < set(json.loads(cli("inspect", real("umafall.zip"), *arguments)[1])["classes"])


def test_costs_by_feature_are_refused_since_they_lack_the_work_on_each_sample(frame, tmp_path):
    (tmp_path / "costs.csv").write_text("feature,cost\nthigh.window.x_mean,1\n")
    with pytest.raises(InputError, match="has no cost for the work on each sample"):
        gafade.select(frame, cost=tmp_path / "costs.csv", **SMALL)


def test_two_subjects_get_two_folds_and_a_caution(frame, simulated):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"a": rng.normal(size=80), "b": rng.normal(size=80), "subject": ["p", "q"] * 40})
    runs = [
        gafade.select(frame, subjects="sim0[12]", **SMALL),
        gafade.select(simulated, subjects="sim0[12]", **QUICK),
        gafade.select(table.assign(label=table.a > 0), table=True, **QUICK),
    ]
    for run in runs:
        assert [len(set(run.problem.units.group[fold.tested])) for fold in run.folds()] == [1, 1]
        assert run.summary["held_out"]["f_score"] > 0.4
        assert any("only two subjects" in text for text in run.summary["warnings"])


def test_a_run_that_cannot_fit_in_memory_is_refused_before_its_features_are_computed(frame, monkeypatch):
    monkeypatch.setattr("gafade.workers.memory.free_bytes", lambda: 10_000_000)
    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"GB of memory.*A lower `overlap`"):
        patch.delattr("gafade.activities.cutting.rows_of")
        gafade.select(frame, **SMALL | {"window_s": 1, "overlap": 0.95})
    with warnings.catch_warnings(action="ignore"):
        assert gafade.select(frame, **SMALL).is_complete


def test_running_out_of_memory_is_a_message(cli, trained, tmp_path, monkeypatch):
    monkeypatch.setattr("gafade.activities.cutting.rows_of", lambda *_: np.empty(2**60, np.uint8))
    code, _, errors = cli("select", trained / "data.parquet", "--window", 2, "--jobs", 1, "--out", tmp_path / "run")
    assert (code, "The memory ran out" in errors, "--overlap" in errors) == (2, True, True)
