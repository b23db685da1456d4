"""From labels to classes."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from typing import Any

from gafade.errors import InputError, listing
from gafade.options.selecting import UNLABELLED
from gafade.recordings.copies import copy_warnings
from gafade.recordings.labelling import Labelling
from gafade.recordings.load import read_dataset
from gafade.recordings.losses import loss_warning
from gafade.recordings.model import Dataset
from gafade.recordings.raw import Reading, ReadOptions
from gafade.task.settings import Settings
from gafade.task.units import DAILY_LIFE

_WITHOUT_GRAVITY = (
    "Gravity was removed from these signals, so postures such as sitting and lying cannot be told apart. The features "
    "that need gravity are left out, and the detector takes acceleration without gravity."
)


class ClassLabels(Labelling):
    """Every label is a class."""

    has_classes = True
    needs_gravity = False

    def note_names(self, counted: Mapping[tuple[str, bool], int], reading: Reading) -> None:
        classes = [f"{text} ({times})" for (text, _), times in sorted(counted.items())]
        if classes:
            reading.guess(f"classes from the names of files and folders: {listing(classes, 20)} (`layout`)")


def read_activities(data: Any, options: ReadOptions, progress: bool = False) -> Dataset:
    """Read or narrow a data set, with its labels as they are written."""
    if options.fall_labels:
        raise InputError("`fall_labels` is for fall detection, and `window_s` for activities. Give only one of them.")
    return with_warnings(read_dataset(data, replace(options, labelling=ClassLabels()), progress))


def with_warnings(dataset: Dataset) -> Dataset:
    """The dataset with a warning if anything was left out of it. A single file may be all that there is of a class."""
    warnings = copy_warnings(dataset.faults)
    if dataset.gravity_free_scale:
        warnings.append(_WITHOUT_GRAVITY)
    if not dataset.left_out:
        return replace(dataset, warnings=tuple(warnings))
    lost = {label for loss in dataset.left_out.values() for label in loss.labels}
    vanished = sorted(lost - set(labels_of(dataset)))
    consequence = ""
    if vanished:
        consequence = f"Nothing is left of {listing(map(repr, vanished))}, so that is neither learned nor scored."
    elif lost:
        consequence = f"They hold {listing(map(repr, sorted(lost)))}."
    return replace(dataset, warnings=(loss_warning(dataset, consequence), *warnings))


def labels_of(dataset: Dataset) -> list[str]:
    """The labels that its recordings have."""
    return sorted({activity.label for recording in dataset.recordings for activity in recording.activities} - {""})


@dataclass(frozen=True)
class Classes:
    """Labels that match a pattern of `merge` take its name. `drop` may match the old name or the new.

    With patterns of `background`, every other class is an event. Time without a label may then be a class too.

    >>> list(map(Classes(["lie"], {"walk*": "walk"}).of, ["Walking fast", "lie", "sit"]))
    ['walk', None, 'sit']
    """

    drop: Sequence[str] = ()
    merge: Mapping[str, str] = field(default_factory=dict)
    background: Sequence[str] = ()

    @classmethod
    def of_settings(cls, settings: Settings) -> "Classes":
        """Those that a run was given."""
        return cls(settings.drop_classes, settings.merge_classes, settings.background)

    def of(self, label: str) -> str | None:
        """A label's class; None if it is dropped, and empty if the time is not scored for lack of a label."""
        if not label:
            return UNLABELLED if UNLABELLED in self.background else ""
        if self.background and label == DAILY_LIFE:
            return label
        name = next((new for pattern, new in self.merge.items() if _any_fits([pattern], [label])), label)
        return None if _any_fits(self.drop, [label, name]) else name

    def is_event(self, name: str) -> bool:
        """Whether a class is an event to spot."""
        return bool(self.background) and name != DAILY_LIFE and not _any_fits(self.background, [name])

    def require_used(self, labels: Collection[str], source: str) -> None:
        """Refuse a pattern that fits no label, since it may be mistyped."""
        for option, patterns, names in (
            ("merge_classes", self.merge, labels),
            ("drop_classes", self.drop, [*labels, *self.merge.values()]),
            ("background", self.background, [*labels, *self.merge.values(), UNLABELLED]),
        ):
            unused = [pattern for pattern in patterns if not _any_fits([pattern], names)]
            if unused:
                raise InputError(
                    f"{source}: {unused[0]!r} in `{option}` is none of its labels, which are "
                    f"{listing(map(repr, labels), 40)}. A ? stands for any character, such as a comma, and a * for any "
                    "number of them."
                )
        renamed = [label for label in labels if self.of(label) and _any_fits(self.background, [label])]
        for label in (label for label in renamed if self.is_event(str(self.of(label)))):
            raise InputError(
                f"{source}: `background` names {label!r}, which `merge_classes` makes part of {self.of(label)!r}. "
                "Give the new name."
            )


def _any_fits(patterns: Iterable[str], names: Collection[str]) -> bool:
    return any(
        name == pattern or fnmatchcase(name.casefold(), pattern.casefold()) for pattern in patterns for name in names
    )
