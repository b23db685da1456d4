"""Public tables, and the selectors that ours is compared with on them. Each gives the columns to keep at each limit."""

import importlib
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.feature_selection import f_classif
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold, StratifiedKFold
from sklearn.preprocessing import StandardScaler

FOLDS = 5
ABESS_CELLS = 20_000


@dataclass(frozen=True, eq=False)
class Table:
    """Values, labels counted from 0, and each row's subject where there are subjects."""

    values: np.ndarray
    labels: np.ndarray
    groups: np.ndarray | None = None

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read a Parquet table with a `label` column, and perhaps a `subject` column."""
        frame = pd.read_parquet(path)
        labels = np.unique(frame.pop("label"), return_inverse=True)[1]
        groups = np.unique(frame.pop("subject"), return_inverse=True)[1] if "subject" in frame else None
        return cls(frame.select_dtypes("number").to_numpy(np.float64), labels, groups)

    def rows(self, rows: np.ndarray) -> "Table":
        """The table of some rows."""
        return Table(self.values[rows], self.labels[rows], None if self.groups is None else self.groups[rows])

    def splits(self, seed: int) -> list[tuple[np.ndarray, np.ndarray]]:
        """The outer folds. Those by subject do not depend on the seed."""
        folds = StratifiedKFold(FOLDS, shuffle=True, random_state=seed) if self.groups is None else GroupKFold(FOLDS)
        return list(folds.split(self.values, self.labels, self.groups))

    def standardised(self) -> np.ndarray:
        """The values with zero mean and unit variance."""
        return StandardScaler().fit_transform(self.values)

    def indicators(self) -> np.ndarray:
        """One column of zeros and ones for each class."""
        return (self.labels[:, None] == np.unique(self.labels)).astype(np.float64)


Selection = dict[int, list[int]]
Selector = Callable[[Table, Sequence[int]], Selection]


def _prefixes(ranking: Sequence[int] | np.ndarray, limits: Sequence[int]) -> Selection:
    return {limit: [int(column) for column in ranking[:limit]] for limit in limits}


def _anova(table: Table) -> np.ndarray:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Constant columns have no statistic, and rank last.
        return np.nan_to_num(f_classif(table.values, table.labels)[0], posinf=1e12)


def everything(table: Table, limits: Sequence[int]) -> Selection:
    """All columns, whatever the limit."""
    return {limit: list(range(table.values.shape[1])) for limit in limits}


def kbest(table: Table, limits: Sequence[int]) -> Selection:
    """SelectKBest by the ANOVA F statistic."""
    return _prefixes(np.argsort(-_anova(table), kind="stable"), limits)


def rfe(table: Table, limits: Sequence[int]) -> Selection:
    """RFE on standardised logistic regression: a twentieth of the rest a step down to 50 columns, then one a step."""
    values, kept = table.standardised(), np.arange(table.values.shape[1])
    found = _prefixes(kept, limits)
    model = LogisticRegression(max_iter=200, warm_start=True)
    while len(kept) > min(limits):
        weights = np.square(model.fit(values[:, kept], table.labels).coef_).sum(axis=0)
        size = max(len(kept) * 19 // 20, 50, *limits) if len(kept) > max(50, *limits) else len(kept) - 1
        best = np.argsort(-weights, kind="stable")[:size]
        kept, model.coef_ = kept[best], model.coef_[:, best]
        if size in found:
            found[size] = kept.tolist()
    return found


def _l1_weights(values: np.ndarray, indicators: np.ndarray, c: float) -> np.ndarray:
    """Each column's summed absolute weight in one-against-the-rest L1 logistic regression."""
    # scikit-learn 1.8 replaced `penalty` by `l1_ratio`.
    l1: dict[str, Any] = (
        {"penalty": "l1"} if LogisticRegression().get_params().get("penalty") == "l2" else {"l1_ratio": 1}
    )
    model = LogisticRegression(C=c, solver="liblinear", intercept_scaling=10, tol=1e-2, random_state=0, **l1)
    targets = indicators.T[1:] if indicators.shape[1] == 2 else indicators.T
    return np.sum([np.abs(model.fit(values, target).coef_[0]) for target in targets], axis=0)


