"""Pooled F of each placement, trained on itself, on all placements, or only on the others. Subjects are held out."""

from dataclasses import replace

import gafade
from experiments.common import arguments, percent, print_table


def pooled(data: gafade.Dataset, placements: list[str], name: str) -> gafade.Dataset:
    """Each placement's signal as a recording of its own, under one name."""
    recordings = [replace(each, signals={name: each.signals[at]}) for each in data.recordings for at in placements]
    return replace(data, recordings=tuple(recordings))


if __name__ == "__main__":
    loaded = gafade.load(arguments(__doc__, "data").data)
    dataset = loaded.with_all(loaded.placements)

    def row(tested: str) -> list[str]:
        trainings = ([tested], list(dataset.placements), [name for name in dataset.placements if name != tested])
        found = (
            gafade.evaluate(pooled(dataset, training, tested), detector, test=dataset, progress=False)
            for detector in ("event-ml", "window-forest")
            for training in trainings
        )
        return [tested, *(percent(each["f_score"]) for each in found)]

    print_table(
        ["tested on", "event-ml: itself", "all", "unseen", "window-forest: itself", "all", "unseen"],
        map(row, dataset.placements),
    )
