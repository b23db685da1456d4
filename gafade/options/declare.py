"""How an option is declared, and how a job gets its signature from a class of options."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import wraps
from typing import Any, Generic, ParamSpec, Self, TypeVar, dataclass_transform, get_args, overload

from gafade.errors import explaining_lack_of_memory

Given = TypeVar("Given")
Kept = TypeVar("Kept")
Result = TypeVar("Result")
Keywords = ParamSpec("Keywords")
Options = TypeVar("Options")

# The groups of `--help` and of the docstrings, in their order.
FIRST, WINDOWS, DAILY, CHOICE, SEARCH, EVENTS, TABLE, DATA, GUESSES, WORK = GROUPS = (
    "Start with these", "Activities", "Outside the lab", "Cost and choice", "Search", "Events and classifier",
    "Feature table", "Data", "Overriding guesses", "Work",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Option(Generic[Given, Kept]):
    """A field that takes a `Given` and holds what `keep` makes of it. None stands for the default.

    `help` names other options as messages do. The command line takes a value of type `written`, and `parse`s it.
    An option without a `metavar` is a switch.
    """

    group: str
    metavar: str | None
    help: str
    written: Any = str
    default: Any = None
    keep: Callable[[Any], Any] = lambda value: value
    parse: Callable[[Any], Any] = lambda value: value
    name: str = ""

    def __set_name__(self, owner: type, name: str) -> None:
        object.__setattr__(self, "name", name)

    @overload
    def __get__(self, options: None, owner: type) -> Self: ...
    @overload
    def __get__(self, options: object, owner: type) -> Kept: ...
    def __get__(self, options: object, owner: type) -> Any:
        return self if options is None else vars(options)[self.name]

    def __set__(self, options: object, value: Given) -> None:
        vars(options)[self.name] = self.keep(self.default if value is None or value is self else value)

    def without_default(self) -> "Option[Given | None, Kept | None]":
        """The same option for a job whose default depends on its other options."""
        return replace(self, default=None)  # type: ignore[return-value]


Plain = Option[Given, Given]


@dataclass_transform(kw_only_default=True, field_specifiers=(field,))
def declared(kind: type[Options]) -> type[Options]:
    """Make a frozen class of options. Classes combine by inheritance.

    mypy is not told that it is frozen, since it would then take inherited options to hold their `Given` type.
    """
    return dataclass(frozen=True, kw_only=True)(kind)


def options_of(kind: Any) -> list[Option[Any, Any]]:
    """A class's options, group by group."""
    found = [each.default for each in fields(kind) if isinstance(each.default, Option)]
    return sorted(found, key=lambda option: GROUPS.index(option.group))


def filled(kind: type[Options], keywords: Mapping[str, Any]) -> Options:
    """A class of options, from those keywords that are its fields."""
    names = [each.name for each in fields(kind)]  # type: ignore[arg-type]
    return kind(**{name: keywords[name] for name in names if name in keywords})


def changed(options: Any, kind: type | None = None) -> dict[str, Any]:
    """The options that differ from their defaults; with `kind`, only that class's."""
    values = {each: getattr(options, each.name) for each in options_of(kind or options)}
    return {each.name: value for each, value in values.items() if value != each.keep(each.default)}


def takes(kind: Callable[Keywords, Options]) -> Callable[[Callable[[Options], Result]], Callable[Keywords, Result]]:
    """Give a job the signature of a class of options, and list these in its docstring, before any examples."""

    def decorate(job: Callable[[Options], Result]) -> Callable[Keywords, Result]:
        own = inspect.signature(kind).parameters
        arguments = [each for each in own.values() if not isinstance(each.default, Option)]
        keywords = [
            own[each.name].replace(default=each.default, annotation=get_args(own[each.name].annotation)[0])
            for each in options_of(kind)
        ]
        signature = inspect.signature(job).replace(parameters=[*arguments, *keywords])

        @wraps(job)
        def call(*values: Keywords.args, **named: Keywords.kwargs) -> Result:
            try:
                signature.bind(*values, **named)
            except TypeError as error:
                raise TypeError(f"{job.__name__}() {error}") from None
            with explaining_lack_of_memory():
                return job(kind(*values, **named))

        text, *examples = inspect.cleandoc(job.__doc__ or "").partition("\n\nExamples\n")
        call.__doc__ = text + _documented(kind) + "".join(examples)
        call.__signature__ = signature  # type: ignore[attr-defined]
        call.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
        call.__annotations__["return"] = signature.return_annotation
        return call

    return decorate


def _documented(kind: Any) -> str:
    lines, group = [], None
    for option in options_of(kind):
        if group != option.group:
            lines += ["", group := option.group, "-" * len(group)]
        lines.append(textwrap.fill(f"{option.name} : {option.help}", 100, subsequent_indent="    "))
    return "\n".join(["", *lines])
