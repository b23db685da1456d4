"""Fitting a classifier to training rows."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from gafade.errors import InputError, require_choice
from gafade.models.base import Fitting, Model
from gafade.models.neighbours import NEIGHBOURS
from gafade.models.registry import CLASSIFIERS, model_of
from gafade.numerics.probabilities import squash
from gafade.selection.problem.folds import USUAL_FOLDS, Folding
from gafade.selection.scorers.fast import FAST_PATHS
from gafade.selection.scorers.folded import Recipe
from gafade.selection.scorers.imbalance import BALANCES, TWO_CLASS_BALANCES

LINEAR, TREES, AUTO = "lr", "trees", "auto"
# An SVM aims at margins of 1 and -1. Times this, they are the logits of a nearly certain prediction.
LOGITS_PER_MARGIN = 4.0
RIDGE_C = 1.0  # scikit-learn's default, as the inverse of its alpha.


def fixed_c(classifier: str) -> float:
    """The inverse penalty where it does not follow from a mask."""
    return 1.0 if classifier == "svm" else 3.0


@dataclass(frozen=True)
class Learner:
    """Which classifier to train, and how.

    `c` is the inverse penalty of logistic regression and the SVM. None suits it to each mask and its training rows.
    """

    classifier: str = "lr"
    c: float | None = None
    seed: int = 0
    balance: str = "none"

    def __post_init__(self) -> None:
        require_choice("`classifier`", self.classifier, CLASSIFIERS)
        require_choice("`balance`", self.balance, BALANCES)
        if (self.balance, self.classifier) == ("weights", "knn"):
            raise InputError("`balance='weights'` cannot go with knn, which has no weights. Try `balance='smote'`.")
        if self.balance == "ranking" and not self.uses_c:
            raise InputError("`balance='ranking'` needs a linear classifier: lr or svm.")
        if self.c is not None and not 0 < self.c <= 1e12:
            raise InputError(f"`c` must be above 0 and at most 1e12, not {self.c:g}.")

    @property
    def uses_c(self) -> bool:
        """Whether the classifier has a penalty."""
        return CLASSIFIERS[self.classifier].has_penalty

    @property
    def is_boosted(self) -> bool:
        """Whether it is the boosted trees, whose masks have a fitness of their own."""
        return self.classifier == TREES

    @property
    def has_fast_path(self) -> bool:
        """Whether a fast path gives this learner's predictions."""
        return self.classifier in FAST_PATHS and self.balance in ("none", "weights")

    @property
    def recipe(self) -> Recipe:
        """This learner as a fast path takes it."""
        return Recipe(self.classifier, self.c, NEIGHBOURS, self.seed, is_balanced=self.balance == "weights")

    def inner_folding(self, asked: Folding) -> Folding:
        """The inner folds. Trees have no shortcut from one fold to the next, so they take five of many subjects."""
        if self.is_boosted and asked == "loso":
            return USUAL_FOLDS
        return asked

    def c_for(self, rows: int, columns: int) -> float:
        """The inverse penalty for so many training rows and columns."""
        return self.recipe.c_for(rows, columns)

    def require_suits(self, classes: int) -> None:
        """Refuse a number of classes that this learner cannot learn."""
        if classes > 2 and self.balance in TWO_CLASS_BALANCES:
            other = "smote" if self.classifier == "knn" else "weights"
            raise InputError(
                f"`balance='{self.balance}'` needs two classes, and the label has {classes}. Try `balance='{other}'`."
            )

    def require_regressor(self) -> None:
        """Refuse what cannot predict a quantity."""
        if CLASSIFIERS[self.classifier].regressor is None:
            raise InputError(f"{self.classifier} cannot predict a quantity. Give `classifier='lr'` or trees.")
        if self.balance != "none":
            raise InputError("`balance` is for classes, and the label is a quantity. Leave it out.")

    def fit(self, values: np.ndarray, labels: np.ndarray) -> Any:
        """A fitted scikit-learn pipeline of a scaler and the classifier. Labels that are floats get a regressor."""
        from sklearn.dummy import DummyClassifier
        from sklearn.pipeline import make_pipeline
        from sklearn.preprocessing import StandardScaler

        if labels.dtype.kind == "f":
            regressor = CLASSIFIERS[self.classifier].regressor
            assert regressor
            fitting = Fitting(self.c or RIDGE_C, self.seed, len(values), values.shape[1], 0)
            return make_pipeline(StandardScaler(), regressor(fitting)).fit(values, labels)
        classes = len(np.unique(labels))
        if classes < 2:
            only = labels[:1] if classes else np.zeros(1, labels.dtype)
            return make_pipeline(StandardScaler(), DummyClassifier()).fit(np.zeros((1, values.shape[1])), only)
        self.require_suits(classes)
        count, columns = values.shape
        fitting = Fitting(self.c_for(count, columns), self.seed, count, columns, classes)
        classifier = CLASSIFIERS[self.classifier].estimator(fitting)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # On separable classes solvers warn, and still give the right boundary.
            scaler = StandardScaler().fit(values)
            rows = scaler.transform(values)
            if self.balance in TWO_CLASS_BALANCES and labels.dtype != bool:
                labels = labels.astype(bool)
            classifier = BALANCES[self.balance](classifier, rows, labels, self.seed)
        return make_pipeline(scaler, classifier)

    def model(self, values: np.ndarray, labels: np.ndarray) -> Model:
        """The same fit as plain numbers. The labels are boolean, or number the classes, of which all must occur."""
        return model_of(self.classifier, self.fit(values, labels), has_classes=labels.dtype != bool)

    @property
    def kind(self) -> type[Model]:
        """The kind of model that it gives."""
        return CLASSIFIERS[self.classifier].kind


def positive_probability(model: Any, values: np.ndarray) -> np.ndarray:
    """Each row's probability of being positive; above one half it is flagged. A margin is squashed, not calibrated."""
    if not len(values):
        return np.empty(0)
    if len(model.classes_) == 1:
        return np.full(len(values), float(model.classes_[0]))
    if hasattr(model, "predict_proba"):
        return model.predict_proba(values)[:, 1]
    return squash(model.decision_function(values))


def class_logits(model: Any, values: np.ndarray, classes: int) -> np.ndarray:
    """A fitted model's logits, of shape (rows, classes), as a fast path would give them."""
    logits = np.full((len(values), classes), -np.inf)
    seen = model.classes_.astype(int)
    if hasattr(model, "decision_function"):
        margins = model.decision_function(values)
        if margins.ndim == 2:
            logits[:, seen] = margins
        else:
            logits[:, seen] = np.column_stack([np.zeros(len(values)), margins])
    else:
        with np.errstate(divide="ignore"):
            logits[:, seen] = np.log(model.predict_proba(values))
    return logits
