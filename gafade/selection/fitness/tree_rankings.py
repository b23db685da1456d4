"""Rankings of columns by what boosted trees gain from them, with and without their costs."""

import math

import numpy as np

from gafade.selection import tuning
from gafade.selection.fitness import rankings
from gafade.selection.fitness.tree_loss import TreeLoss
from gafade.selection.problem.price import Price

_MOST_COLUMNS = 1000  # Of a wider table, those with the best univariate merit.
_MOST_CLASS_COLUMNS = 6000  # The same for the columns times the classes.
_ONE_BY_ONE_FROM = 12
_MOST_ROWS_FOR_RELIEF = 2000


def pool_of(trees: TreeLoss) -> np.ndarray:
    """The places in the view's `values` that are ranked."""
    view = trees.view
    classes = 1 if view.target.dtype.kind == "f" else len(np.unique(view.target))
    most = min(_MOST_COLUMNS, _MOST_CLASS_COLUMNS // classes)
    if len(view.column_of) <= most:
        return np.arange(len(view.column_of))
    return np.sort(view.by_merit[:most])


def elimination_ranking(trees: TreeLoss, places: np.ndarray, price: Price | None) -> list[int]:
    """Recursive elimination (Guyon et al., Machine Learning 46, 2002) by gain, from the last column that is left.

    With a `price`, a gain is divided by the cost that dropping the column saves, to the power of `tuning.THRIFT`. The
    columns that are left share each step's cost evenly.
    """
    view, removed = trees.view, list[int]()
    while True:
        columns, owner = np.unique(view.column_of[places], return_inverse=True)
        if len(columns) == 1:
            return [*columns.tolist(), *reversed(removed)]
        merits = np.bincount(owner, trees.gains(places, tuning.TREE_RANKING))
        if price:
            needs, costs = price.incidence(columns.tolist())
            saved = needs @ (costs / np.maximum(needs.sum(axis=0), 1))
            merits = merits / (saved + rankings.least_cost(costs, len(columns))) ** tuning.THRIFT
        count = math.ceil(tuning.TREE_DROPPED_SHARE * len(columns)) if len(columns) > _ONE_BY_ONE_FROM else 1
        worst = np.argsort(merits, kind="stable")[:count]
        removed += columns[worst].tolist()
        places = places[~np.isin(owner, worst)]


def purchase_ranking(trees: TreeLoss, places: np.ndarray, price: Price, size: int) -> list[int]:
    """Up to so many columns, each with the best gain over its added cost. A step that is paid for then costs nothing.

    The gains are those of one fit to all columns.
    """
    columns, owner = np.unique(trees.view.column_of[places], return_inverse=True)
    gains = np.bincount(owner, trees.gains(places, tuning.TREE_RANKING))
    needs, unpaid = price.incidence(columns.tolist())
    least, chosen = rankings.least_cost(unpaid, len(columns)), list[int]()
    for _ in range(min(size, len(columns))):
        merits = gains / (needs @ unpaid + least)
        merits[chosen] = -1
        best = int(merits.argmax())
        chosen.append(best)
        unpaid[needs.indices[needs.indptr[best] : needs.indptr[best + 1]]] = 0
    return columns[chosen].tolist()


def relief_ranking(trees: TreeLoss, places: np.ndarray) -> list[int]:
    """Relief finds columns that only count together. A tree's first split gains nothing from those."""
    view = trees.view
    rows = np.arange(0, len(view.target), math.ceil(len(view.target) / _MOST_ROWS_FOR_RELIEF))
    table = rankings.standardised(view.values[rows][:, places])
    return view.ranked(places[rankings.relief(table, rankings.classes_of(view.target[rows]))])
