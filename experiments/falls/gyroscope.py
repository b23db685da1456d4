"""What a gyroscope adds at each placement: held-out F without it and with it, on the same recordings."""

from statistics import fmean

import gafade
from experiments.common import arguments, print_table

if __name__ == "__main__":
    given = arguments(__doc__, "data", seeds=3, outer="loso")
    data = gafade.load(given.data, gyroscope=True)

    def row(place: str) -> list[object]:
        both = gafade.load(data, placements=place, gyroscope=True)
        alone, added = (
            [gafade.select(own, seed=seed, outer=given.outer, progress=False).summary for seed in range(given.seeds)]
            for own in (gafade.load(both, placements=place), both)
        )
        return [
            place,
            both.falls,
            *(f"{fmean(each['held_out']['f_score'] for each in runs):.3f}" for runs in (alone, added)),
            f"{fmean(each['held_out']['mean_sensors'] - 1 for each in added):.0%}",
            *(f"{runs[0]['all_features']['search_f_score']:.3f}" for runs in (alone, added)),
        ]

    print_table(
        ["placement", "falls", "F without", "F with", "folds that take it", "all features: without", "with"],
        (row(name) for name in data.placements if f"{name}_gyroscope" in data.placements),
    )
