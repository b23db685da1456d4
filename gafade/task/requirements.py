"""Refusing data that cannot be scored, before any long work."""

from collections.abc import Mapping

import numpy as np

from gafade.errors import InputError, listing
from gafade.progress import warn
from gafade.selection.problem.rows import Units

_FEW_ROWS, _FEWEST_FOR_A_QUANTITY = 5, 10


def few_people(subjects: int, part: str) -> list[str]:
    """The warning for a run on one or two people. `part` is what a fold keeps whole where there is only one."""
    if subjects < 2:
        return [
            f"The data is of one person, or names no subjects, so the folds are by {part}. The score holds at best for "
            "this person, and does not hold for new people. For that, record at least 3."
        ]
    if subjects == 2:
        return [
            "The data has only two subjects, so each of two folds learns from one person and tests on the other. Two "
            "people say little about how much new people differ. Record at least 3."
        ]
    return []


def require_subjects(units: Units, source: str) -> None:
    """Refuse folds by subject where there is only one."""
    if len(units.group_names) == 1:
        raise InputError(f"{source}: has 1 subject, {units.group_names[0]}. Testing on new people needs at least 2.")


def require_varying(units: Units, source: str) -> None:
    """Refuse a quantity that leaves nothing to learn."""
    if len(units) < _FEWEST_FOR_A_QUANTITY:
        raise InputError(f"{source}: has {len(units)} row(s), and a quantity needs at least {_FEWEST_FOR_A_QUANTITY}.")
    if np.ptp(units.label) == 0:
        raise InputError(f"{source}: the label is {units.label[0]:g} in every row, so there is nothing to predict.")


def require_learnable(
    units: Units, source: str, held_out: bool, kinds: tuple[str, str] = ("falls", "daily activities"), part: str = "row"
) -> None:
    """Refuse data on which cross-validation means nothing.

    `kinds` names the positives and the negatives, and `part` what a group is where there are no subjects.
    """
    subjects, needed = units.group_names, 3 if held_out else 2
    if len(units.class_names) > max(len(units) / 2, _FEW_ROWS):
        raise InputError(
            f"{source}: its {len(units):,} rows have {len(units.class_names):,} different labels, so they are no "
            "classes. Name another column with `label`. For numbers to predict, give `predict='quantity'`."
        )
    members = {f"class {name!r}": units.label == at for at, name in enumerate(units.class_names)}
    if len(members) == 1:
        raise InputError(f"{source}: has only {listing(members)}, and selecting features needs at least 2 classes.")
    members = members or dict(zip(kinds, (units.label, ~units.label), strict=True))
    missing = [name for name, rows in members.items() if not rows.any()]
    if missing:
        raise InputError(
            f"{source}: has no {missing[0]} in the data that is used. Check the labels, `subjects` and `placements`."
        )
    require_subjects(units, source)
    for name, rows in members.items():
        parts = rows.sum() if subjects else len(np.unique(units.group[rows]))
        if parts < needed and (units.class_names or not subjects):
            raise InputError(
                f"{source}: has only {parts} {part}(s) of {name}, which is too few to learn from and to test on. "
                f"Check the label's spelling, or remove those {part}s or merge them with another class."
            )
        with_them = np.unique(units.group[rows])
        if len(with_them) < 2:
            raise InputError(
                f"{source}: only subject {subjects[with_them[0]]} has {name}, so nothing is left to learn from when "
                "that subject is held out. At least 2 subjects are needed."
            )
    small = [name for name, rows in members.items() if rows.sum() < _FEW_ROWS and units.class_names]
    if small:
        warn(
            f"{source}: has under {_FEW_ROWS} rows of {listing(small)}. So few are hard to learn, and lower the score."
        )


def class_warnings(members: Mapping[str, int], total: int, unit: str) -> list[str]:
    """A warning if labels were probably taken from the wrong place. `members` counts the units of each class."""
    if len(members) == 1:
        return [f"There is only one class, {next(iter(members))!r}, and a selection needs two. Check the labels."]
    if len(members) == total > 1 and set(members.values()) == {1}:
        return [
            f"Each {unit} is a class of its own: {listing(map(repr, members), 4)}. These may be names and no labels. "
            f"If they are right, a score cannot tell the classes from the {unit}s."
        ]
    return []
