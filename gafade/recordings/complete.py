"""Refusing recordings that lack a label or a subject."""

from gafade.errors import InputError, listing
from gafade.recordings.model import Dataset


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
