"""Pooled F as the sampling rate falls, leaving one subject out. Signals are low-passed before the rate is lowered."""

import gafade
from experiments.common import arguments, percent, print_table

DETECTORS = ("event-ml", "window-forest")

if __name__ == "__main__":
    given = arguments(__doc__, "data", placement="waist", subjects="*")
    data = gafade.load(given.data, placements=[given.placement], subjects=given.subjects)

    def cell(slower: gafade.Dataset, name: str) -> str:
        try:
            return percent(gafade.evaluate(slower, name, progress=False)["f_score"])
        except gafade.InputError as error:
            if "no segment" not in str(error):
                raise
            return "no events"

    def row(rate_hz: float) -> list[object]:
        slower = gafade.load(data, rate_hz=rate_hz)
        return [rate_hz, *(cell(slower, name) for name in DETECTORS)]

    print_table(["rate (Hz)", *DETECTORS], (row(rate) for rate in (100, 50, 20, 10, 5, 3, 1) if rate <= data.rate_hz))
