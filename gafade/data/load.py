"""Recognising a source's format and loading it."""

import os
from typing import Any

from gafade.data.assemble import assemble
from gafade.data.formats import umafall
from gafade.data.model import Dataset
from gafade.data.raw import Reading, ReadOptions
from gafade.data.source import Source


def load(data: str | os.PathLike[str], **options: Any) -> Dataset:
    """Read recordings."""
    reading = Reading(ReadOptions(**options))
    with Source(data) as source:
        return assemble(umafall.read(source, reading), reading, str(source.path), "umafall")
