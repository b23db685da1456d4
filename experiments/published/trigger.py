"""EvenT-ML's threshold and stage lengths: pooled F with all standard features, leaving one subject out."""

import gafade
from experiments.common import arguments, percent, print_table

STAGES_S = [(1, 1, 1), (1.5, 1, 1), (1, 1, 2), (1, 2, 1), (1, 3, 3), (1, 6, 5)]

if __name__ == "__main__":
    given = arguments(__doc__, "data", placement="waist")
    data = gafade.load(given.data, placements=[given.placement])
    print_table(
        ["threshold (g)", *(",".join(map(str, stages)) for stages in STAGES_S)],
        (
            [
                threshold,
                *(
                    percent(
                        gafade.evaluate(data, "event-ml", threshold_g=threshold, stages_s=stages, progress=False)[
                            "f_score"
                        ]
                    )
                    for stages in STAGES_S
                ),
            ]
            for threshold in (1.4, 1.6, 1.8, 2.0)
        ),
    )
