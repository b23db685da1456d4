"""A filter over the scores of classes that uses only the past.

It is the forward pass of Viterbi's algorithm for a hidden Markov model (Rabiner, Proceedings of the IEEE 77, 1989).
That takes only sums and comparisons of logarithms, so the integer code is exact.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gafade.numerics.compiled import compiled

MOST_BEHIND = 12.0  # In logits. A window can say no more against a class, so one odd window is soon forgotten.
_STAY_PROBABILITIES = (0.05, 0.95)  # Scripted activities last longer than real ones, so no class is stickier.
_PRIOR_POWER = 0.5  # With 0 or 1, HARTH loses two points.
_TIE_BREAK = 1e-4  # The logits of trees often tie, and rounding would then decide differently in Python and in C.
MOST_PENALTY = 80.0  # In the integer code, that fits 16 bits.


@dataclass(frozen=True, eq=False)
class ClassFilter:
    """A class's state is its evidence, less its `offsets`, plus the best way to reach it from the states before.

    That way adds `stays` if the class goes on. Otherwise it adds `switches` of the class that ends, which has one
    column, or one for each class that follows.
    """

    offsets: np.ndarray
    stays: np.ndarray
    switches: np.ndarray

    @classmethod
    def learned(cls, successions: np.ndarray, training_rows: np.ndarray, with_order: bool) -> Self:
        """`successions` counts how often a window of each class is followed by one of each other, or of the same.

        `training_rows` counts the rows of each class that the model learned from.
        """
        classes, repeats = len(successions), successions.diagonal()
        stay = ((repeats + 1) / (successions.sum(axis=1) + 2)).clip(*_STAY_PROBABILITIES)
        shares = np.full((classes, 1), 1 / (classes - 1))
        if with_order:  # One more change is spread evenly, so that no order is impossible.
            changes = (successions + shares) * ~np.eye(classes, dtype=bool)
            shares = changes / changes.sum(axis=1, keepdims=True)
        with np.errstate(divide="ignore"):
            switches = np.log((1 - stay)[:, None] * shares).clip(min=-MOST_PENALTY)
        priors = np.log((training_rows + 1) / (training_rows + 1).mean())
        return cls(_PRIOR_POWER * priors + _TIE_BREAK * np.arange(classes), np.log(stay), switches)

    def tuned(self, strength: float, biases: np.ndarray | float = 0.0) -> Self:
        """The filter with its memory so many times as strong, and with more evidence needed by `biases`."""
        switches = (strength * self.switches).clip(min=-MOST_PENALTY)
        return replace(self, offsets=self.offsets + biases, stays=strength * self.stays, switches=switches)

    def in_units(self, per_logit: float) -> Self:
        """The filter for integer scores, of which so many make a logit."""
        return replace(self, **{name: np.rint(values * per_logit) for name, values in vars(self).items()})

    @property
    def has_order(self) -> bool:
        """Whether it knows which class follows which."""
        return self.switches.shape[1] > 1

    def states(self, evidence: np.ndarray, before: np.ndarray | None = None) -> np.ndarray:
        """The states after each window, of which the highest is 0. They go on from those `before`."""
        states = np.empty((len(evidence) + 1, len(self.stays)))
        states[0] = 0 if before is None else before
        _forward(evidence, self.offsets, self.stays, self.switches, states)
        return states[1:]


def evidence_of(scores: np.ndarray, per_logit: float = 1.0) -> np.ndarray:
    """How far each class is behind the best one, in scores of shape (windows, classes)."""
    behind = scores - scores.max(axis=1, keepdims=True)
    return np.maximum(behind, -round(MOST_BEHIND * per_logit), dtype=np.float64)


@compiled
def _forward(
    evidence: np.ndarray, offsets: np.ndarray, stays: np.ndarray, switches: np.ndarray, states: np.ndarray
) -> None:
    classes, columns = switches.shape
    for window in range(len(evidence)):
        arrival, highest = -np.inf, -np.inf
        for label in range(classes):
            if label < columns:
                arrival = -np.inf
                for earlier in range(classes):
                    arrival = max(arrival, states[window, earlier] + switches[earlier, label])
            state = evidence[window, label] - offsets[label] + max(arrival, states[window, label] + stays[label])
            states[window + 1, label] = state
            highest = max(highest, state)
        for label in range(classes):
            states[window + 1, label] -= highest
