import json
import shutil

import numpy as np
import pandas as pd
import pytest
from support import FIXTURES, QUICK, gafade_process

import gafade
from gafade.selection.held_out.work import SELECTORS

STORED = FIXTURES / "run-v1"


def test_a_saved_run_opens_whole_and_is_not_overwritten_unasked(run, tmp_path):
    run.save(tmp_path)
    loaded = gafade.load_run(tmp_path)
    assert loaded.summary == json.loads(json.dumps(run.summary))
    pd.testing.assert_frame_equal(loaded.history, run.history)
    assert loaded.choose(0).detector.to_json() == run.choose(0).detector.to_json()
    assert list(pd.read_csv(tmp_path / "front.csv").columns) == [*run.front.columns, "flash_bytes", "ram_bytes"]
    with pytest.raises(gafade.InputError, match="already holds a run"):
        run.save(tmp_path)


def test_choosing_changes_the_detector_and_the_held_out_score_with_it(run):
    cheapest = run.choose(0)
    assert cheapest.detector.features == run.front.features[0]
    assert cheapest.summary["held_out"]["mean_cost"] < run.summary["held_out"]["mean_cost"]
    assert run.choose(max_cost=run.front.cost[1]).summary["chosen"]["cost"] <= run.front.cost[1]
    assert cheapest.choose().summary == run.summary
    with pytest.raises(gafade.InputError, match="No mask on the front"):
        run.choose(max_cost=0.1)


@pytest.mark.slow
def test_one_seed_gives_one_front_in_fresh_processes_for_any_jobs(simulated_file, tmp_path):
    for jobs, cost in ((1, "host"), (2, tmp_path / "1" / "costs.json")):
        done = gafade_process(
            "select",
            simulated_file,
            "--out",
            tmp_path / str(jobs),
            "--jobs",
            jobs,
            "--cost",
            cost,
            "--evaluations",
            400,
            "--outer",
            2,
        )
        assert done.returncode == 0, done.stderr
    assert (tmp_path / "1" / "front.csv").read_bytes() == (tmp_path / "2" / "front.csv").read_bytes()
    assert gafade.load_run(tmp_path / "1").summary["held_out"] == gafade.load_run(tmp_path / "2").summary["held_out"]


def test_the_published_preset_runs_with_its_own_settings(simulated):
    summary = gafade.select(simulated, method="thesis", features="thesis", outer="none", progress=False).summary
    assert (summary["evaluations"], summary["settings"]["c"], summary["settings"]["threshold_g"]) == (440, 1e9, 1.8)
    assert summary["held_out"] is None
    assert "optimistic" in summary["warnings"][0]


