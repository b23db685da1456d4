"""Telling of the files and recordings that were left out of a set."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from gafade.errors import listing
from gafade.recordings.model import Dataset


def loss_warning(dataset: Dataset, consequence: str = "") -> str:
    """How much was left out and why, with a task's sentence on what follows from that."""
    lost = len(dataset.left_out)
    times = Counter(loss.cause for loss in dataset.left_out.values())
    causes = listing(f"{cause}: {count}" for cause, count in times.most_common())
    amount = f"{lost:,} of {lost + len(dataset.recordings):,} files or recordings were left out ({causes})."
    return " ".join(filter(None, [amount, consequence, "gafade inspect lists them."]))


def passed_over_sentences(passed_over: Mapping[str, str], most: int = 3) -> list[str]:
    """A sentence for each reason, which names the first few files."""
    by_reason = defaultdict(list)
    for name, why in sorted(passed_over.items()):
        by_reason[why].append(name)
    return [
        f"{listing(names, most)} {'are' if names[1:] else 'is'} passed over: {why}" for why, names in by_reason.items()
    ]
