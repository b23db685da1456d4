"""What an unfinished run keeps on disk so that it can be resumed."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gafade.errors import InputError, listing
from gafade.progress import warn
from gafade.runs.files import search_from_json
from gafade.runs.folder import refuse_existing
from gafade.runs.migrations import migrated_plan, settings_to_resume
from gafade.runs.result import Result
from gafade.selection.held_out.work import FoldSearch, SearchKey
from gafade.storage.atomic import write_files
from gafade.storage.build import build_name
from gafade.storage.formats import reading_json, to_json
from gafade.task.profile import Profile


@dataclass(frozen=True)
class Plan:
    """What a run set out to do. A resumed run must have the same plan, apart from the `build` of gafade."""

    settings: dict[str, Any]
    selectors: list[str]
    fingerprint: str
    build: str = field(default_factory=build_name)

    @classmethod
    def of(cls, record: Result) -> "Plan":
        """The plan of a finished run."""
        settings = settings_to_resume(record.settings.resolved(), record.version)
        return cls(settings, list(record.searches), record.fingerprint)

    def require_same(self, now: "Plan", folder: Path) -> None:
        """Refuse to continue with other settings or data. Another build may read the same files differently."""
        before, after = (json.loads(json.dumps(plan.settings)) for plan in (self, now))
        changes = [f"{key} was {before[key]} and is now {after[key]}" for key in before if before[key] != after[key]]
        if self.selectors != now.selectors:
            changes.append(f"the selectors were {listing(self.selectors)}")
        if not changes and self.build == now.build and self.fingerprint != now.fingerprint:
            changes.append("the data, the way it is read or the costs have changed")
        if changes:
            raise InputError(
                f"{folder}: cannot be resumed, because {'; '.join(changes)}. "
                "Repeat the first command with `resume=True`, or start again with `overwrite=True`."
            )


class Checkpoint:
    """The `checkpoint` folder of a run: its plan, its costs, and a file for each search that has begun.

    Without a run folder it keeps nothing. When resuming, `profile` has the costs that the run began with, since costs
    measured again would differ a little, and `is_finished` says that the folder has a run and nothing to resume.
    """

    def __init__(self, run_folder: Path | None, resume: bool) -> None:
        self._folder = run_folder / "checkpoint" if run_folder else None
        self._earlier: Plan | None = None
        self.profile: Profile | None = None
        self.is_finished = False
        if not (resume and self._folder):
            return
        if (self._folder / "plan.json").is_file():
            with reading_json(self._folder / "plan.json", "checkpoint", migrated_plan) as content:
                self._earlier = Plan(**content)
            if self._earlier.build == build_name():
                self.profile = Profile.load(self._folder / "costs.json")
        elif (self._folder.parent / "search.json").exists():
            self.is_finished = True
        elif any((self._folder.parent / name).exists() for name in ("summary.json", "front.csv")):
            refuse_existing(self._folder.parent)

    @property
    def settings(self) -> dict[str, Any]:
        """Those of the run which is resumed; none otherwise."""
        return self._earlier.settings if self._earlier else {}

    def begin(self, plan: Plan, profile: Profile, keys: list[SearchKey]) -> dict[SearchKey, FoldSearch]:
        """How far each search has come: as far as this build took it before, or else nowhere."""
        if self._folder and self._earlier:
            self._earlier.require_same(plan, self._folder.parent)
            if self._earlier.build == plan.build:
                return {key: _read_search(_path(self._folder, key)) for key in keys}
            warn(
                f"{self._folder.parent}: its checkpoint was written by gafade {self._earlier.build}, and this is "
                f"{plan.build}, which may search and score differently. No old score is used, and every "
                "search starts again."
            )
        if self._folder:
            self.remove()
            write_files(
                {self._folder / "costs.json": profile.to_json(), self._folder / "plan.json": to_json(vars(plan))}
            )
        return {key: FoldSearch() for key in keys}

    def keep(self, key: SearchKey, search: FoldSearch) -> None:
        """Store how far a search has come."""
        if self._folder:
            write_files({_path(self._folder, key): to_json(vars(search), indent=None)})

    def remove(self) -> None:
        """Delete the checkpoint's own files, the plan first."""
        if self._folder:
            for pattern in ("plan.json", "costs.json", "*.fold*.json", ".*.json.*.tmp", ".*.json.old"):
                for path in self._folder.glob(pattern):
                    path.unlink()
            with suppress(OSError):
                self._folder.rmdir()


def _path(folder: Path, key: SearchKey) -> Path:
    return folder / f"{key.selector}.fold{key.fold}.json"


def _read_search(path: Path) -> FoldSearch:
    if not path.exists():
        return FoldSearch()
    with reading_json(path, "checkpoint") as content:
        return search_from_json(content)