@pytest.mark.slow
def test_on_pure_noise_the_held_out_score_is_at_chance_and_the_summary_warns():
    held_out = []
    for seed in range(4):
        table = pd.DataFrame(np.random.default_rng(seed).normal(size=(160, 80))).add_prefix("f")
        table = table.assign(label=np.arange(160) % 2, subject=np.arange(160) // 40)
        run = gafade.select(table, table=True, classifier="lr", **QUICK | {"evaluations": 1500})
        summary = run.summary
        assert run.front.search_f_score.max() > 0.58
        assert [word in " ".join(summary["warnings"]) for word in ("overfitted", "not clearly above chance")] == [
            True
        ] * 2
        held_out.append(summary["held_out"]["f_score"])
    assert np.mean(held_out) == pytest.approx(0.5, abs=0.08)


def test_a_table_takes_costs_and_sensors_and_its_names_stay_text(tmp_path):
    rng = np.random.default_rng(0)
    signal = rng.normal(size=200)
    table = pd.DataFrame(
        {"dear": signal, "=cheap()": signal, "noise": rng.normal(size=200), "y": signal > 0, "who": np.arange(200) % 4}
    )
    (tmp_path / "c.csv").write_text("feature,cost,sensor\ndear,9,a\n=cheap(),2,b\nnoise,3,a\n")
    run = gafade.select(
        table, table=True, label="y", subject="who", cost=tmp_path / "c.csv", out=tmp_path / "run", **QUICK
    )
    assert [run.summary["chosen"][key] for key in ("features", "placements", "cost")] == [["=cheap()"], ["b"], 2]
    assert pd.read_csv(tmp_path / "run" / "front.csv").features[0] == "'=cheap()"
    assert gafade.load_run(tmp_path / "run").detector is None


@pytest.mark.slow
def test_compare_has_every_selector_on_our_folds(simulated, tmp_path):
    options = {"features": "thesis", "outer": 3, **QUICK}
    compared = gafade.compare(simulated, out=tmp_path, **options)
    table, ours = pd.read_csv(tmp_path / "comparison.csv").set_index("selector"), gafade.select(simulated, **options)
    assert tuple(table.index) == SELECTORS
    assert table.f_score["gafade"] == pytest.approx(ours.summary["held_out"]["f_score"])
    assert (table.features["all"], table.features["rfe-k30"], table.stability["all"]) == (54, 30, 1)
    assert (
        table.beats_gafade_on.fillna("").str.startswith("F").tolist()
        == (table.f_score > table.f_score["gafade"]).tolist()
    )
    pd.testing.assert_frame_equal(gafade.load_run(tmp_path).comparison, compared.comparison)
    assert "kbest-chi2" in [text.get_text() for text in gafade.plot_front(compared).get_legend().get_texts()]


def test_a_run_of_format_version_1_still_opens(tmp_path):
    """The fixture comes from simulated data. Never make it again: it stands for what users have stored."""
    run, stored = gafade.load_run(STORED), json.loads((STORED / "summary.json").read_text())
    assert list(run.detector.features) == stored["chosen"]["features"]
    assert run.choose().summary["held_out"]["f_score"] == stored["held_out"]["f_score"]
    assert run.front.search_f_score.tolist() == pytest.approx(pd.read_csv(STORED / "front.csv").search_f_score.tolist())
    expected = np.loadtxt(STORED.parent / "alarms-v1.txt", ndmin=2)
    alarms = gafade.Detector.load(STORED / "detector.json").push(np.loadtxt(STORED.parent / "samples-v1.txt"))
    np.testing.assert_allclose([(alarm.sample, alarm.probability) for alarm in alarms], expected, atol=1e-9)
    run.choose(0).save(tmp_path)
    assert gafade.load_run(tmp_path).detector.features == run.front.features[0]


def test_an_svm_of_format_version_1_is_trained_again_as_it_was_searched():
    """That release stored the `c` that it was given, here 0.001, and trained with 1."""
    run = gafade.load_run(FIXTURES / "svm-v1")
    assert "gafade 0.1.0" in repr(run.choose())
    np.testing.assert_allclose(
        run.choose().detector.model.parameters["weights"], run.detector.model.parameters["weights"], rtol=1e-3
    )


def test_c_reaches_the_svm_whose_default_stays_1(simulated):
    options = QUICK | {"classifier": "svm", "evaluations": 1, "outer": "none"}
    usual, one, strong = (gafade.select(simulated, c=c, **options).detector.model.parameters for c in (None, 1, 1e-4))
    assert usual["weights"].tolist() == one["weights"].tolist()
    assert np.linalg.norm(strong["weights"]) < 0.2 * np.linalg.norm(one["weights"])


@pytest.mark.parametrize("options", [{"classifier": "cart", "c": 2}, {"method": "thesis", "tolerance": 0.1}])
def test_a_setting_without_effect_is_named(simulated, options):
    with pytest.warns(UserWarning, match="has no effect"):
        gafade.select(simulated, outer="none", **QUICK | {"evaluations": 1} | options)


@pytest.mark.parametrize("name", ["summary.json", "search.json", "detector.json", "costs.json"])
def test_a_newer_format_is_refused(tmp_path, name):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    (tmp_path / name).write_text(json.dumps(json.loads((tmp_path / name).read_text()) | {"format_version": 99}))
    with pytest.raises(gafade.InputError, match=f"{name}: has format version 99.*Upgrade"):
        gafade.load_run(tmp_path)


def test_real_umafall_with_a_short_search(umafall_run):
    summary = umafall_run.summary
    assert (summary["data"]["recordings"], summary["data"]["falls"]) == (513, 138)
    assert summary["held_out"]["f_score"] >= 0.975
    assert len(summary["chosen"]["placements"]) == 1
    assert summary["chosen"]["cost_share"] <= 0.05


def test_a_table_run_of_format_version_2_has_no_roc_auc_for_a_new_choice_and_says_why():
    run = gafade.load_run(FIXTURES / "table-v2")
    assert ("roc_auc" in run.summary["held_out"], "roc_auc" in run.choose().summary["held_out"]) == (True, False)
    assert "no ROC AUC, because gafade 0.2.0 did not store" in repr(run.choose())


def test_a_row_that_was_chosen_in_format_version_2_is_said_to_score_too_high_until_it_is_chosen_again():
    run = gafade.load_run(FIXTURES / "row-v2")
    assert ["Choose the row again" in repr(each) for each in (run, run.choose(0))] == [True, False]
