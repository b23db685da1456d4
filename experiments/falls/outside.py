"""Detectors outside their laboratory: false alarms in daily life, any mounting, and transfer between data sets.

All at the waist. The reduced SisFall lacks running, jumping and stumbling. HARTH's lower back stands for the waist.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import gafade
from experiments.common import arguments, print_table

LEFT_OUT = ("D03", "D04", "D06", "D18", "D19")


def selected(data: gafade.Dataset, **options: Any) -> tuple[gafade.Run, dict[str, Any]]:
    run = gafade.select(data, outer=given.outer, progress=False, **options)
    return run, run.summary["held_out"]


def daily_rows() -> Iterator[list[object]]:
    kept = tuple(each for each in sisfall.recordings if each.activities[0].name not in LEFT_OUT)
    for name, options in (("nothing", {}), ("`--daily`", {"daily": harth})):
        for seed in range(given.seeds):
            run, held_out = selected(replace(sisfall, recordings=kept), seed=seed, **options)
            alarms = (held_out if options else gafade.score(run, harth, progress=False))["daily_life"]["alarms"]
            broken = ", ".join(each["condition"] for each in run.summary["stress_tests"] if each["breaks"])
            yield [name, seed, f"{held_out['f_score']:.3f}", f"{held_out['recall']:.3f}", alarms, broken]


def transfer_rows() -> Iterator[list[object]]:
    choices = {"neither": {}, "`--mounting any`": {"mounting": "any"}, "both": {"mounting": "any", "daily": harth}}
    for source, own, other in (("SisFall", sisfall, umafall), ("UMAFall", umafall, sisfall)):
        for name, options in choices.items():
            run, held_out = selected(own, **options)
            moved = gafade.score(run, other, progress=False)["f_score"]
            alarms = (held_out if "daily" in options else gafade.score(run, harth, progress=False))["daily_life"]
            yield [
                source,
                name,
                len(run.detector.features),
                f"{held_out['f_score']:.3f}",
                f"{moved:.3f}",
                alarms["alarms"],
            ]


if __name__ == "__main__":
    given = arguments(__doc__, "sisfall", "umafall", "harth", seeds=3, outer="10")
    sisfall, umafall = (gafade.load(path, placements="waist", rate_hz=20) for path in (given.sisfall, given.umafall))
    harth = gafade.load(given.harth, placements="waist", rename={"back": "waist"})
    print_table(["given", "seed", "held-out F", "recall", "alarms in HARTH", "breaks in"], daily_rows())
    print_table(
        ["trained on", "options", "features", "held-out F", "F on the other", "alarms in HARTH"], transfer_rows()
    )
