"""Forward selection by the loss that a column removes for the cost that it adds."""

import numpy as np
from scipy import linalg

from gafade.selection import tuning
from gafade.selection.fitness import rankings
from gafade.selection.fitness.likelihood import Likelihood
from gafade.selection.problem.price import Price


def forward_ranking(model: Likelihood, price: Price, size: int) -> list[int]:
    """Up to so many columns, each with the best gain over its added cost to the power of `tuning.THRIFT`.

    A step that is paid for costs later columns nothing. Gains are those of the score test: the loss is taken to be
    quadratic around a fit, which is renewed each time that the mask has grown by a third.
    """
    width = len(model.view.column_of)
    most = rankings.most_columns(len(model.labels))
    pool = np.arange(width) if width <= most else model.view.by_merit[:most]
    needs, unpaid = price.incidence(model.view.column_of[pool].tolist())
    table = model.table(pool).astype(np.float32, copy=False)
    chosen = list[int]()
    size = min(size, len(pool))
    least = rankings.least_cost(unpaid, len(pool))
    squares = np.square(table)
    factor = np.empty((size + 1, len(pool)))
    renewal = 0
    for step in range(size):
        if step == renewal:
            curvature, targets, ridge = model.quadratic(pool[chosen].tolist(), table[chosen])
            design = np.vstack([np.ones(len(curvature)), table[chosen]])
            curvature = curvature.astype(np.float32)
            weighted = design * curvature
            root = np.linalg.cholesky(weighted @ design.T + ridge * np.diag([1e-6] + [1] * step))
            factor[: step + 1] = linalg.solve_triangular(
                root, weighted.astype(np.float32) @ table.T, lower=True, check_finite=False
            )
            # Of each column, these keep the part that the chosen columns do not explain.
            slopes = table @ targets.T.astype(np.float32) - factor[: step + 1].T @ np.linalg.solve(
                root, design @ targets.T
            )
            variances = squares @ curvature - np.square(factor[: step + 1]).sum(axis=0)
            renewal = size if model.view.is_discriminant else step + 1 + step // 3
        variances = np.maximum(variances, 0)
        gains = np.einsum("ct,ct->c", slopes, slopes) / (variances + ridge)
        merits = gains / (needs @ unpaid + least) ** tuning.THRIFT
        merits[chosen] = -1
        best = int(merits.argmax())
        chosen.append(best)
        unpaid[needs.indices[needs.indptr[best] : needs.indptr[best + 1]]] = 0
        if step + 1 < renewal:
            spread = np.sqrt(variances[best] + ridge)
            known = factor[: step + 1]
            factor[step + 1] = (table @ (table[best] * curvature) - known[:, best] @ known) / spread
            slopes = slopes - np.outer(factor[step + 1], slopes[best] / spread)
            variances -= np.square(factor[step + 1])
    return model.view.ranked(pool[chosen])
