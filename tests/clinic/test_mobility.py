"""From recordings to a table, and on to a selection. Recordings are simulated unless a test asks for real ones."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from support import QUICK

import gafade
from gafade import InputError


@pytest.fixture(scope="module")
def stances():
    return gafade.simulate_mobility("balance", 3)


def measured(data, **options):
    return gafade.mobility(data, "balance", progress=False, **options)


@pytest.mark.pictures
def test_the_command_writes_the_table_and_the_pictures_and_names_what_it_left_out(cli, tmp_path):
    for name, frame in gafade.simulate_mobility("tug", 3).groupby("subject"):
        (folder := tmp_path / "tests" / name.replace("sim", "s")).mkdir(parents=True)
        frame.iloc[: 500 if name == "sim03" else None, :7].to_csv(folder / "tug.csv", index=False)
    out, plots = tmp_path / "tug.csv", tmp_path / "plots"
    code, printed, _ = cli("mobility", tmp_path / "tests", "--test", "tug", "--out", out, "--plots", plots)
    table = pd.read_csv(out)
    assert (code, table.subject.tolist(), table.recording.tolist()) == (0, ["s01", "s02"], ["s01/tug", "s02/tug"])
    assert "Left out  s03/tug: it has no turn" in printed
    assert sorted(path.name for path in plots.iterdir()) == ["s01_tug.png", "s02_tug.png", "s03_tug.png"]
    with pytest.warns(UserWarning, match="left out"):
        pd.testing.assert_frame_equal(table, gafade.mobility(tmp_path / "tests", "tug"), check_dtype=False)


def test_another_table_is_replaced_only_on_request(stances, tmp_path):
    (out := tmp_path / "table.csv").write_text("mine")
    with pytest.raises(InputError, match="overwrite"):
        measured(stances, out=out)
    assert out.read_text() == "mine"
    measured(stances, out=out, overwrite=True)
    assert len(measured(stances, out=out)) == len(pd.read_csv(out)) == 3


def test_parquet_holds_the_same_table(stances, tmp_path):
    pd.testing.assert_frame_equal(
        measured(stances, out=tmp_path / "t.parquet"), pd.read_parquet(tmp_path / "t.parquet")
    )


def test_a_name_stays_text_in_the_table_and_the_pictures(stances, tmp_path):
    odd = stances.assign(subject="=" + stances.subject, recording="../$x^$")
    measured(odd, out=tmp_path / "t.csv", plots=tmp_path / "plots")
    assert pd.read_csv(tmp_path / "t.csv").subject[0] == "'=sim01"
    assert len(list((tmp_path / "plots").iterdir())) == 3


def test_an_unknown_test_lists_the_known_ones(stances):
    with pytest.raises(InputError, match="sit-to-stand"):
        gafade.mobility(stances, "walk")


def test_a_joined_table_is_matched_by_name_and_not_by_order(stances):
    people = pd.DataFrame(
        {"Participant": ["SIM03", "sim01", "sim09"], "age": [83, 71, 90], "fell": ["yes", "no", "no"]}
    )
    with pytest.warns(UserWarning, match="no row for subject 'sim02'"):
        table = measured(stances, join=people)
    np.testing.assert_array_equal(table.age, [71, np.nan, 83])
    assert table.fell.fillna("").tolist() == ["no", "", "yes"]


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        ({"age": [70]}, "no column subject or recording"),
        ({"subject": ["x"], "age": [70]}, "none of its rows matches"),
        ({"subject": ["sim01", "sim01"], "age": [70, 71]}, "listed twice"),
        ({"subject": ["sim01", "sim02", "sim03"], "balance.path_cm": 1}, "is there already"),
    ],
)
def test_an_unclear_join_is_refused(stances, other, cause):
    with pytest.raises(InputError, match=cause):
        measured(stances, join=pd.DataFrame(other))


def test_the_picture_shades_each_phase():
    samples = gafade.simulate_mobility("tug", 2)
    ax, row = gafade.plot_phases(samples, "tug", "sim02-tug"), gafade.mobility(samples, "tug", progress=False).iloc[1]
    assert [text.get_text() for text in ax.texts] == ["stand", "walk", "turn", "walk\nback", "turn\nback", "sit"]
    assert ax.patches[2].get_x() + ax.patches[2].get_width() / 2 == pytest.approx(row["tug.turn_at_s"])
    pyplot.close("all")


def test_a_loaded_dataset_gives_the_same_phases():
    samples = gafade.simulate_mobility("tug", 2).drop(columns="fell")
    loaded = gafade.load(samples, gyroscope=True, progress=False)
    first, second = (gafade.mobility(data, "tug", progress=False) for data in (samples, loaded))
    np.testing.assert_allclose(first["tug.duration_s"], second["tug.duration_s"], atol=0.05)


def test_tests_join_into_one_table_whose_positions_are_no_features(tmp_path):
    table = gafade.simulate_mobility("balance", 30).groupby("subject", as_index=False).fell.first()
    for test in ("balance", "tug"):
        table = gafade.mobility(gafade.simulate_mobility(test, 30), test, join=table, progress=False)
    (tmp_path / "minutes.csv").write_text("feature,sensor,sensor_cost\ntug.*,tug,2\nbalance.*,balance,5\n")
    summary = gafade.select(table, table=True, label="fell", cost=tmp_path / "minutes.csv", outer=3, **QUICK).summary
    assert summary["all_features"]["cost"] == 7
    assert any("clock times: 'tug.start_at_s', 'tug.turn_at_s'" in each for each in summary["data"]["guesses"])
    assert summary["held_out"]["roc_auc"] > 0.7


def test_real_past_fallers_are_told_apart(real):
    minutes, ignore = (
        Path(__file__).parents[2] / "experiments" / "clinic" / "gstride-minutes.csv",
        ["Type of", "Location", "Test surf"],
    )
    path = real("mobility/gstride.csv")
    run = gafade.select(path, table=True, label="Falls", ignore=ignore, cost=minutes, jobs=1, progress=False)
    assert run.summary["all_features"]["cost"] == 65
    assert run.summary["held_out"]["roc_auc"] >= 0.8  # The least of ten seeds.
    assert run.front.sensors.nunique() >= 3
