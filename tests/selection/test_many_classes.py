import numpy as np
import pytest
from sklearn.metrics import f1_score, recall_score

from gafade.errors import InputError
from gafade.selection.problem.rows import Problem
from gafade.selection.scorers import multinomial
from gafade.selection.scorers.classifiers import Learner
from gafade.selection.scorers.pooled import PooledScorer, held_out_scorer

LEARNERS = [
    Learner(classifier, balance=balance)
    for classifier in ("lr", "svm", "knn", "cart")
    for balance in ("none", "weights", "smote")
    if (classifier, balance) != ("knn", "weights")
]


def table():
    """Four uneven classes, of which the second is only in fold 0."""
    rng = np.random.default_rng(0)
    labels, fold = rng.choice(4, 150, p=[0.4, 0.1, 0.3, 0.2]), np.arange(150) % 3
    fold[labels == 1] = 0
    return rng.normal(size=(150, 4)) + 1.5 * rng.normal(size=(4, 4))[labels], labels, fold


def predictions(learner, values, labels, fold):
    predicted = np.empty_like(labels)
    for held in np.unique(fold):
        predicted[fold == held] = learner.fit(values[fold != held], labels[fold != held]).predict(values[fold == held])
    return predicted


@pytest.mark.parametrize("learner", [*LEARNERS, Learner("forest")], ids=lambda each: each.classifier + each.balance)
def test_the_score_is_the_macro_f_of_scikit_learns_predictions(learner):
    values, labels, fold = table()
    scorer = PooledScorer(Problem.of_rows(values, labels, fold), learner, fold)
    predicted, score = scorer.outputs([0, 1, 3]), scorer([0, 1, 3])
    ties = 6 if (learner.classifier, learner.balance) == ("cart", "weights") else 0
    assert (predicted != predictions(learner, values[:, [0, 1, 3]], labels, fold)).sum() <= ties
    assert score.value == pytest.approx(f1_score(labels, predicted, average="macro"))
    assert score.recall == pytest.approx(recall_score(labels, predicted, average="macro"))
    assert score.value - 0.15 < score.soft < score.value + 0.02


@pytest.mark.parametrize("classifier", ["lr", "svm", "knn", "cart", "forest"])
def test_held_out_units_are_predicted_by_one_model_even_if_it_lacks_a_class(classifier):
    values, labels, fold = table()
    is_test, learner = fold == 0, Learner(classifier)
    found = held_out_scorer(Problem.of_rows(values, labels, fold), is_test, learner).outputs(range(4))
    assert found[is_test].tolist() == learner.fit(values[~is_test], labels[~is_test]).predict(values[is_test]).tolist()


def test_a_score_does_not_depend_on_the_masks_before_it():
    values, labels, fold = table()
    fresh, used = (PooledScorer(Problem.of_rows(values, labels, fold), Learner(), fold) for _ in range(2))
    used([0, 1, 2])
    assert used([0, 1]) == fresh([0, 1])


def test_scikit_learn_takes_over_where_a_fit_fails(monkeypatch):
    values, labels, fold = table()
    monkeypatch.setattr(multinomial, "_MAX_HESSIANS", 0)
    found = PooledScorer(Problem.of_rows(values, labels, fold), Learner(), fold).outputs(range(4))
    assert found.tolist() == predictions(Learner(), values, labels, fold).tolist()


@pytest.mark.parametrize("balance", ["cascade", "ranking"])
def test_a_balance_for_two_classes_refuses_more(balance):
    Learner(balance=balance).require_suits(2)
    with pytest.raises(InputError, match="needs two classes, and the label has 3"):
        Learner(balance=balance).require_suits(3)
