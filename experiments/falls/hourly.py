"""Searching the rate against the default: held-out F, the cost of an hour, the time taken, and the emulated count.

The exported detector runs in the emulator over the recordings of the first subject, one after another.
"""

import numpy as np

import gafade
from experiments.common import arguments, print_table, timed
from gafade.falls.firmware.export import FallFirmware
from gafade.falls.firmware.footprint import Board
from gafade.falls.stress.conditions import UNFILTERED


def emulated_against_priced(run: gafade.Run, data: gafade.Dataset) -> float:
    """The instructions counted over those that the search's cost per hour predicts."""
    detector = run.detector
    own = gafade.load(data, subjects=data.subjects[0], placements=detector.placements, rate_hz=detector.rate_hz)
    samples = np.concatenate([each.samples(detector.placements) for each in own.recordings])
    board = Board(FallFirmware(detector).sources(), "cortex-m4")
    return sum(board.push(sample)[0] for sample in samples) / own.hours / run.summary["chosen"]["cost_per_hour"]


if __name__ == "__main__":
    given = arguments(__doc__, "data", seeds=3, outer="5")
    loaded, default_s = gafade.load(given.data), {}

    def row(seed: int, rate: str | None) -> list[object]:
        seconds, run = timed(
            lambda: gafade.select(given.data, rate_hz=rate, seed=seed, outer=given.outer, progress=False)
        )
        chosen = run.summary["chosen"]
        return [
            f"`--rate {rate}`" if rate else "default",
            seed,
            f"{chosen['cost_per_hour'] / 1e6:.2f}",
            f"{chosen['cost_share_per_hour']:.1%}",
            f"{chosen['cost_share_at_same_rate']:.1%}",
            f"{run.summary['held_out']['f_score']:.3f}",
            "".join(
                f"{each['f_score']:.3f}" for each in run.summary["stress_tests"] if each["condition"] == UNFILTERED
            ),
            f"{chosen['rate_hz']:g} Hz, {chosen['threshold_g']:g} g",
            len(chosen["features"]),
            f"{seconds / default_s.setdefault(seed, seconds):.2f}",
            f"{emulated_against_priced(run, loaded):.3f}",
        ]

    print_table(
        [
            "options",
            "seed",
            "million per hour",
            "of all features",
            "of all at its rate",
            "held-out F",
            "without the filter",
            "chosen",
            "features",
            "time",
            "emulated",
        ],
        (row(seed, rate) for seed in range(given.seeds) for rate in (None, "auto")),
    )
