"""The recordings that a selection can use: with a label, a subject and every candidate placement."""

from collections.abc import Sequence

from gafade.errors import InputError, listing
from gafade.recordings.copies import without_copies
from gafade.recordings.model import Dataset, by_priority


def require_labels_and_subjects(
    dataset: Dataset, needs_subjects: bool, advice: str = "", needs_all_labelled: bool = True
) -> None:
    """Without `needs_subjects`, no recording or every one must name its subject. `advice` is for a lack of labels."""
    unlabelled = [recording.name for recording in dataset.recordings if not recording.activities]
    if unlabelled and (needs_all_labelled or dataset.unlabelled or len(unlabelled) == len(dataset.recordings)):
        cause = (
            dataset.unlabelled or f"{listing(unlabelled, 3)} {_lack(unlabelled, 'label', dataset)} {advice}".rstrip()
        )
        raise InputError(f"{dataset.source}: {cause}")
    nameless = [recording.name for recording in dataset.recordings if not recording.subject]
    if nameless and (needs_subjects or len(dataset.subjects) > 1):
        raise InputError(f"{dataset.source}: {listing(nameless, 3)} {_lack(nameless, 'subject', dataset)}")


def _lack(names: list[str], role: str, dataset: Dataset) -> str:
    """What to do where recordings have no label or no subject."""
    verb = "has" if len(names) == 1 else "have"
    if dataset.format == "manifest":
        return f"{verb} no {role}. Fill in a {role} column in the manifest."
    return (
        f"{verb} no {role}. Add a {role} column, or name it with `columns={{'{role}': 'NAME'}}`. If the names of files "
        "or folders hold it, say where with `layout`, or list the files in a manifest, which gafade inspect can draft."
    )


def with_candidates(dataset: Dataset, placements: Sequence[str], priority: Sequence[str] = ()) -> Dataset:
    """The distinct recordings that have every candidate placement, with their signals in the order of priority."""
    wanted = placements or dataset.placements
    unknown = [name for name in priority if name not in wanted]
    if unknown:
        raise InputError(f"`priority` names {listing(unknown)}, but the candidate placements are {listing(wanted)}.")
    return without_copies(dataset.with_all(by_priority(wanted, priority)))
