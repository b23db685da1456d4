import warnings

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from support import nested_of

from gafade.numerics.probabilities import squash
from gafade.selection.scorers.folded import Recipe
from gafade.selection.scorers.logistic import FoldedLogistic


def assert_matches_scikit_learn(values, labels, fold, trains, c, masks):
    solver = FoldedLogistic(values, labels, fold, trains, Recipe("lr", c))
    for mask in masks:
        quick, tight = solver.logits(mask), solver.logits(mask, tolerance=1e-7)
        for held in np.unique(fold):
            rows, tested = trains & (fold != held), fold == held
            model = make_pipeline(
                StandardScaler(), LogisticRegression(C=c, solver="newton-cg", tol=1e-13, max_iter=500)
            )
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                model.fit(values[rows][:, mask], labels[rows])
            np.testing.assert_array_equal(quick[tested] > 0, model.predict(values[tested][:, mask]))
            expected = model.predict_proba(values[tested][:, mask])[:, 1]
            np.testing.assert_allclose(squash(tight[tested]), expected, atol=1e-5 if c < 1e3 else 2e-3)
            np.testing.assert_allclose(squash(quick[tested]), expected, atol=5e-3)


@pytest.mark.parametrize("c", [0.01, 3, 1e4])
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_generated_tables_with_awkward_columns_and_subjects(seed, c):
    rng = np.random.default_rng(seed)
    fold = rng.integers(6, size=240)
    labels = (rng.random(240) < 0.35) & (fold > 1)  # Two subjects never fall.
    values = rng.normal(size=(240, 30)) + np.outer(labels, rng.normal(size=30))
    values[:, 0] = 0.1  # Constant.
    values[:, 1] = values[:, 2]  # Duplicate.
    values[:, 3] = labels * 10 + rng.random(240)  # Separates the classes.
    values[:, 4] = (fold == 3) * rng.normal(size=240)  # Constant once one subject is left out.
    values[:, 5] = values[:, 5] * 1e-4 + 1e3
    values[:, 6] = np.exp(2 * values[:, 6])
    masks = [[0], [0, 1, 2], [3], [1, 2, 3], [4, 7], [5, 6, 8], list(range(30))]
    assert_matches_scikit_learn(values, labels, fold, rng.random(240) < 0.9, c, masks)


def test_the_published_penalty_on_overlapping_and_on_separable_classes():
    rng = np.random.default_rng(0)
    fold, labels = np.arange(200) % 5, rng.random(200) < 0.4
    values = rng.normal(size=(200, 4)) + np.outer(labels, [1, 1, 0, 12])
    assert_matches_scikit_learn(values, labels, fold, np.ones(200, bool), 1e9, [[0, 1, 2], [3], [0, 3]])


def test_a_fold_with_one_class_to_learn_predicts_it():
    fold = np.repeat([0, 1, 2], 4)
    logits = FoldedLogistic(np.arange(12.0)[:, None], np.arange(12) < 2, fold, np.ones(12, bool), Recipe("lr")).logits(
        [0]
    )
    assert (logits[:4] == -np.inf).all()
    assert np.isfinite(logits[4:]).all()


def test_real_events(umafall):
    problem, rng = nested_of(umafall).problem, np.random.default_rng(0)
    for table in problem.tables[::2]:
        masks = [sorted(rng.choice(len(problem.features), size, replace=False)) for size in (1, 3, 8, 40)]
        labels, fold = problem.units.label[table.unit], problem.units.group[table.unit]
        assert_matches_scikit_learn(table.values, labels, fold, table.trains, 3, masks)


def test_a_long_table_with_rare_positives():
    rng = np.random.default_rng(0)
    labels = np.arange(3000) % 100 == 1  # None is among the rows of the warm start.
    values = rng.normal(size=(3000, 22)) + labels[:, None]
    for y in (labels, values[:, 0] > 0):
        assert_matches_scikit_learn(values, y, np.arange(3000) % 3, np.ones(3000, bool), 3, [[0, 1], list(range(22))])
