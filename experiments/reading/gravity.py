"""How often the unit and the presence of gravity are judged rightly, on real recordings that did not set the rules.

Each stream is judged whole and as a clip around its peak, in g and in m/s², with gravity and with gravity filtered out.
"""

from collections import Counter

import numpy as np
from scipy.signal import butter, filtfilt

import gafade
from experiments.common import arguments, print_table
from gafade.recordings.guessing import units
from gafade.recordings.guessing.gravity import PER_G, Evidence, Gravity
from gafade.recordings.raw import Reading, Stream

SET_SIZE = 20


def outcomes(streams: list[np.ndarray], rate_hz: float, per_g: float) -> list[str]:
    """What becomes of each stream of one set."""
    evidence = [Evidence(Gravity.of(Stream.uniform(per_g * xyz, rate_hz)), None, "", "") for xyz in streams]
    try:
        scales = units.counts_per_g(evidence, Reading())
    except gafade.InputError as error:
        return ["no gravity" if "removed" in str(error) else "asks"] * len(streams)
    absent = units.lack_gravity(evidence, scales, False)
    return [
        "no gravity" if lacks else "read" if scale == per_g else "wrong unit"
        for scale, lacks in zip(scales, absent, strict=True)
    ]


def around_peak(xyz: np.ndarray, like: np.ndarray, samples: int) -> np.ndarray:
    peak = int(np.linalg.norm(like, axis=1).argmax())
    return xyz[max(peak - samples // 2, 0) : peak + samples // 2]


if __name__ == "__main__":
    data = gafade.load(arguments(__doc__, "sisfall").sisfall, subjects="SA1*,SE*", rate_hz=50)
    whole = [each.signals["waist"] for each in data.recordings]
    whole = [whole[at] for at in np.random.default_rng(0).permutation(len(whole))]
    free = [xyz - filtfilt(*butter(2, 0.3, fs=50), xyz, axis=0) for xyz in whole]
    kinds, rows = ("read", "asks", "no gravity", "wrong unit"), []
    for signal, streams in (("with gravity", whole), ("without", free)):
        for length, samples in (("whole", 10**6), ("1.3 s", 64)):
            clips = [around_peak(xyz, like, samples) for xyz, like in zip(streams, whole, strict=True)]
            for size in (1, SET_SIZE):
                sets = [clips[at : at + size] for at in range(0, len(clips), size)]
                counts = Counter(
                    kind for each in sets for unit in ("g", "m/s2") for kind in outcomes(each, 50, PER_G[unit])
                )
                rows.append([signal, length, size, *(f"{counts[kind] / counts.total():.1%}" for kind in kinds)])
    print(f"{len(whole):,} recordings")
    print_table(["signal", "length", "files in a set", *kinds], rows)
