"""The fitness, the rankings that follow it, and the final penalty, against scikit-learn. All tables are simulated."""

import numpy as np
import pytest
from scipy import sparse, special, stats
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss
from sklearn.preprocessing import scale

from gafade.selection.fitness.backward import backward_ranking
from gafade.selection.fitness.copies import copies_in
from gafade.selection.fitness.forward import forward_ranking
from gafade.selection.fitness.likelihood import Likelihood
from gafade.selection.fitness.sizing import gain_by_noise, standard_errors
from gafade.selection.fitness.view import View
from gafade.selection.problem.price import Price
from gafade.selection.scorers.classifiers import Learner


def view_of(X, y, **more):
    return View(X, y, np.arange(X.shape[1]), np.arange(len(y)) % 5, **more)


def simulated(rows, columns, classes, seed=0):
    rng, y = np.random.default_rng(seed), np.arange(rows) % classes
    return (rng.normal(size=(rows, columns)) + rng.normal(0, 0.4, (classes, columns))[y]) * 3 + 1, y


@pytest.mark.parametrize("as_given", [np.asarray, sparse.csc_array])
@pytest.mark.parametrize(("rows", "columns", "c"), [(60, 1, 3), (4001, 9, 3), (101, 40, 0.02), (150, 200, 0.05)])
def test_the_loss_of_two_classes_is_scikit_learns_with_its_penalty(rows, columns, c, as_given):
    X, y = simulated(rows, columns, 2)
    theirs = LogisticRegression(C=c, tol=1e-10, max_iter=1000).fit(scale(X), y)
    loss = log_loss(y, theirs.predict_proba(scale(X)), normalize=False) + np.square(theirs.coef_).sum() / (2 * c)
    model, places = Likelihood(view_of(as_given(X), y), c), list(range(columns))
    assert model.fit(places).loss == pytest.approx(loss, rel=2e-3)
    assert model.logits(places, as_given(X[:9]))[1] == pytest.approx(theirs.decision_function(scale(X)[:9]), abs=0.1)


@pytest.mark.parametrize("as_given", [np.asarray, sparse.csc_array])
@pytest.mark.parametrize(("columns", "classes"), [(4, 4), (1100, 4), (4, 2)])
def test_shrunk_discriminant_analysis_weighs_the_classes_the_same(columns, classes, as_given):
    X, y = simulated(200, columns, classes)
    X, y = X[kept := (y > 0) | (np.arange(200) < 40)], y[kept]
    rows, shares = scale(X), 1 / (classes * np.bincount(y)[y])
    means = np.array([rows[y == each].mean(axis=0) for each in range(classes)])
    weights = np.linalg.solve(
        np.cov((rows - means[y]).T, ddof=0, aweights=shares) + (0.05 + 0.01 / len(y)) * np.eye(columns), means.T
    )
    probabilities = special.softmax(rows @ weights - np.diag(means @ weights) / 2, axis=1)
    share = np.log(0.3 + 0.7 * probabilities[np.arange(len(y)), y]) @ shares / np.log(0.3 + 0.7 / classes)
    model = Likelihood(view_of(as_given(X), y, window=np.arange(len(y)) if classes == 2 else None), 100)
    loss, logits = model.fit(list(range(columns))).loss, model.logits(list(range(columns)), as_given(X))
    assert special.softmax(logits.T, axis=1) == pytest.approx(probabilities, abs=0.01)
    assert loss == pytest.approx(share * len(y) * stats.entropy(np.bincount(y)), abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_at_even_costs_the_rankings_take_the_steps_that_refitting_every_candidate_takes(seed):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(3000, 6))
    y = (X @ rng.permutation([0, 0.15, 0.3, 0.45, 0.6, 0.75]) + rng.logistic(size=3000) > 0).astype(int)
    model, price, chosen = Likelihood(view_of(X, y), 1), Price.by_column([1] * 6), []
    while len(chosen) < 6:
        chosen.append(min(set(range(6)) - set(chosen), key=lambda column: model.fit([*chosen, column]).loss))
    assert forward_ranking(model, price, 6) == backward_ranking(model, price, range(6)) == chosen


def test_columns_whose_step_is_paid_for_come_before_a_better_one_that_is_dear():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(2000, 4))
    y = (X @ [2, 0.8, 0.4, 0.3] + rng.logistic(size=2000) > 0).astype(int)
    price = Price(tuple(map(frozenset, [(0, 2), (1, 3), (0, 4), (0, 5)])), (100, 100, 1, 1, 1, 1))
    ranking = forward_ranking(Likelihood(view_of(X, y), 1), price, 4)
    assert (ranking[0], set(ranking[1:3]), ranking[3]) == (0, {2, 3}, 1)


def test_rows_that_are_alike_have_the_standard_error_of_their_folds_means():
    X, y = simulated(100, 2, 2)
    X, weights = X + 3 * (np.arange(100) % 5)[:, None], np.full(100, 0.01)
    assert standard_errors(X.T, weights, view_of(X, y)) == pytest.approx(stats.sem(X, ddof=0))
    of_folds = stats.sem(X.reshape(20, 5, 2).mean(axis=0))
    assert standard_errors(X.T, weights, view_of(X, y, window=np.arange(len(y)))) == pytest.approx(of_folds)


@pytest.mark.parametrize(("windows", "repeats"), [(2000, 1), (2000, 3), (6000, 1)])
def test_the_gain_by_noise_falls_with_the_windows_and_not_with_their_repeats(windows, repeats):
    """A column of noise puts a squared distance d = 4 / windows between two even classes.

    The right class's probability p then has the mean 1/2 + d/8 and the variance d/16, which gives log(0.3 + 0.7 p).
    """
    window, slope = np.repeat(np.arange(windows), repeats), 0.7 / 0.65
    by_hand = 4 / windows * (slope / 8 - slope**2 / 32) / -np.log(0.65)
    view = view_of(np.zeros((len(window), 100)), window % 2, window=window)
    assert gain_by_noise(view, range(100), 1) == pytest.approx(by_hand, rel=0.3)


def test_multiples_are_found_whatever_their_sign_and_offset_and_near_ones_are_not():
    X, y = simulated(80, 3, 2)
    near = X[:, 2] + np.random.default_rng(1).normal(0, 0.01, 80)
    X = np.column_stack([X, 5 - 2 * X[:, 1], (9.81 * X[:, 1]).astype(np.float32), near])
    assert copies_in(view_of(X, y)) == copies_in(view_of(sparse.csc_array(X), y)) == {1: 1, 3: 1, 4: 1}


@pytest.mark.parametrize(("c", "columns", "used"), [(None, 2, 3), (None, 50, 0.5), (7, 50, 7)])
def test_the_penalty_suits_the_rows_and_columns_unless_it_is_given(c, columns, used):
    assert used == Learner(c=c).fit(*simulated(100, columns, 2))[-1].C
