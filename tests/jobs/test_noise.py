"""On simulated noise every held-out figure stays at chance, and a fold owes nothing to the labels that it tests."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import QUICK, bumps

import gafade

pytestmark = pytest.mark.xdist_group("noise")
# Half of the labels are positive, so flagging everything scores 0.667 and guessing 0.5, give or take 0.06.
CHANCE = 0.7
LIMITS = [{"max_sensors": 1}, {"max_features": 2}, {"min_recall": 0.4}, {"max_sensors": 2, "min_recall": 0.3}]


def noise_table(folder, flipped=None):
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(size=(100, 100))).add_prefix("f")
    pd.DataFrame({"feature": X.columns, "cost": 1, "sensor": X.columns}).to_csv(folder / "costs.csv", index=False)
    subject, label = np.arange(100) % 5, rng.permutation(100) % 2
    table = X.assign(label=np.where(subject == flipped, 1 - label, label), subject=subject)
    return table, {"table": True, "cost": folder / "costs.csv", **QUICK, "evaluations": 400}


def noise_recordings(_, flipped=None):
    def more_sensors(signals, time_s, is_fall, rng):
        signals |= {name: signals["waist"] + rng.normal(0, 0.05, (len(time_s), 3)) for name in ("wrist", "ankle")}

    data = bumps(20, more_sensors, subjects=5, trials=20)
    labels = np.random.default_rng(1).permutation(100) % 2 == 1
    recordings = [
        replace(each, activities=(replace(each.activities[0], is_fall=bool(label != (each.subject == f"s{flipped}"))),))
        for each, label in zip(data.recordings, labels, strict=True)
    ]
    return replace(data, recordings=tuple(recordings)), {"features": "thesis", **QUICK, "evaluations": 400}


@pytest.fixture(scope="module", params=[noise_table, noise_recordings])
def noise(request, tmp_path_factory):
    data, options = request.param(folder := tmp_path_factory.mktemp("noise"))
    return gafade.select(data, out=folder / "run", **options), folder, request.param


def limits_for(run):
    costs = [{"max_cost": cost} for cost in run.front.cost.quantile([0.3, 0.7])]
    alarms = [{"max_false_alarms": 4000}, {"max_false_alarms": 9000, "min_recall": 0.5}] if run.detector else []
    return [*LIMITS, *costs, *alarms]


@pytest.mark.parametrize("is_loaded", [False, True])
def test_the_default_each_row_and_each_limit_stay_at_chance(noise, is_loaded):
    run = gafade.load_run(noise[1] / "run") if is_loaded else noise[0]
    assert run.front.search_f_score.max() > (CHANCE if run.is_table else 0.55)  # The search finds something in noise.
    rows = [run.choose(row) for row in range(len(run.front))]
    for chosen in (run, run.choose(), *rows, *(run.choose(**limits) for limits in limits_for(run))):
        held_out = chosen.summary["held_out"]
        assert max(held_out["f_score"], held_out["accuracy"], held_out.get("roc_auc", 0)) < CHANCE
    assert np.mean([row.summary["held_out"]["accuracy"] for row in rows]) < 0.58


@pytest.mark.slow
def test_so_does_every_selector_of_compare(noise, tmp_path):
    data, options = noise[2](tmp_path)
    if options.pop("cost", None):  # Each ranking would also run on each of 100 sensors.
        data = data.iloc[:, -42:]
    else:
        options["placements"] = ["waist"]
    run = gafade.compare(data, outer=2, inner=2, out=tmp_path / "run", **options)
    for each in (run, gafade.load_run(tmp_path / "run").choose()):
        assert (len(each.comparison), each.comparison.f_score.max() < CHANCE) == (14, True)
        assert np.concatenate([line.get_ydata() for line in gafade.plot_front(each).lines]).max() < CHANCE


def test_so_do_the_list_and_the_picture(noise, cli):
    run, folder, _ = noise
    listed = re.findall(r"^[ *]*\d+ +(\d\.\d+)", cli("choose", folder / "run")[1], re.MULTILINE)
    assert len(listed) == len(run.front)
    assert max(map(float, listed)) < CHANCE
    dashed = [line.get_ydata() for line in gafade.plot_front(run).lines if line.get_gid() == "held-out"]
    assert np.concatenate(dashed).max() < CHANCE


def test_a_held_out_subjects_labels_change_nothing_that_its_fold_chooses(noise):
    run, folder, make = noise
    data, options = make(folder, flipped=0)
    other = gafade.select(data, **options)
    assert other.folds()[1].front != run.folds()[1].front
    policies = [replace(run.policy, **limits) for limits in ({}, *limits_for(run))]
    for policy in (*policies, *map(run.row_policy, range(len(run.front)))):
        (picks, outputs), (other_picks, other_outputs) = run.fold_choices(policy), other.fold_choices(policy)
        assert picks[0] == other_picks[0]
        assert outputs[run.folds()[0].tested].tolist() == other_outputs[run.folds()[0].tested].tolist()
