"""Limits hold together on the training data, or the message names those that conflict and what can be had."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from support import QUICK

import gafade
from gafade.text.options import settings_in


def model_for(rows, columns):
    return make_pipeline(StandardScaler(), LogisticRegression(C=min(3, rows / (4 * columns)), tol=1e-10, max_iter=5000))


def reached(run):
    """The chosen detector's figures on its training data, by scikit-learn with each subject left out in turn."""
    chosen, problem, units = run.summary["chosen"], run.problem, run.problem.units
    rows = problem.tables[problem.table_of(run.point.mask)]
    values, subject = rows.values[:, list(run.point.mask)], units.group[rows.unit]
    is_flagged = np.zeros(len(values), bool)
    for held in np.unique(subject):
        trains = rows.trains & (subject != held)
        fitted = model_for(rows.trains.sum(), values.shape[1]).fit(values[trains], units.label[rows.unit[trains]])
        is_flagged[subject == held] = fitted.predict_proba(values[subject == held])[:, 1] > chosen["decision_threshold"]
    alarms = np.bincount(rows.unit[is_flagged], minlength=len(units))
    return {
        "max_sensors": len(chosen["placements"]),
        "max_cost": chosen["cost"],
        "max_features": len(chosen["features"]),
        "min_recall": (alarms[units.label] > 0).mean(),
        "max_false_alarms": 24 * alarms[~units.label].sum() / units.hours[~units.label].sum(),
    }


def assert_meets(run, limits):
    found = reached(run)
    for name, limit in limits.items():
        assert found[name] >= limit if name == "min_recall" else found[name] <= limit, (name, limits)


def as_json(summary):
    return json.loads(json.dumps(summary))


@pytest.mark.slow
def test_random_limits_hold_together_or_the_conflict_is_named(run, tmp_path):
    run.save(tmp_path)
    loaded, rng, outcomes = gafade.load_run(tmp_path), np.random.default_rng(0), []
    for _ in range(40):
        offered = {
            "max_sensors": int(rng.integers(1, 3)),
            "max_cost": round(rng.choice(run.front.cost) * rng.uniform(0.9, 1.3)),
            "max_features": int(rng.integers(1, 6)),
            "min_recall": round(rng.uniform(0.5, 1), 2),
            "max_false_alarms": int(rng.choice([0, 100, 600, 1500, 4000])),
        }
        limits = {name: limit for name, limit in offered.items() if rng.random() < 0.55}
        try:
            chosen = run.choose(**limits)
        except gafade.InputError as error:
            asked, eased = (dict(settings_in(part)) for part in str(error).split(". ", 1))
        else:
            assert_meets(chosen, limits)
            assert as_json(loaded.choose(**limits).summary) == as_json(chosen.summary)
            outcomes.append("met")
            continue
        assert asked.items() <= limits.items()
        assert set() < eased.keys() <= asked.keys()
        with pytest.raises(gafade.InputError):
            run.choose(**asked)
        for name, limit in eased.items():
            assert_meets(run.choose(**asked | {name: limit}), asked | {name: limit})
        outcomes.append(len(asked))
    assert {"met", 2} <= set(outcomes)


def test_a_limit_on_false_alarms_that_comes_later_does_not_override_the_recall(run):
    first = next(point for point in run.points if point.recall > 0.5)
    limits = {"max_cost": first.cost, "min_recall": first.recall}
    with pytest.raises(gafade.InputError, match=r"`max_false_alarms=0` and `min_recall=[\d.]+` together"):
        run.choose(**limits).choose(max_false_alarms=0)


def test_on_umafalls_wrist_recall_is_not_given_up_for_few_false_alarms(real, cli, tmp_path):
    gafade.select(real("umafall.zip"), placements=["wrist"], outer=3, out=tmp_path, **QUICK)
    before = (tmp_path / "detector.json").read_text()
    code, _, errors = cli("choose", tmp_path, "--min-recall", 0.9, "--max-false-alarms", 5)
    assert (code, (tmp_path / "detector.json").read_text()) == (2, before)
    assert re.search(r"--max-false-alarms 5 and --min-recall 0.9 together.*--min-recall 0\.\d+ can be had", errors)


def test_a_saved_table_run_scores_as_it_did_in_memory(tmp_path):
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(size=(60, 30))).add_prefix("f")
    y, subject = X.f0 + X.f1 + rng.normal(0, 1.5, 60) > 0, np.arange(60) % 3
    run = gafade.select(X.assign(label=y, subject=subject), table=True, out=tmp_path, **QUICK)
    for row in (None, *range(len(run.front))):
        loaded, logits = gafade.load_run(tmp_path).choose(row), np.zeros(60)
        assert as_json(loaded.summary) == as_json(run.choose(row).summary)
        for held, pick in enumerate(loaded.picks):
            own = X.iloc[:, list(pick.point.mask)]
            fitted = model_for(40, own.shape[1]).fit(own[subject != held], y[subject != held])
            logits[subject == held] = fitted.decision_function(own[subject == held])
        assert loaded.summary["held_out"]["roc_auc"] == pytest.approx(roc_auc_score(y, logits))


def test_a_vote_of_neighbours_is_said_to_be_too_coarse_for_a_limit(simulated):
    summary = gafade.select(simulated, classifier="knn", max_false_alarms=1, **QUICK | {"evaluations": 10}).summary
    assert any("knn has too few levels to hold --max-false-alarms" in each for each in summary["warnings"])


@pytest.mark.parametrize("classifier", ["knn", "forest", "lr"])
def test_a_cost_without_the_classifiers_work_says_so(simulated, classifier):
    run = gafade.select(simulated, classifier=classifier, inner=2, outer="none", **QUICK | {"evaluations": 2})
    assert ("leave out the work of the classifier" in repr(run)) == (classifier != "lr")
