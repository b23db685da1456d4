"""EvenT-ML from young to old subjects, from SisFall to UMAFall, and on both pooled, with each option for rare falls.

All at the waist and at 20 Hz. Cells are F (recall / precision). The last row keeps one training fall in fifty.
"""

from dataclasses import replace

import gafade
from experiments.common import arguments, percent, print_table
from gafade.recordings.orientation import find_vertical, upright
from gafade.selection.scorers.imbalance import BALANCES


def turned(path: str) -> gafade.Dataset:
    data = gafade.load(path, placements=["waist"], rate_hz=20)
    vertical = find_vertical([each.signals["waist"] for each in data.recordings], data.rate_hz)
    recordings = (
        replace(each, signals={"waist": upright(each.signals["waist"], vertical)}) for each in data.recordings
    )
    return replace(data, recordings=tuple(recordings))


if __name__ == "__main__":
    given = arguments(__doc__, "sisfall", "umafall")
    sisfall, umafall = turned(given.sisfall), turned(given.umafall)
    young, old = (gafade.load(sisfall, subjects=subjects) for subjects in ("SA*", "SE*"))
    falls, others = ([each for each in young.recordings if bool(each.falls) == kind] for kind in (True, False))
    cases = {
        "young → old": (young, old),
        "SisFall → UMAFall": (sisfall, umafall),
        "both → UMAFall": (replace(sisfall, recordings=sisfall.recordings + umafall.recordings), umafall),
        "young, few falls → old": (replace(young, recordings=(*falls[::50], *others)), old),
    }

    def cell(train: gafade.Dataset, test: gafade.Dataset, balance: str) -> str:
        found = gafade.evaluate(train, "event-ml", test=test, balance=balance, progress=False)
        return f"{percent(found['f_score'])} ({percent(found['recall'])} / {percent(found['precision'])})"

    print_table(
        ["", *BALANCES], ([name, *(cell(*pair, balance) for balance in BALANCES)] for name, pair in cases.items())
    )
