"""Programs, and all that can be done with one."""

import json
from os import PathLike
from typing import Any, Literal, TypeAlias, Unpack, overload

from . import _native
from ._answers import Answers, Explanation, Report
from ._data import FactLike, Facts, Options, Path, Tables, arrival, keywords, sources
from ._errors import Diagnostic, warn
from ._session import Session
from ._values import Change, Fact


class Program:
    """A program without errors, from `compile` or `compile_file`.

    Its methods take `data`, which has a table for each predicate that `#input` declares,
    and `facts`, which is a file of facts or tuples such as `(4, "temp", ["b1", 90])`.
    """

    def __init__(self, native: _native.Program) -> None:
        self._native = native

    def check(
        self, data: Tables | None = None, *, facts: Facts | None = None, **options: Unpack[Options]
    ) -> Report:
        """Finds out whether runs end, and how far they look back."""
        fields, found = self._native.check(sources(data, facts), keywords(options))
        return Report(
            **fields, warnings=tuple(Diagnostic(code, message) for code, message, _ in found)
        )

    def run(
        self, data: Tables | None = None, *, facts: Facts | None = None, **options: Unpack[Options]
    ) -> Answers:
        """Computes the answers."""
        answers, found = self._native.run(sources(data, facts), keywords(options))
        warn(text for _, _, text in found)
        return Answers(answers)

    def explain(
        self,
        fact: str | FactLike,
        data: Tables | None = None,
        *,
        facts: Facts | None = None,
        **options: Unpack[Options],
    ) -> Explanation:
        """Shows why a fact holds, or why not. It is an answer, or text such as `@4 warn(b1)`."""
        text, details, found = self._native.explain(
            _spell(fact), sources(data, facts), keywords(options)
        )
        warn(text for _, _, text in found)
        parsed = json.loads(details)
        return Explanation(parsed["holds"], text.removesuffix("\n"), parsed)

    @overload
    def session(
        self,
        data: Tables | None = None,
        *,
        facts: Facts | None = None,
        changes: Literal[False] = False,
        **options: Unpack[Options],
    ) -> Session[Fact]: ...
    @overload
    def session(
        self,
        data: Tables | None = None,
        *,
        facts: Facts | None = None,
        changes: Literal[True],
        **options: Unpack[Options],
    ) -> Session[Change]: ...
    def session(
        self,
        data: Tables | None = None,
        *,
        facts: Facts | None = None,
        changes: bool = False,
        **options: Unpack[Options],
    ) -> Session[Any]:
        """Starts to answer a live stream. `data` and `facts` are what is known beforehand."""
        return Session(self._native.session(sources(data, facts), changes, keywords(options)))


def _spell(fact: str | FactLike) -> str:
    if isinstance(fact, str):
        return fact
    found = arrival(fact)
    if found.predicate is None:
        raise ValueError(f"{fact!r} has a missing value, so it is no fact")
    return _native.spell_fact(found.times, found.predicate, found.args)


def compile(text: str, name: str = "<program>") -> Program:
    """Checks a program. Messages call it `name`, and its tables are relative to the working folder."""
    return Program(_native.Program.of_text(name, text))


def compile_file(path: Path) -> Program:
    """Reads and checks a program. Its tables are relative to its folder."""
    return Program(_native.Program.of_file(path))


Source: TypeAlias = str | PathLike[str]


def _program(source: Source) -> Program:
    """No program ends in `.lars`, so such a string is a path."""
    if isinstance(source, str) and (
        not source.endswith(".lars") or "\n" in source or "%" in source
    ):
        return compile(source)
    return compile_file(source)


def check(
    program: Source,
    data: Tables | None = None,
    *,
    facts: Facts | None = None,
    **options: Unpack[Options],
) -> Report:
    """`Program.check` for the text or the path of a program."""
    return _program(program).check(data, facts=facts, **options)


def run(
    program: Source,
    data: Tables | None = None,
    *,
    facts: Facts | None = None,
    **options: Unpack[Options],
) -> Answers:
    """`Program.run` for the text or the path of a program."""
    return _program(program).run(data, facts=facts, **options)


def explain(
    program: Source,
    fact: str | FactLike,
    data: Tables | None = None,
    *,
    facts: Facts | None = None,
    **options: Unpack[Options],
) -> Explanation:
    """`Program.explain` for the text or the path of a program."""
    return _program(program).explain(fact, data, facts=facts, **options)