def l1(table: Table, limits: Sequence[int]) -> Selection:
    """The heaviest columns along an L1 path.

    Two classes take the first support that fills the limit. With more, that support serves only the easiest
    classes, so the path goes on until it has half a limit's worth of columns for each class.
    """
    values, indicators = table.standardised(), table.indicators()
    classes = indicators.shape[1]
    weakest = 1 / np.abs((indicators - indicators.mean(axis=0)).T @ values).max()
    found: Selection = {}
    for c in weakest * np.geomspace(1.5, 1000, 24 if classes == 2 else 10):
        weights = _l1_weights(values, indicators, c)
        ranking = np.lexsort((-_anova(table), -weights))
        for limit in limits:
            if np.count_nonzero(weights) >= max(limit, min(limit * classes // 2, len(weights) // 2)):
                found.setdefault(limit, ranking[:limit].tolist())
        if len(found) == len(limits):
            break
    return _prefixes(ranking, limits) | found


def forward(table: Table, limits: Sequence[int]) -> Selection:
    """Forward selection for the final classifier: refit, then add the column with the best score test.

    The test takes the classes one at a time. Refitting for every candidate would take hours on the wide tables.
    """
    values, indicators = table.standardised(), table.indicators()
    squares, chosen = np.square(values), list[int]()
    probabilities = np.broadcast_to(indicators.mean(axis=0), indicators.shape)
    while len(chosen) < min(max(limits), values.shape[1]):
        design = np.column_stack([np.ones(len(values)), values[:, chosen]])
        gains = np.zeros(values.shape[1])
        for truth, probability in zip(indicators.T, probabilities.T, strict=True):
            weight = probability * (1 - probability)
            weighted = design.T * weight
            cross = weighted @ values
            explained = (cross * np.linalg.solve(weighted @ design + np.eye(len(cross)), cross)).sum(axis=0)
            gains += np.square((truth - probability) @ values) / (weight @ squares - explained + 1)
        gains[chosen] = -1
        chosen.append(int(gains.argmax()))
        model = LogisticRegression(max_iter=200, tol=1e-3).fit(values[:, chosen], table.labels)
        probabilities = model.predict_proba(values[:, chosen])
    return _prefixes(chosen, limits)


def mrmr(table: Table, limits: Sequence[int]) -> Selection:
    """mRMR in its FCQ form: the F statistic over the mean absolute correlation with the columns chosen."""
    values, relevance = table.standardised(), _anova(table)
    chosen, redundancy = [int(relevance.argmax())], np.zeros(len(relevance))
    while len(chosen) < min(max(limits), len(relevance)):
        redundancy += np.maximum(np.abs(values[:, chosen[-1]] @ values) / len(values), 1e-3)
        merits = relevance / redundancy
        merits[chosen] = -1
        chosen.append(int(merits.argmax()))
    return _prefixes(chosen, limits)


def abess(table: Table, limits: Sequence[int]) -> Selection:
    """Best-subset logistic or multinomial regression by splicing. Needs the `abess` package.

    Its multinomial model runs out of memory on many rows and classes, so there it regresses on class indicators.
    """
    linear, indicators = importlib.import_module("abess.linear"), table.indicators()
    model, targets = linear.MultinomialRegression, table.labels
    if indicators.shape[1] == 2:
        model = linear.LogisticRegression
    elif indicators.size > ABESS_CELLS:
        model, targets = linear.MultiTaskRegression, indicators
    varying = np.flatnonzero(np.ptp(table.values, axis=0) > 0)
    values, found = table.standardised()[:, varying], {}
    # A little ridge keeps logistic weights finite where the classes can be separated.
    ridge = 0.5 if targets.ndim == 1 else 0.0
    for limit in limits:
        fitted = model(support_size=[min(limit, len(varying))], alpha=[ridge]).fit(values, targets)
        found[limit] = varying[np.abs(fitted.coef_).reshape(len(varying), -1).sum(axis=1) > 0].tolist()
    return found


BASELINES: dict[str, Selector] = {
    "kbest": kbest,
    "rfe": rfe,
    "l1": l1,
    "forward": forward,
    "mrmr": mrmr,
    "abess": abess,
    "all": everything,
}
