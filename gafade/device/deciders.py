"""The integer twins of the deciders' shared pieces in `c/deciders.c.j2`: a threshold, and the highest score."""

import math

import numpy as np
from scipy.special import expit, logit

from gafade.models.base import CERTAIN, PER_DOUBLING, Model
from gafade.numerics.fixed_point import ONE

LOGIT_STEP_BITS = 14
LOGISTIC = np.array([round(CERTAIN * expit((at << LOGIT_STEP_BITS) / ONE)) for at in range(41)])


def least_score(model: Model, probability: float) -> float:
    """The score in floating point over which a model's one output is more probable than this."""
    return probability if model.scores_are_probabilities else float(logit(probability))


def least_integer_score(model: Model, probability: float) -> int:
    """The same in integers."""
    return math.floor(least_score(model, probability) * (CERTAIN if model.scores_are_probabilities else ONE))


def integer_probabilities(model: Model, scores: np.ndarray) -> np.ndarray:
    """The probabilities, times `CERTAIN`, of a model's one output."""
    if model.scores_are_probabilities:
        return scores
    sizes = np.minimum(np.abs(scores), ((len(LOGISTIC) - 1) << LOGIT_STEP_BITS) - 1)
    entry, rest = np.divmod(sizes, 1 << LOGIT_STEP_BITS)
    upper = LOGISTIC[entry] + ((LOGISTIC[entry + 1] - LOGISTIC[entry]) * rest >> LOGIT_STEP_BITS)
    return np.where(scores >= 0, upper, CERTAIN - upper)


def highest_probabilities(scores: np.ndarray) -> np.ndarray:
    """The probability, times `CERTAIN`, of the class with the highest score in each row."""
    halvings, part = np.divmod(scores.max(axis=1, keepdims=True) - scores, PER_DOUBLING)
    fraction = ONE - (part * (44_014 - 44 * part) >> 8)  # A parabola gives 2^-x to 0.3% between whole numbers.
    powers = np.where(halvings < 16, fraction >> halvings.clip(0, 16), 0)
    return ONE * CERTAIN // powers.sum(axis=1)
