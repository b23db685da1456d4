import numpy as np
import pytest
from scipy import stats
from sklearn import metrics

from gafade.evaluation.classifiers import Learner, fall_probability
from gafade.evaluation.imbalance import best_threshold
from gafade.evaluation.problem import Problem
from gafade.evaluation.scorer import MaskScorer
from gafade.evaluation.scores import bootstrap_intervals, f_score, pooled_scores
from gafade.evaluation.significance import holm, paired_p_value


@pytest.mark.parametrize("seed", range(5))
def test_pooled_scores_are_scikit_learns(seed):
    rng = np.random.default_rng(seed)
    truth, alarms = rng.random(80) < 0.4, rng.poisson(0.6, 80)
    scores = pooled_scores(Problem.of_rows(np.zeros((80, 1)), truth, np.arange(80) % 7).activities, alarms)
    for key, metric in {
        "f_score": metrics.f1_score,
        "precision": metrics.precision_score,
        "recall": metrics.recall_score,
        "accuracy": metrics.accuracy_score,
    }.items():
        assert scores[key] == pytest.approx(metric(truth, alarms > 0))


def test_intervals_are_scipys_over_subjects():
    counts = np.random.default_rng(0).poisson([12, 2, 3], (20, 3))
    expected = stats.bootstrap(
        (np.arange(20),),
        lambda rows: f_score(*counts[rows].sum(0)),
        method="percentile",
        n_resamples=4000,
        random_state=1,
    )
    assert bootstrap_intervals(counts)["f_score_interval"] == pytest.approx(
        list(expected.confidence_interval), abs=0.005
    )


def test_wilcoxon_and_holm_by_hand():
    assert paired_p_value(np.arange(1.0, 7), np.zeros(6)) == pytest.approx(2 / 64)
    assert paired_p_value(np.ones(6), np.ones(6)) == 1
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


def test_the_best_threshold_lies_between_scores():
    assert best_threshold(np.array([1.0, 2, 2, 4, 6]), np.array([0, 0, 0, 1, 1], bool), f_score) == 3


@pytest.fixture
def rare():
    rng = np.random.default_rng(0)
    labels = np.arange(1200) % 25 == 0
    return rng.normal(size=(1200, 3)) + np.outer(labels, [1.2, 0.8, 0]), labels


@pytest.mark.parametrize("balance", ["weights", "smote", "cascade", "ranking"])
def test_options_for_rare_falls_find_more_of_them(rare, balance):
    values, labels = rare
    plain, balanced = (
        fall_probability(Learner(balance=name).fit(values[:800], labels[:800]), values[800:])
        for name in ("none", balance)
    )
    assert metrics.recall_score(labels[800:], balanced > 0.5) > metrics.recall_score(labels[800:], plain > 0.5)
    assert metrics.roc_auc_score(labels[800:], balanced) > 0.75


def test_balancing_sees_training_folds_only(rare):
    values, labels = rare
    fold = np.arange(1200) % 3
    first, second = (
        MaskScorer(Problem.of_rows(values, y, fold), Learner(balance="smote"), fold).ordinary_probabilities([0, 1])
        for y in (labels, labels ^ (fold == 0))
    )
    np.testing.assert_array_equal(first[fold == 0], second[fold == 0])
