"""`auto` and `trees` in `select` and `compare`. All data is simulated."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import f1_score

import gafade
from gafade.options.calls import SelectCall
from gafade.report.page import repeat_command
from gafade.selection.held_out.trial import trial_of
from gafade.task.registry import task_named
from gafade.task.settings import Settings

QUICK = {"table": True, "evaluations": 40, "outer": 3, "jobs": 1, "progress": False}


def table_of(rule, rows=600, seed=0):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.normal(size=(rows, 8))).add_prefix("x")
    return table.assign(label=rule(table, rng))


def crossed(table, rng):
    return table.x2 * table.x5 > 0


def straight(table, rng):
    return table.x2 + table.x5 + rng.normal(0, 0.5, len(table)) > 0


def noise(table, rng):
    return rng.random(len(table)) < 0.5


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("crossed") / "run"
    gafade.select(table_of(crossed), out=out, **QUICK)
    return out


def test_columns_that_only_count_together_get_trees_and_the_score_holds_on_new_rows(folder):
    run, new = gafade.load_run(folder), table_of(crossed, 3000, seed=1)
    chosen, held_out = run.summary["chosen"], run.summary["held_out"]
    assert (chosen["classifier"], chosen["features"], chosen["c"]) == ("trees", ["x2", "x5"], None)
    assert held_out["classifiers_picked"] == {"trees": 3}
    assert held_out["f_score"] > 0.93
    assert f1_score(new.label, run.pipeline().predict(new)) == pytest.approx(held_out["f_score"], abs=0.04)


def test_the_summary_names_the_model_and_what_the_other_scored(folder):
    run = gafade.load_run(folder)
    trial = run.summary["chosen"]["trial"]
    assert trial["linear_f_score"] < 0.7 < trial["trees_f_score"]
    assert f"logistic regression {trial['linear_f_score']:.3f}" in " ".join(str(run).split())
    assert "3 of 3 took trees" in (folder / "report.html").read_text(encoding="utf-8")
    assert "classifier='auto'" in repeat_command(run, "run")


def test_a_later_choice_keeps_the_trees(folder):
    run = gafade.load_run(folder).choose(max_features=2)
    assert run.summary["chosen"]["classifier"] == "trees"
    assert run.summary["held_out"]["roc_auc"] > 0.95


def test_a_straight_boundary_keeps_the_linear_run():
    automatic, linear = (gafade.select(table_of(straight), classifier=name, **QUICK) for name in (None, "lr"))
    assert automatic.summary["held_out"]["classifiers_picked"] == {"lr": 3}
    assert automatic.summary["held_out"]["f_score"] == linear.summary["held_out"]["f_score"]
    pd.testing.assert_frame_equal(automatic.front, linear.front)


@pytest.mark.filterwarnings("ignore:.*noise")
@pytest.mark.parametrize("classifier", ["auto", "trees"])
def test_noise_stays_at_chance(classifier):
    table = table_of(lambda table, rng: rng.integers(3, size=len(table)), 900)
    run = gafade.select(table, classifier=classifier, **QUICK)
    assert run.summary["held_out"]["f_score"] < 0.39
    assert not run.main.sizing.beats_chance


@pytest.mark.filterwarnings("ignore:.*noise")
def test_guessing_a_rare_class_is_no_reason_for_trees():
    table = table_of(lambda table, rng: rng.random(len(table)) < 0.3, 2000)
    chosen = gafade.select(table, **QUICK | {"outer": "none"}).summary["chosen"]
    assert chosen["trial"]["trees_f_score"] > chosen["trial"]["linear_f_score"] + 0.1
    assert chosen["classifier"] == "lr"


@pytest.mark.filterwarnings("ignore:.*noise")
def test_trees_gain_nothing_from_recognising_the_subject():
    rng, subject = np.random.default_rng(0), np.repeat(np.arange(90), 10)
    table = pd.DataFrame(rng.normal(size=(90, 6))[subject] + rng.normal(0, 0.01, (900, 6))).add_prefix("x")
    table = table.assign(subject=subject, label=subject % 3)
    run = gafade.select(table, classifier="trees", **QUICK)
    assert run.summary["held_out"]["f_score"] < 0.5
    assert max(point.fitness for point in run.main.front) < 0.15


def test_a_trial_sees_nothing_of_the_rows_that_its_fold_holds_out():
    def nested_of(table):
        call = SelectCall(table, **QUICK)
        return task_named("table").prepare(call, Settings.of(call), None).nested

    table = table_of(crossed).assign(subject=np.arange(600) // 20)
    nested = nested_of(table)
    spoiled = table.assign(x2=table.x2.mask(nested.is_test(1), table.x0))
    assert trial_of(nested_of(spoiled), 1) == trial_of(nested, 1)
    assert trial_of(nested_of(spoiled), 2) != trial_of(nested, 2)


@pytest.mark.filterwarnings("ignore:.*noise")
@pytest.mark.parametrize("option", [{"c": 1}, {"balance": "ranking"}, {"method": "thesis"}])
def test_an_option_of_the_linear_model_keeps_it(option):
    run = gafade.select(table_of(crossed, 120), **QUICK | {"outer": "none"} | option)
    assert (run.summary["chosen"]["classifier"], run.summary["chosen"]["trial"]) == ("lr", None)


@pytest.mark.filterwarnings("ignore")
def test_a_tiny_table_says_that_it_had_no_trial():
    assert "too small to test boosted trees" in " ".join(str(gafade.select(table_of(straight, 30), **QUICK)).split())


def test_categories_and_missing_values_carry_their_signal():
    def mixed(seed):
        table, rng = table_of(noise, 900, seed), np.random.default_rng(seed + 9)
        table["kind"] = rng.choice(list("abcd"), 900)
        table["x3"] = table.x3.mask(rng.random(900) < 0.4)
        return table.assign(label=table.kind.isin(["a", "c"]) ^ table.x3.isna())

    run = gafade.select(mixed(0), **QUICK)
    assert sorted(run.summary["chosen"]["features"]) == ["kind", "x3"]
    assert run.pipeline().score(mixed(1), mixed(1).label) > 0.95


def test_the_cheaper_of_two_like_columns_is_taken(tmp_path):
    table = table_of(crossed)
    table["x7"] = table.x5 * 1.01 + 0.001 * table.x0
    costs = pd.DataFrame({"feature": table.columns[:8], "cost": [5, 5, 5, 5, 5, 100, 5, 2]})
    costs.to_csv(tmp_path / "costs.csv", index=False)
    run = gafade.select(table, cost=tmp_path / "costs.csv", classifier="trees", **QUICK | {"outer": "none"})
    assert run.summary["chosen"]["features"] == ["x2", "x7"]


@pytest.mark.slow
def test_two_jobs_give_the_same_run(folder):
    run = gafade.select(table_of(crossed), **QUICK | {"jobs": 2})
    pd.testing.assert_frame_equal(run.front, gafade.load_run(folder).front)


def test_a_resumed_run_ends_as_an_unbroken_one(folder, tmp_path):
    stopped = gafade.select(table_of(crossed), out=tmp_path, time_limit_s=1e-3, **QUICK)
    assert not all(search.done for search in stopped.searches["gafade"])
    resumed = gafade.select(table_of(crossed), out=tmp_path, resume=True, **QUICK)
    pd.testing.assert_frame_equal(resumed.front, gafade.load_run(folder).front)
    assert resumed.summary["held_out"] == gafade.load_run(folder).summary["held_out"]


@pytest.mark.filterwarnings("ignore")
def test_every_baseline_gets_the_trees_and_rfe_ranks_by_them():
    table = table_of(lambda table, rng: (table.x2.abs() > 0.7) & (table.x5.abs() < 1.2), 400)
    run = gafade.compare(table.drop(columns=["x0", "x1", "x3"]), **QUICK | {"outer": 2})
    scores = {row["selector"]: row["f_score"] for row in run.compared}
    assert min(scores["gafade"], scores["rfe"], scores["all"]) > 0.9
    assert all(search.front[1].mask == (0, 2) for search in run.folds("rfe"))


def test_recordings_keep_the_linear_model_unless_asked(simulated):
    few = {"evaluations": 10, "outer": "none", "inner": 2, "jobs": 1, "progress": False}
    assert gafade.select(simulated, **few).summary["chosen"]["trial"] is None
    assert gafade.select(simulated, classifier="auto", **few).summary["chosen"]["trial"]["linear_f_score"] > 0.6


def test_trees_take_a_limit_on_false_alarms(simulated):
    run = gafade.select(simulated, classifier="trees", evaluations=10, outer=3, jobs=1, progress=False)
    loose, strict = (run.choose(max_false_alarms=limit) for limit in (20_000, 500))
    assert strict.detector.model.kind == "boosted"
    assert strict.summary["held_out"]["false_alarms_per_hour"] < loose.summary["held_out"]["false_alarms_per_hour"]
