"""What a reading passed over, as `gafade inspect` shows it."""

from collections import defaultdict
from collections.abc import Mapping

from gafade.errors import listing
from gafade.files.unused import FILE, LINE, Unused
from gafade.text.numbers import count

MOST_NAMED = 30


def described_unused(unused: Mapping[Unused, int]) -> dict[str, dict[str, int]]:
    """By kind and then by name, the number of files. For lines above the values, it is the number of lines."""
    by_kind: dict[str, dict[str, int]] = defaultdict(dict)
    for (kind, name), times in unused.items():
        by_kind[kind][name] = times
    return dict(by_kind)


def unused_lines(by_kind: Mapping[str, Mapping[str, int]]) -> list[str]:
    """A line for each kind."""
    lines = []
    for kind, names in by_kind.items():
        if kind == LINE:
            lines.append(f"{count(sum(names.values()), 'line')} above the values, such as {next(iter(names))!r}")
        else:
            title = "other files" if kind == FILE else kind
            lines.append(f"{title}: {listing(names, MOST_NAMED)}" + "; --json lists them" * (len(names) > MOST_NAMED))
    return lines
