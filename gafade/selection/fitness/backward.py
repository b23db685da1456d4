"""Backward elimination by the loss that a column's removal adds for the cost that it saves."""

from collections.abc import Sequence

import numpy as np

from gafade.selection.fitness.likelihood import Likelihood
from gafade.selection.fitness.rankings import least_cost
from gafade.selection.problem.price import Price


def backward_ranking(model: Likelihood, price: Price, columns: Sequence[int]) -> list[int]:
    """Some columns, from the last that is removed to the first. It keeps columns that only help together.

    The columns that are left share each step's cost evenly. Losses are those of the Wald test: the loss is taken to be
    quadratic around a fit, which is renewed each time that the mask has shrunk by a quarter.
    """
    places = np.array(model.view.places(columns))
    needs, costs = price.incidence(model.view.column_of[places].tolist())
    left = np.arange(len(places))
    removed = list[int]()
    least = least_cost(costs, len(places))
    while len(left):
        table = model.table(places[left])
        curvature, targets, ridge = model.quadratic(places[left].tolist(), table)
        design = np.vstack([np.ones(len(curvature), table.dtype), table])
        inverse = np.linalg.inv((design * curvature) @ design.T + ridge * np.diag([1e-6] + [1] * len(table)))
        weights, inverse = (inverse @ (design @ targets.T))[1:], inverse[1:, 1:]
        is_left = np.ones(len(left), bool)
        uses = needs[left].toarray()
        users = uses.sum(axis=0)
        for _ in range(1 + len(left) // 4):
            saved = uses @ (costs / np.maximum(users, 1)) + least
            losses = np.square(weights).sum(axis=1) / np.maximum(inverse.diagonal(), 1e-300) / saved
            worst = int(np.where(is_left, losses, np.inf).argmin())
            change = inverse[:, worst, None] / inverse[worst, worst]
            weights, inverse = weights - change * weights[worst], inverse - change * inverse[worst]
            is_left[worst], users = False, users - uses[worst]
            removed.append(left[worst])
        left = left[is_left]
    return model.view.ranked(places[removed[::-1]])
