from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import stats
from sklearn import metrics

from gafade.selection.held_out.classes import scores_of_classes
from gafade.selection.held_out.intervals import holm, paired_difference, pooled_scores
from gafade.selection.problem.metrics import f_score
from gafade.selection.problem.rows import Problem
from gafade.selection.scorers.classifiers import Learner, positive_probability
from gafade.selection.scorers.imbalance import best_threshold
from gafade.selection.scorers.pooled import PooledScorer


@pytest.mark.parametrize("seed", range(5))
def test_pooled_scores_are_scikit_learns(seed):
    rng = np.random.default_rng(seed)
    truth, alarms = rng.random(80) < 0.4, rng.poisson(0.6, 80)
    scores = pooled_scores(Problem.of_rows(np.zeros((80, 1)), truth, np.arange(80) % 7).units, alarms)
    for key, metric in {
        "f_score": metrics.f1_score,
        "precision": metrics.precision_score,
        "recall": metrics.recall_score,
        "accuracy": metrics.accuracy_score,
    }.items():
        assert scores[key] == pytest.approx(metric(truth, alarms > 0))


def scores_of(counts):
    """The scores of groups that have these rows of (tp, fp, fn), and a true negative each."""
    sizes = np.column_stack([counts, np.ones(len(counts), int)]).ravel()
    label, flags = (np.repeat(np.tile(kind, len(counts)), sizes) for kind in ([1, 0, 1, 0], [1, 1, 0, 0]))
    group = np.repeat(np.arange(len(sizes)) // 4, sizes)
    return pooled_scores(Problem.of_rows(np.zeros((len(group), 1)), label == 1, group).units, flags)


def units_of(label, group):
    return Problem.of_rows(np.zeros((len(label), 1)), label, group).units


def test_where_subjects_differ_the_interval_is_scipys_bootstrap_over_them():
    rng = np.random.default_rng(0)
    found = rng.binomial(40, rng.beta(2, 1, 80))
    counts = np.column_stack([found, rng.poisson(2, 80), 40 - found])
    expected = stats.bootstrap(
        (np.arange(80),), lambda rows: f_score(*counts[rows].sum(0)), method="percentile", random_state=1
    )
    assert scores_of(counts)["f_score_interval"] == pytest.approx(list(expected.confidence_interval), abs=0.004)


@pytest.mark.parametrize(("hits", "cases"), [(0, 4), (3, 10), (20, 20)])
def test_where_they_do_not_it_is_scipys_exact_binomial(hits, cases):
    expected = stats.binomtest(4 * hits, 4 * cases).proportion_ci()
    assert scores_of(np.tile([hits, 0, cases - hits], (4, 1)))["recall_interval"] == pytest.approx(expected)


@pytest.mark.parametrize("subjects", [4, 12])
def test_intervals_cover_the_true_score(subjects):
    rng, covered = np.random.default_rng(0), []
    for _ in range(200):  # Each subject has a recall of its own, 0.95 on average, and 0.2 false alarms.
        found = rng.binomial(10, rng.beta(9.5, 0.5, subjects))
        low, high = scores_of(np.column_stack([found, rng.poisson(0.2, subjects), 10 - found]))["f_score_interval"]
        covered.append(low <= f_score(9.5, 0.2, 0.5) <= high)
    assert np.mean(covered) >= 0.95


@pytest.mark.parametrize("has_groups", [True, False])
def test_scores_of_classes_are_scikit_learns(has_groups):
    rng = np.random.default_rng(0)
    truth = rng.choice(4, 600, p=[0.5, 0.3, 0.1, 0.1])
    predicted = np.where(rng.random(600) < 0.7, truth, rng.integers(3, size=600))
    units = units_of(truth, np.arange(600) % 60)
    scores = scores_of_classes(units if has_groups else replace(units, group=np.arange(600), group_names=()), predicted)
    expected = metrics.precision_recall_fscore_support(truth, predicted, average="macro")[:3]
    assert (scores["precision"], scores["recall"], scores["f_score"]) == pytest.approx(expected)
    assert scores["confusion_matrix"] == metrics.confusion_matrix(truth, predicted).tolist()
    macro = partial(metrics.f1_score, average="macro")
    drawn = stats.bootstrap(
        (truth, predicted), macro, paired=True, vectorized=False, n_resamples=300, method="percentile", random_state=0
    )
    assert scores["f_score_interval"] == pytest.approx(list(drawn.confidence_interval), abs=0.015)


def test_the_paired_difference_can_go_against_us_and_counts_subjects_without_positives():
    group = np.repeat(np.arange(18), 20)
    label = (np.arange(360) % 20 < 10) & (group < 12)
    perfect, ours = label.astype(int), label.astype(int)
    ours[[240, 260, 280, 300, 320]] = 1  # Five false alarms, all in subjects without positives.
    difference, (low, high), p_value = paired_difference(units_of(label, group), perfect, ours)
    assert difference == pytest.approx(1 - 240 / 245)
    assert (0 < low < difference < high, p_value < 0.05) == (True, True)
    assert paired_difference(units_of(label, group), ours, ours) == (0, [0, 0], 1)


def test_the_paired_interval_seldom_tells_equals_apart():
    rng, group = np.random.default_rng(0), np.repeat(np.arange(10), 30)
    units, excluded = units_of(np.arange(300) % 3 == 0, group), []
    for _ in range(200):
        first, second = ((units.label ^ (rng.random(300) < 0.05)).astype(int) for _ in range(2))
        low, high = paired_difference(units, first, second)[1]
        excluded.append(not low <= 0 <= high)
    assert np.mean(excluded) <= 0.08


def test_holm_by_hand():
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
        positive_probability(Learner(balance=name).fit(values[:800], labels[:800]), values[800:])
        for name in ("none", balance)
    )
    assert metrics.recall_score(labels[800:], balanced > 0.5) > metrics.recall_score(labels[800:], plain > 0.5)
    assert metrics.roc_auc_score(labels[800:], balanced) > 0.75


def test_balancing_sees_training_folds_only(rare):
    values, labels = rare
    fold = np.arange(1200) % 3
    first, second = (
        PooledScorer(Problem.of_rows(values, y, fold), Learner(balance="smote"), fold).ordinary_probabilities([0, 1])
        for y in (labels, labels ^ (fold == 0))
    )
    np.testing.assert_array_equal(first[fold == 0], second[fold == 0])
