"""Telling one build of gafade from another."""

import hashlib
from functools import cache
from importlib import import_module
from pathlib import Path


def build_name() -> str:
    """The version, and a digest of the source: two checkouts of one version may well search differently."""
    return f"{import_module('gafade').__version__} ({_source_digest()})"


@cache
def _source_digest() -> str:
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("[!.]*.py"), key=Path.as_posix):
        if ".ipynb_checkpoints" not in path.parts:
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]
