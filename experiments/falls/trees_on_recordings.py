"""Boosted trees beside `lr` on recordings: held-out F by default and at equal costs, and their flash.

FOLDER holds the files of `SETS`. A limit is a share of what all features cost with `lr`, and is the same number of
instructions for both models. Flash is that of the default detector in integers on a Cortex-M0+.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gafade
from experiments.common import arguments, print_table
from gafade.features.integer.features import USUAL_COUNTS

WINDOWS = {"window_s": 3, "rate_hz": 25}
SETS: dict[str, tuple[str, dict[str, Any]]] = {
    "hapt": ("activities/hapt.parquet", WINDOWS),
    "harth": ("harth.parquet", WINDOWS),
    "fallalld-wrist": ("fallalld-wrist.parquet", {}),
    "umafall-wrist": ("umafall.zip", {"placements": "wrist"}),
    "umafall-ankle": ("umafall.zip", {"placements": "ankle"}),
}
SHARES = (0.2, 0.5, 1.0, 2.0)


def run_of(name: str, classifier: str) -> gafade.Run:
    file, options = SETS[name]
    keeping = {"out": given.cache / f"{name}-{classifier}-{given.seed}", "resume": True, "progress": False}
    search = {"classifier": classifier, "outer": 5, "seed": given.seed, "jobs": given.jobs}
    return gafade.select(given.folder / file, **search, **keeping, **options)


def within(run: gafade.Run, cost: float) -> str:
    if run.front.cost.min() > cost:
        return "none fits"
    return f"{run.held_out_f_score(run.policy.for_budget(cost, run.whole[1])):.3f}"


def rows() -> Iterator[list[str]]:
    for name in given.sets.split(","):
        runs = {classifier: run_of(name, classifier) for classifier in ("lr", "trees")}
        whole_cost = runs["lr"].whole[0]
        for classifier, run in runs.items():
            held_out = run.summary["held_out"]
            flash_bytes = run.task.firmware(run.detector, USUAL_COUNTS).footprint("cortex-m0").flash_bytes
            default = f"{held_out['f_score']:.3f}", f"{held_out['mean_cost'] / whole_cost:.0%}", f"{flash_bytes:,}"
            yield [name, classifier, *default, *(within(run, share * whole_cost) for share in SHARES)]


if __name__ == "__main__":
    given = arguments(__doc__, "folder", sets=",".join(SETS), seed=0, jobs=2, cache=Path("results/trees"))
    limits = (f"limit {share:.0%}" for share in SHARES)
    print_table(["data", "classifier", "default", "its cost", "flash (bytes)", *limits], rows())
