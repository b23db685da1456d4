"""Walking (D01, D02) against jogging (D03, D04) in SisFall, by one cut on one feature of 2 s of the vertical axis."""

import numpy as np

import gafade
from experiments.common import arguments, percent, print_table
from gafade.falls.published.signals import describe
from gafade.falls.published.threshold import most_accurate
from gafade.features.published import gait_of
from gafade.features.segment import Segment

KINDS = ("D01", "D02", "D03", "D04")

if __name__ == "__main__":
    data = gafade.load(arguments(__doc__, "sisfall").sisfall)
    n = round(2 * data.rate_hz)
    features = gait_of(Segment.whole(n, data.rate_hz).axes[1], data.rate_hz)
    recordings = [each for each in data.recordings if each.activities[0].name in KINDS]
    tables = [
        describe(each.signals["waist"], np.arange(0, len(each) - n + 1, n), n, list(features.values()))
        for each in recordings
    ]
    kind, subject = (
        np.repeat(names, list(map(len, tables)))
        for names in zip(*((each.activities[0].name, each.subject) for each in recordings), strict=True)
    )
    walks = np.isin(kind, KINDS[:2])

    def row(name: str, values: np.ndarray) -> list[str]:
        right = sum(
            (
                (values[subject == held] > most_accurate(values[subject != held], walks[subject != held]))
                == walks[subject == held]
            ).sum()
            for held in np.unique(subject)
        )
        return [
            name,
            *(f"{np.median(values[kind == each]):.2f}" for each in KINDS),
            f"{most_accurate(values, walks):.2f}",
            percent(right / len(values)),
        ]

    print_table(
        ["feature", *(f"median {each}" for each in KINDS), "cut", "held-out accuracy"],
        map(row, features, np.concatenate(tables).T),
    )
