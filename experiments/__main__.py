"""Run one experiment: python -m experiments NAME [arguments]. Without a name, list them."""

import ast
import runpy
import sys
from pathlib import Path


def scripts() -> dict[str, Path]:
    """Each experiment's file, by its name."""
    paths = sorted(Path(__file__).parent.glob("*/*.py"))
    return {path.stem: path for path in paths if '__name__ == "__main__"' in path.read_text(encoding="utf-8")}


def listing() -> str:
    """The experiments under their questions."""
    lines, folder = [__doc__], None
    for name, path in scripts().items():
        if folder != path.parent:
            lines += ["", _summary((folder := path.parent) / "__init__.py")]
        lines.append(f"  {name:<18} {_summary(path)}")
    return "\n".join(lines)


def _summary(path: Path) -> str:
    return (ast.get_docstring(ast.parse(path.read_text(encoding="utf-8"))) or "").partition("\n")[0]


def main(arguments: list[str]) -> None:
    """Hand the other arguments to the experiment that the first one names."""
    if not arguments or arguments[0] not in scripts():
        print(listing())
        sys.exit(0 if arguments in ([], ["-h"], ["--help"]) else 2)
    sys.argv = arguments
    runpy.run_module(
        f"experiments.{scripts()[arguments[0]].parent.name}.{arguments[0]}", run_name="__main__", alter_sys=True
    )


if __name__ == "__main__":
    main(sys.argv[1:])
