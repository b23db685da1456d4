"""GA-Fade as published, by population and steps, on the thesis features of three placements."""

from itertools import product

import gafade
from experiments.common import arguments, percent, print_table

if __name__ == "__main__":
    given = arguments(__doc__, "data", placements="chest,waist,pocket", outer="loso")
    data = gafade.load(given.data, placements=given.placements)

    def row(population: int, steps: int) -> list[object]:
        options = {"population": population, "evaluations": population + 2 * steps, "outer": given.outer}
        summary = gafade.select(data, method="thesis", features="thesis", progress=False, **options).summary
        chosen = summary["chosen"]
        scores = map(percent, (summary["held_out"]["f_score"], chosen["search_f_score"], chosen["cost_share"]))
        return [population, steps, *scores, len(chosen["features"]), len(chosen["placements"])]

    print_table(
        ["population", "steps", "held-out F", "search F", "cost share (%)", "features", "sensors"],
        (row(*each) for each in product((40, 60, 80), (50, 100, 200))),
    )
