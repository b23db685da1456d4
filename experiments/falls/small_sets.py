"""Detectors that are selected on a few of UMAFall's subjects, for any mounting, and scored on SisFall.

All at the waist and at 20 Hz. The reference is `crash_impact` alone, trained on the same subjects.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import gafade
from experiments.common import arguments, print_table
from gafade.selection.held_out.work import OURS, FoldSearch
from gafade.selection.problem.front import Point


def with_one_feature(run: gafade.Run, feature: str) -> gafade.Run:
    """The same run with a front of one mask."""
    point = Point((run.problem.features.index(feature),), 0, 0, 0, 0, 1)
    return replace(run, searches={OURS: [FoldSearch([point])]}, row=0)


def rows() -> Iterator[list[object]]:
    rng, found = np.random.default_rng(given.seed), []
    while len(found) < given.sets:
        data = gafade.load(umafall, subjects=",".join(rng.choice(umafall.subjects, given.subjects, replace=False)))
        if len({each.subject for each in data.recordings if each.falls}) < 2:
            continue  # `select` needs two subjects who fell.
        run = gafade.select(data, mounting="any", outer="none", seed=len(found), jobs=1, progress=False)
        runs = (run, with_one_feature(run, "waist.event.crash_impact"))
        found.append([gafade.score(each, sisfall, progress=False)["f_score"] for each in runs])
        yield [len(found), *(f"{each:.4f}" for each in found[-1]), ", ".join(run.detector.features)]
    yield ["mean", *(f"{each:.4f}" for each in np.mean(found, axis=0)), ""]


if __name__ == "__main__":
    given = arguments(__doc__, "sisfall", "umafall", subjects=6, sets=20, seed=0)
    sisfall, umafall = (gafade.load(path, placements="waist", rate_hz=20) for path in (given.sisfall, given.umafall))
    print_table(["set", "F of the default", "F of `crash_impact`", "the default's features"], rows())
