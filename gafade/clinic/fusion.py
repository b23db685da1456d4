"""Early, late and slow fusion of blocks of columns, as scikit-learn classifiers (Silva, 2020, chapter 7)."""

from collections.abc import Mapping, Sequence
from typing import Any, Self, TypeAlias

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from gafade.errors import InputError, listing, require_choice

Blocks: TypeAlias = Mapping[str, Sequence[int | str]] | Sequence[Sequence[int | str]] | None


def _preparation() -> list[Any]:
    return [SimpleImputer(keep_empty_features=True), StandardScaler()]


class _Fusion(ClassifierMixin, BaseEstimator):
    blocks: Blocks

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def predict(self, X: Any) -> np.ndarray:
        """The likeliest class of each row."""
        likeliest = self.predict_proba(X).argmax(axis=1)
        return self.classes_[likeliest]

    def _training_blocks(self, X: Any, y: Any) -> tuple[list[np.ndarray], np.ndarray]:
        """Each block's values, and the classes as numbers."""
        X, y = validate_data(self, X, y, ensure_all_finite="allow-nan", dtype=np.float64)
        check_classification_targets(y)
        self.classes_, numbers = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise InputError("y has only one class, and a classifier needs at least two.")
        given = [range(X.shape[1])] if self.blocks is None else self.blocks
        named = given if isinstance(given, Mapping) else dict(enumerate(given))
        if not named:
            raise InputError("`blocks` is empty. Give it a list of columns for each block.")
        self.blocks_ = [self._numbers(name, columns) for name, columns in named.items()]
        return [X[:, columns] for columns in self.blocks_], numbers

    def _numbers(self, block: object, columns: Sequence[int | str]) -> list[int]:
        if isinstance(columns, str) or not np.iterable(columns) or not len(columns):
            raise InputError(f"Block {block!r} of `blocks` must be a list of columns, not {columns!r}.")
        known: dict[object, int] = {at: at for at in range(self.n_features_in_)}
        known |= {name: at for at, name in enumerate(getattr(self, "feature_names_in_", ()))}
        if unknown := [repr(each) for each in columns if each not in known or isinstance(each, bool | np.bool_)]:
            raise InputError(f"Block {block!r} of `blocks` has {listing(unknown)}, which X has not as a column.")
        return [known[each] for each in columns]

    def _blocks_of(self, X: Any) -> list[np.ndarray]:
        check_is_fitted(self)
        X = validate_data(self, X, reset=False, ensure_all_finite="allow-nan", dtype=np.float64)
        return [X[:, columns] for columns in self.blocks_]


def _fitted(estimator: Any, values: np.ndarray, classes: np.ndarray) -> Any:
    usual = make_pipeline(*_preparation(), LogisticRegression(C=0.1, max_iter=1000))
    return (usual if estimator is None else clone(estimator)).fit(values, classes)


class EarlyFusion(_Fusion):
    """One classifier on all blocks side by side.

    `blocks` is a dict or a list of lists of columns, by name or number. Other columns are not used. `estimator` needs
    `predict_proba`. By default it imputes means, standardises, and fits logistic regression with C = 0.1.

    Examples
    --------
    >>> X, y = [[0, 5], [1, 4], [3, 1], [4, 0]], [0, 0, 1, 1]
    >>> EarlyFusion({"gait": [0], "balance": [1]}).fit(X, y).predict([[4, 1]]).tolist()
    [1]
    """

    def __init__(self, blocks: Blocks = None, estimator: Any = None) -> None:
        self.blocks = blocks
        self.estimator = estimator

    def fit(self, X: Any, y: Any) -> Self:
        """Fit `estimator_`."""
        blocks, classes = self._training_blocks(X, y)
        self.estimator_ = _fitted(self.estimator, np.hstack(blocks), classes)
        return self

    def predict_proba(self, X: Any) -> np.ndarray:
        """Each row's probability of each class."""
        blocks = self._blocks_of(X)
        return self.estimator_.predict_proba(np.hstack(blocks))


class LateFusion(_Fusion):
    """A classifier for each block, and then a vote. `blocks` and `estimator` are as for `EarlyFusion`.

    With `voting="hard"` the majority wins, as in the thesis, and the mean probability breaks a tie. "soft" takes the
    mean probability.
    """

    def __init__(self, blocks: Blocks = None, estimator: Any = None, voting: str = "hard") -> None:
        self.blocks = blocks
        self.estimator = estimator
        self.voting = voting

    def fit(self, X: Any, y: Any) -> Self:
        """Fit `estimators_`, one for each block."""
        require_choice("`voting`", self.voting, ("hard", "soft"))
        blocks, classes = self._training_blocks(X, y)
        self.estimators_ = [_fitted(self.estimator, values, classes) for values in blocks]
        return self

    def predict_proba(self, X: Any) -> np.ndarray:
        """The mean probabilities; with a hard vote, the shares of the votes, of which that mean is a further one."""
        blocks = self._blocks_of(X)
        each = np.array([own.predict_proba(values) for own, values in zip(self.estimators_, blocks, strict=True)])
        if self.voting == "soft":
            return each.mean(axis=0)
        votes = np.eye(len(self.classes_))[each.argmax(axis=2)].sum(axis=0)
        return (votes + each.mean(axis=0)) / (len(each) + 1)


class SlowFusion(_Fusion):
    """A network with a branch for each block, joined by two sigmoid layers. It needs the `networks` extra.

    Each branch has dense ReLU layers of the sizes in `branch`, with `dropout`. `head` is the size of the first joint
    layer. Adam trains it on the cross-entropy of two classes, after imputing means and standardising.
    """

    def __init__(
        self,
        blocks: Blocks = None,
        branch: Sequence[int] = (32, 16, 8),
        head: int = 8,
        dropout: float = 0.3,
        epochs: int = 100,
        random_state: Any = None,
    ) -> None:
        self.blocks = blocks
        self.branch = branch
        self.head = head
        self.dropout = dropout
        self.epochs = epochs
        self.random_state = random_state

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags

    def fit(self, X: Any, y: Any) -> Self:
        """Fit `weights_`."""
        from gafade.numerics import networks

        if not (0 <= self.dropout < 1 and min(*self.branch, self.head, self.epochs) >= 1):
            raise InputError("`dropout` must be from 0 to under 1, and `branch`, `head` and `epochs` at least 1.")
        blocks, classes = self._training_blocks(X, y)
        if len(self.classes_) > 2:
            raise InputError(f"Only binary classification is supported, and y has {len(self.classes_)} classes.")
        self.preparation_ = make_pipeline(*_preparation()).fit(values := np.hstack(blocks))
        self.network_ = networks.Branches(tuple(map(len, self.blocks_)), tuple(self.branch), self.head, self.dropout)
        seed = check_random_state(self.random_state).randint(2**31 - 1)
        self.weights_ = networks.trained(self.network_, self.preparation_.transform(values), classes, self.epochs, seed)
        return self

    def predict_proba(self, X: Any) -> np.ndarray:
        """Each row's probability of each class."""
        from gafade.numerics import networks

        blocks = self._blocks_of(X)
        second = networks.probabilities(self.network_, self.weights_, self.preparation_.transform(np.hstack(blocks)))
        return np.column_stack([1 - second, second])
