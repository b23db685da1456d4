"""How many features the training rows can support.

The fitness cannot tell, since it rises on noise too. So a ranking is made again without each fold, and its first
columns are tested on that fold.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gafade.selection import tuning
from gafade.selection.fitness.forward import forward_ranking
from gafade.selection.fitness.likelihood import Likelihood, blind_loss
from gafade.selection.fitness.view import View
from gafade.selection.problem.space import Space

MAY_BE_NOISE = (
    "Features that were ranked on some of the rows do not predict the other rows clearly better than chance. The "
    "selection may be noise, whatever its search score."
)
_MOST_FOLDS = 5
_SIZES = (1, 2, 3, 4, 6, 8, 11, 16, 23, 32, 45, 64, 256, 1024, 4096)


class Sizing(NamedTuple):
    """What a search's own rows say of the size of a mask.

    `most_features` do no harm, and None is any number. `beats_chance` is whether some number clearly does.
    `sensor_luck` is the fitness that the best of one more sensor's columns may add by luck. On windows of a
    signal, it may add `feature_luck` more for each feature of the mask. `penalty_share` scales the default choice's
    penalties for cost and features to the kind of fitness.
    """

    most_features: int | None = None
    beats_chance: bool = True
    sensor_luck: float = 0.0
    feature_luck: float = 0.0
    penalty_share: float = 1.0


def sizing(view: View, space: Space, c: float, largest: int) -> Sizing:
    """Test sizes up to the largest. `c` is that of the fitness."""
    sizes = [*(size for size in _SIZES if len(space.required) <= size < largest), largest]
    fold = view.fold % _MOST_FOLDS
    right = np.zeros((len(sizes), len(view.target)))
    for held in np.unique(fold):
        training = view.of_rows(np.flatnonzero(fold != held))
        if not training.can_rank:
            return Sizing()
        right[:, fold == held] = _right(training, view.of_rows(np.flatnonzero(fold == held)), space, c, sizes)
    _, labels, counts = np.unique(view.target, return_inverse=True, return_counts=True)
    weights = 1 / (len(counts) * counts[labels])  # Each class counts the same.
    scores, chance = right @ weights, 1 / len(counts)
    best = int(scores.argmax())
    errors = standard_errors(right[best] - right, weights, view)
    most = sizes[np.flatnonzero(scores[best] - scores <= tuning.HARM_IN_ERRORS * errors)[-1]]
    luck = math.sqrt(chance * (1 - chance) * weights @ weights)
    if view.rows_are_alike:
        luck = max(luck, standard_errors(right, weights, view)[best])
    return Sizing(None if most == largest else most, bool(scores[best] > chance + 2 * luck))


def gain_by_noise(view: View, mask: Sequence[int], c: float) -> float:
    """The fitness that a column of noise adds to a mask of a view of windows, as the mean over many such columns.

    It is large where a class has few windows, since each class weighs the same.
    """
    assert view.window is not None
    chosen = view.values[:, view.places(mask)]
    count = min(len(mask), tuning.LARGEST_EVOLVED)
    windows, window = np.unique(view.window, return_inverse=True)
    noise = np.random.default_rng(0).standard_normal((len(windows), count), np.float32)[window]
    columns = np.arange(chosen.shape[1] + count)
    model = Likelihood(replace(view, values=np.hstack([chosen, noise]), columns=columns, owners=None), c)
    gain = model.fit(columns[:-count].tolist()).loss - model.fit(columns.tolist()).loss
    return max(gain, 0) / (count * blind_loss(view.target))


def standard_errors(values: np.ndarray, weights: np.ndarray, view: View) -> np.ndarray:
    """Of the weighted means of `values`, which has shape (means, rows). Rows that are alike err together, by fold."""
    parts = (values - (values @ weights)[:, None]) * weights
    if not view.rows_are_alike:
        return np.linalg.norm(parts, axis=1)
    folds = np.unique(view.fold)
    return np.linalg.norm(parts @ (view.fold[:, None] == folds), axis=1) * math.sqrt(len(folds) / (len(folds) - 1))


def _right(training: View, test: View, space: Space, c: float, sizes: Sequence[int]) -> np.ndarray:
    """For each size and test row, the probability that the first columns of a ranking give to the right class."""
    model = Likelihood(training, c)
    narrow = [size for size in sizes if size <= tuning.LARGEST_EVOLVED]
    forward = forward_ranking(model, space.price, max(narrow, default=1))
    if sizes[-1] > len(forward):
        wide = training.rankings(0, with_relief=False)[2]
    else:
        wide = forward
    by_size, final = [], model.with_c(1.0)
    for size in sizes:
        mask = list(dict.fromkeys([*space.required, *(forward if size <= len(forward) else wide)]))[:size]
        logits = final.logits(training.places(mask), test.values)
        powers = np.exp(logits - logits.max(axis=0))
        by_size.append((powers * (model.classes[:, None] == test.target)).sum(axis=0) / powers.sum(axis=0))
    return np.array(by_size)
