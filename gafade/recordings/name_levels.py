"""The words of a path, folder by folder, and the level at which a set's labels stand."""

import re
from collections import Counter
from collections.abc import Sequence

Levels = Sequence[Sequence[str]]  # The words of each folder and of the file, without subject, placement and instrument.
_COUNTER = {"trial", "t", "r", "rep", "repetition", "take", "test", "rec", "recording", "session", "file", "data", "n"}


def without_counters(words: Sequence[str]) -> list[str]:
    """Words without trial numbers and dates. A code such as F01 stays."""
    kept = []
    for word in words:
        stem = re.sub(r"\d+$", "", word)
        if stem and stem not in _COUNTER and not re.fullmatch(r"(?=.*\d)[\dtz]+|\d+hz", word):
            kept.append(word if len(stem) < 3 else stem)
    return kept


def usual_level(files: Sequence[Levels], known: Sequence[int]) -> int:
    """Where the known labels stand; failing that, the level with the fewest different names."""
    if known:
        return Counter(known).most_common(1)[0][0]
    depth = max(map(len, files))
    texts = [{" ".join(levels[at]) for levels in files if at < len(levels)} - {""} for at in range(depth)]
    return min(range(depth), key=lambda at: (len(texts[at]) < 2, len(texts[at]), -at))


def text_at(levels: Levels, level: int) -> str:
    """A file's words at a level; failing that, the innermost that it has."""
    return " ".join(levels[min(level, len(levels) - 1)] or next(filter(None, reversed(levels)), ()))
