"""Planted columns, pure noise, Madelon with nearest neighbours, and the speed of a search with many classes.

The folder holds madelon.parquet and dsads.parquet. The other tables are simulated.
"""

import warnings
from collections.abc import Iterator

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

from experiments.common import arguments, print_table, timed
from experiments.tables.peers import Table
from gafade import GAFadeSelector

PLANTED = [17, 4242]
MODEL = make_pipeline(StandardScaler(), LogisticRegression(C=3))


def simulated(seeds: int) -> Iterator[tuple[str, str]]:
    found, others, on_noise = 0, 0, []
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        values = rng.normal(size=(2200, 10_000))
        labels = values[:, PLANTED].sum(axis=1) + rng.normal(0, 0.5, len(values)) > 0
        selector = GAFadeSelector(random_state=seed)
        support = selector.fit(values[:200], labels[:200]).get_support()
        found, others = found + support[PLANTED].all(), others + support.sum() - support[PLANTED].sum()
        shuffled = rng.permutation(labels)
        on_noise.append(
            make_pipeline(selector, MODEL).fit(values[:200], shuffled[:200]).score(values[200:], shuffled[200:])
        )
    yield (
        "200 rows, 2 of 10,000 columns matter",
        f"both found on {found} of {seeds} seeds, with {others} other column(s) in all",
    )
    yield "the same with shuffled labels", f"accuracy {min(on_noise):.3f} to {max(on_noise):.3f} on new rows"


def madelon(table: Table) -> tuple[str, str]:
    model = make_pipeline(StandardScaler(), KNeighborsClassifier())
    pipeline = make_pipeline(GAFadeSelector(model, max_features=20, random_state=0), model)
    accuracy = cross_val_score(pipeline, table.values, table.labels, cv=table.splits(0)).mean()
    return "madelon, 5 nearest neighbours, at most 20 features", f"held-out accuracy {accuracy:.3f}"


def speed(table: Table) -> tuple[str, str]:
    """The reference scores masks of the search's own front, leaving one subject out."""
    selector, folds = GAFadeSelector(random_state=0), list(LeaveOneGroupOut().split(table.values, groups=table.groups))
    seconds = timed(lambda: selector.fit(table.values, table.labels, groups=table.groups))[0]
    masks = [[int(name[1:]) for name in names] for names in selector.front_.features[::3]]
    theirs = timed(lambda: [cross_val_predict(MODEL, table.values[:, mask], table.labels, cv=folds) for mask in masks])
    ratio = theirs[0] / len(masks) / (seconds / selector.n_evaluations_)
    return (
        "a whole default search on dsads",
        f"{seconds:.0f} s; per mask {ratio:.0f} times faster than `cross_val_predict`",
    )


if __name__ == "__main__":
    given = arguments(__doc__, "folder", seeds=5)
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        rows = [*simulated(given.seeds), madelon(Table.read(given.folder / "madelon.parquet"))]
        print_table(["task", "result"], [*rows, speed(Table.read(given.folder / "dsads.parquet"))])
