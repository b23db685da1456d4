"""The default settings' held-out score over several seeds."""

from statistics import fmean

import gafade
from experiments.common import arguments, print_table

if __name__ == "__main__":
    given = arguments(__doc__, "data", seeds=5, outer="loso", placements="")
    data, rows = gafade.load(given.data, placements=given.placements), []

    def row(seed: int) -> list[object]:
        summary = gafade.select(data, seed=seed, outer=given.outer, progress=False).summary
        held_out, chosen = summary["held_out"], summary["chosen"]
        in_folds = held_out["mean_cost"] / summary["all_features"]["cost"]
        rows.append(
            (
                held_out["f_score"],
                chosen["search_f_score"],
                len(chosen["placements"]),
                chosen["cost_share"],
                held_out["mean_sensors"],
                in_folds,
                summary["all_features"]["search_f_score"],
            )
        )
        return shown(seed, rows[-1])

    def shown(name: object, values: tuple[float, ...]) -> list[object]:
        return [
            name,
            *(
                format(value, spec)
                for value, spec in zip(values, (".4f", ".4f", ".2g", ".1%", ".2f", ".1%", ".4f"), strict=True)
            ),
        ]

    print_table(
        [
            "seed",
            "held-out F",
            "search F",
            "sensors",
            "cost share",
            "sensors in folds",
            "cost share in folds",
            "F of all features",
        ],
        (
            row(seed) if seed < given.seeds else shown("mean", tuple(map(fmean, zip(*rows, strict=True))))
            for seed in range(given.seeds + 1)
        ),
    )
