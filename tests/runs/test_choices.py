"""Choosing a row, going back, and the alternatives that a run names."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import QUICK

import gafade
from gafade.selection import tuning


@pytest.fixture(scope="module")
def sensors(tmp_path_factory):
    """Four sensors that each tell a part of the label."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(800, 12))).add_prefix("f")
    label = frame[["f0", "f3", "f6", "f9"]].sum(axis=1) + 0.5 * frame.f1 + rng.normal(size=800) > 0
    costs = tmp_path_factory.mktemp("costs") / "costs.csv"
    pd.DataFrame({"feature": frame.columns, "cost": 1, "sensor": list("aaabbbcccddd")}).to_csv(costs, index=False)
    data = frame.assign(label=label, subject=np.arange(800) % 8)
    return lambda **options: gafade.select(data, table=True, classifier="lr", cost=costs, **QUICK | options)


def files_of(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_choosing_the_chosen_row_changes_nothing(run, cli, tmp_path):
    for chosen in (run, run.choose(0), run.choose(max_features=2), run.choose(max_false_alarms=500)):
        chosen.save(tmp_path, overwrite=True)
        before = files_of(tmp_path)
        assert cli("choose", tmp_path, "--row", chosen.summary["chosen"]["row"])[0] == 0
        assert files_of(tmp_path) == before


def test_there_are_two_ways_back_to_the_default(run, cli, tmp_path):
    row = run.summary["chosen"]["row"]
    assert row != 0
    assert run.choose(0).choose(row).summary == run.summary
    run.save(tmp_path)
    before = files_of(tmp_path)
    cli("choose", tmp_path, "--row", 0, "--max-false-alarms", 500)
    assert files_of(tmp_path)["summary.json"] != before["summary.json"]
    assert cli("choose", tmp_path, "--default")[0] == 0
    assert files_of(tmp_path)["summary.json"] == before["summary.json"]
    code, _, error = cli("choose", tmp_path, "--default", "--row", 0)
    assert (code, "--default goes back" in error) == (2, True)


def test_alternatives_offer_fewer_sensors_and_a_lower_cost(sensors):
    run = sensors()
    by_reason = {row["reason"]: row for row in run.summary["alternatives"]}
    assert (len(run.summary["chosen"]["placements"]), len(by_reason)) == (4, 3)
    assert len(by_reason["fewer sensors"]["placements"]) == 2
    assert by_reason["fewer sensors"]["difference_interval"][1] < 0
    for row in by_reason.values():
        low, high = row["difference_interval"]
        assert low <= row["difference"] <= high
        assert f"run.choose({row['row']})" in repr(run)
    assert run.choose(0).summary["alternatives"][0]["reason"] == "the default"
    assert sensors(outer="none").summary["alternatives"] == []


def test_no_held_out_score_picks_an_alternative(sensors):
    run = sensors()
    main, *folds = run.searches["gafade"]
    reversed_folds = [replace(fold, outputs=fold.outputs[::-1]) for fold in folds]
    other = replace(run, searches={"gafade": [main, *reversed_folds]})
    assert other.summary["held_out"]["f_score"] != run.summary["held_out"]["f_score"]
    assert [row["row"] for row in other.summary["alternatives"]] == [row["row"] for row in run.summary["alternatives"]]


def test_the_front_does_not_depend_on_the_prices_of_the_choice(sensors, monkeypatch):
    usual = sensors()
    usual_row = usual.summary["chosen"]["row"]
    for name in ("COST_PRICE", "FEATURE_PRICE", "SENSOR_PRICE"):
        monkeypatch.setattr(tuning, name, 20 * getattr(tuning, name))
    frugal = sensors()
    assert frugal.front.equals(usual.front)
    assert frugal.summary["chosen"]["row"] != usual_row


def test_a_faster_logger_does_not_make_a_detector_look_cheaper(tmp_path):
    fastest = gafade.simulate(4, ["waist"], repeats=1, rate_hz=100)
    options = QUICK | {"rate_hz": "auto", "threshold_g": 1.6, "outer": "none"}
    runs = [gafade.select(gafade.load(fastest, rate_hz=rate_hz), **options) for rate_hz in (25, 100)]
    assert runs[1].everything.cost > 3 * runs[0].everything.cost
    assert runs[1].reference_cost == pytest.approx(runs[0].everything.cost, rel=0.02)
    assert runs[1].summary["chosen"]["rate_hz"] == runs[0].summary["chosen"]["rate_hz"]
    runs[1].save(tmp_path)
    assert gafade.load_run(tmp_path).choose().summary["chosen"] == runs[1].summary["chosen"]


def test_only_the_chosen_detector_draws_a_warning_of_overfitting():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(60, 200))).add_prefix("f")
    run = gafade.select(frame.assign(label=frame.f0 > 0), table=True, classifier="lr", **QUICK)
    main, *folds = run.searches["gafade"]
    flattered = run.points[-1]._replace(score=1.5, cost=500, fitness=0)
    run = replace(run, searches={"gafade": [replace(main, front=[*main.front, flattered]), *folds]})
    assert not any("overfitted" in warning for warning in run.summary["warnings"])
    assert any("overfitted" in warning for warning in run.choose(len(run.front) - 1).summary["warnings"])


def test_the_list_of_rows_fits_a_wide_terminal(cli, tmp_path):
    run = gafade.select(gafade.simulate_activities(3, rate_hz=20), window_s=3, **QUICK)
    run.save(tmp_path)
    lines = cli("choose", tmp_path)[1].splitlines()
    assert max(map(len, run.front.features)) > 20
    assert max(map(len, lines)) < 180
    assert f" {len(run.front.features.iloc[-1])}: " in lines[len(run.front)]
