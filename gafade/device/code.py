"""The names in one task's C, and the files that hold it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gafade.device.templates import rendered, require_free_name
from gafade.models.c_text import number


@dataclass(frozen=True)
class Code:
    """One task's C. Its templates are in the folder `c` of `package`. Symbols start with `name`, and `push` fills in
    a `result` of `result_type`. A user's name that is taken is offered with `suffix`.
    """

    package: str
    title: str
    name: str
    result_type: str
    result: str
    suffix: str

    def rendered(self, template: str, context: Mapping[str, Any]) -> str:
        """The text of a template."""
        return rendered(self.package, template, {**vars(self), **context})

    def with_name(self, sources: Mapping[str, str], name: str | None) -> dict[str, str]:
        """The files with another name, in their own names and in every symbol."""
        if name is None or name == self.name:
            return dict(sources)
        require_free_name(name, sources, self.suffix)
        words = {self.name: name, self.name.upper(): name.upper(), self.result_type: f"{name}_{self.result}"}
        words["example.c"] = f"{name}_example.c"
        pattern = re.compile("|".join(map(re.escape, words)))

        def renamed(text: str) -> str:
            return pattern.sub(lambda word: words[word[0]], text)

        return {renamed(path): renamed(text) for path, text in sources.items()}

    def arduino_library(
        self, sources: Mapping[str, str], sketch: str, samples: np.ndarray, context: Mapping[str, Any]
    ) -> dict[str, str]:
        """The sources as a library, with a sketch that plays some samples."""
        is_integer = samples.dtype == np.int16
        rows = [list(map(str if is_integer else number, row)) for row in samples.tolist()]
        context = {**context, "is_integer": is_integer, "type": "int16_t" if is_integer else "float", "samples": rows}
        return {
            "library.properties": self.rendered("arduino/library.properties", context),
            **{f"src/{name}": text for name, text in sources.items() if name != "example.c"},
            f"examples/{sketch}/{sketch}.ino": self.rendered("arduino/sketch.ino", context),
            f"examples/{sketch}/samples.h": self.rendered("arduino/samples.h", context),
        }
