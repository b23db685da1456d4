"""What `gafade inspect --table` shows."""

from collections import Counter
from itertools import groupby
from typing import Any

import numpy as np

from gafade.errors import listing
from gafade.report.text import table, titled
from gafade.report.unused import described_unused, unused_lines
from gafade.tables.read import FEATURE, LABEL, SUBJECT, FeatureTable
from gafade.tables.reading import TableReading
from gafade.task.prepared import stored_notes
from gafade.task.requirements import class_warnings
from gafade.text.numbers import count
from gafade.text.options import with_flags

_MOST_NAMED = 200
_LONGEST_RUN = 30  # More columns of one kind in a row share a line.


def describe_table(found: FeatureTable, reading: TableReading) -> dict[str, Any]:
    """What a ready table holds, as plain values."""
    columns, values = list[dict[str, Any]](), iter(found.values.T)
    for name, role, kind in found.columns:
        columns.append({"name": name, "role": role, "kind" if role == FEATURE else "why": with_flags(kind)})
        if role == FEATURE:
            known = (own := next(values))[~np.isnan(own)]
            columns[-1] |= {"missing": len(own) - len(known), "distinct": len(np.unique(known))}
    is_quantity = found.label.dtype.kind == "f"
    classes = {} if is_quantity else dict(sorted(Counter(found.written.tolist()).items()))
    notes = stored_notes((), reading.guesses, [*found.warnings, *class_warnings(classes, len(found.values), "row")])
    return {
        "source": found.source,
        "rows": len(found.values),
        "features": len(found.features),
        "label": found.column_with(LABEL),
        "classes": classes,
        "quantity": {"lowest": found.label.min(), "highest": found.label.max()} if is_quantity else None,
        "positives": None if found.classes or is_quantity else int(found.label.sum()),
        "subject": found.column_with(SUBJECT),
        "subjects": len(found.subjects),
        "by_subject": dict(zip(found.subjects, _rows_by_subject(found), strict=False)),
        "columns": columns,
        "guesses": notes["guesses"],
        "not_used": described_unused(reading.unused),
        "warnings": notes["warnings"],
    }


def _rows_by_subject(found: FeatureTable) -> list[int]:
    return np.bincount(found.subject).tolist() if len(found.subjects) > 1 else [len(found.subject)]


def table_listing(found: dict[str, Any]) -> str:
    """The result of `describe_table`, for reading."""

    def tally(counted: dict[str, int]) -> str:
        return listing((f"{name} ({rows:,})" for name, rows in counted.items()), _MOST_NAMED)

    positives = [] if found["positives"] is None else [count(found["positives"], "positive")]
    labels = tally(found["classes"])
    if found["quantity"]:
        labels = f"a quantity from {found['quantity']['lowest']:.6g} to {found['quantity']['highest']:.6g}"
    facts = {
        "Source": [found["source"]],
        "Holds": [", ".join([count(found["rows"], "row"), count(found["features"], "feature"), *positives])],
        "Label": [f"{found['label']}: {labels}"],
        "Subjects": [f"{found['subject']}: {tally(found['by_subject'])}" if found["subject"] else "none"],
        "Guessed": found["guesses"] or ["nothing"],
    }
    if found["not_used"]:
        facts["Not used"] = unused_lines(found["not_used"])
    rows = []
    for (role, kind), run in groupby(found["columns"], lambda each: (each["role"], each.get("kind") or each["why"])):
        own = list(run)
        if len(own) > _LONGEST_RUN:
            names = f"{own[0]['name']} to {own[-1]['name']} ({len(own):,} columns)"
            own = [{"name": names, "missing": sum(each.get("missing", 0) for each in own)}]
        rows += [(each["name"], role, kind, each.get("distinct", ""), each.get("missing", "")) for each in own]
    parts = [titled(facts), table(("column", "role", "kind, or why", "values", "missing"), rows, left=(0, 1, 2))]
    return "\n\n".join([*parts, *([titled({"Warnings": found["warnings"]})] if found["warnings"] else [])])
