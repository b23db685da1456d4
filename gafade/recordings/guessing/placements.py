"""Placements in the names of files and folders."""

_TRUNK = {"waist", "belt", "hip", "pelvis", "lumbar", "sacrum", "trunk", "torso", "chest", "sternum", "neck", "pocket"}
_LIMBS = {"thigh", "shank", "shin", "ankle", "wrist", "forearm", "upperarm", "lowerback"}
# These also describe activities: a fall on the back, clapping hands.
_DOUBTFUL = {"back", "head", "hand", "arm", "leg", "foot", "knee", "shoulder"}
_DEVICES = {"watch": "wrist", "smartwatch": "wrist", "phone": "phone", "smartphone": "phone"}
_SIDES = {"left", "right", "l", "r", "lower", "upper"}
BODY_PARTS = frozenset(_TRUNK | _LIMBS | _DOUBTFUL | set(_DEVICES))


def split_placement(words: list[str]) -> tuple[int, str, list[str]] | None:
    """How sure it is that a name holds a placement, that placement, and the name's other words.

    >>> split_placement(["fall", "back", "left", "wrist"])
    (1, 'left_wrist', ['fall', 'back'])
    """
    found = [at for at, word in enumerate(words) if word in BODY_PARTS]
    if not found:
        return None
    start = max(found, key=lambda at: (words[at] not in _DOUBTFUL, words[at] not in _DEVICES, at))
    part, stop = words[start], start + 1
    while start and words[start - 1] in _SIDES:
        start -= 1
    if stop - start == 1 and words[stop : stop + 1] in (["left"], ["right"], ["l"], ["r"]):
        is_trial = words[stop] == "r" and "".join(words[stop + 1 : stop + 2]).isdecimal()
        stop += not is_trial
    rest = words[:start] + words[stop:]
    sureness = 2 if not rest else int(part not in _DOUBTFUL or stop - start > 1)
    return sureness, "_".join(_DEVICES.get(word, word) for word in words[start:stop]), rest
