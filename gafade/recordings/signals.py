"""Which signal the words of a name stand for. Names of columns, files, folders and worksheets use the same words."""

import re
from collections.abc import Iterable

UNSTATED = ""
ACCELERATION = "acceleration"  # With gravity or without it: the name does not say.
TOTAL = "total acceleration"
UNCALIBRATED = "uncalibrated acceleration"
LINEAR = "acceleration without gravity"
GRAVITY = "gravity"
GYROSCOPE = "gyroscope"
UNCALIBRATED_GYROSCOPE = "uncalibrated gyroscope"
MAGNETOMETER = "magnetometer"
ORIENTATION = "orientation"
OTHER = "another instrument"
# Best first. These may be used as they are, and the next two only as a sum.
WITH_GRAVITY = (TOTAL, ACCELERATION, UNSTATED, UNCALIBRATED)
USABLE = (*WITH_GRAVITY, LINEAR, GRAVITY)

_ACCELERATION = re.compile(
    r"(acc|accl|accel|acce|accs|accels|accelerometers?|accelerations?|accelero|acel|aceleraci[oó]n|acelera[cç][aã]o"
    r"|aceler[oóô]metro|accélération|accelerazione|beschleunigung)\d*"
)
_INSTRUMENTS = {
    GYROSCOPE: re.compile(r"(gyr|gyros?|gyroscopes?|gyrometer|gyroskop|giro|girosc[oó]pio|angular|angvel|drehrate)\d*"),
    MAGNETOMETER: re.compile(r"(mag|magn|magnet|magneto|magnetic|magnetometers?|magneticfield|magnetfeld)\d*"),
    ORIENTATION: re.compile(r"(ori|orient|orientation|quat|quaternions?|euler|attitude|rotation|rotvec|compass)\d*"),
    OTHER: re.compile(r"barometer|baro|gps|emg|ecg|eeg|ppg|microphone|headphone|pedometer"),
    GRAVITY: re.compile(r"(grav|gravity|gravitation|gravitational|gravedad|schwerkraft)\d*"),
}
# In the name of a file these may also be a person, or describe a fall.
DOUBTFUL = frozenset({"ori", "orient", "orientation", "attitude", "rotation", "compass", "angular", "mag", "magnet"})
_WITHOUT_GRAVITY = {"linear", "lin", "user", "free", "dynamic", "lineare", "lineal"}
_QUALIFIERS = {
    *_WITHOUT_GRAVITY, "total", "raw", "uncalibrated", "uncal", "calibrated", "cal", "with", "without", "including",
    "incl", "no", "g", "field", "velocity", "rate", "vector", "game",
}  # fmt: skip


def says_acceleration(word: str) -> bool:
    """Whether a word means acceleration."""
    return bool(_ACCELERATION.fullmatch(word))


def instrument_in(word: str) -> str | None:
    """The signal other than acceleration that a word means."""
    return next((signal for signal, pattern in _INSTRUMENTS.items() if pattern.fullmatch(word)), None)


def kind_of_acceleration(words: Iterable[str]) -> str:
    """The signal of a name that is known to mean an acceleration."""
    text = f" {' '.join(words)} "
    if re.search(r" (with|including|incl) (g|gravity) ", text):
        return TOTAL
    if re.search(r" (without|no) (g|gravity) ", text) or _WITHOUT_GRAVITY & set(text.split()):
        return LINEAR
    if any(instrument_in(word) == GRAVITY for word in text.split()):
        return GRAVITY
    return UNCALIBRATED if re.search(" uncal(ibrated)? ", text) else TOTAL if " total " in text else ACCELERATION


def split_signal(words: list[str]) -> tuple[str, list[str]]:
    """The signal that the name of a file, a folder or a worksheet states, and its other words.

    >>> split_signal(["user", "3", "walk", "linear", "acceleration"])
    ('acceleration without gravity', ['user', '3', 'walk'])
    """
    used = {at for at, word in enumerate(words) if says_acceleration(word) or instrument_in(word)}
    for step, order in ((1, range(len(words) - 1, -1, -1)), (-1, range(len(words)))):
        for at in order:  # "user" and "free" qualify only what follows them.
            if at + step in used and words[at] in _QUALIFIERS and (step == 1 or words[at] not in ("user", "free")):
                used.add(at)
    own = [words[at] for at in sorted(used)]
    rest = [word for at, word in enumerate(words) if at not in used]
    if any(map(says_acceleration, own)):
        return OTHER if "angular" in own and "velocity" not in own else kind_of_acceleration(own), rest
    signal = GYROSCOPE if {"rotation", "rate"} <= set(own) else next(filter(None, map(instrument_in, own)), UNSTATED)
    return UNCALIBRATED_GYROSCOPE if signal == GYROSCOPE and {"uncal", "uncalibrated"} & set(own) else signal, rest


def described(signal: str) -> str:
    """A signal's instrument, for messages."""
    irregular = {OTHER: OTHER, ORIENTATION: "an orientation sensor", UNCALIBRATED_GYROSCOPE: f"a {GYROSCOPE}"}
    return irregular.get(signal, f"a {signal}")
