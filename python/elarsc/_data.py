"""The data and the options of a run."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from os import PathLike
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias, TypedDict

from ._errors import warn
from ._native import Source, spell_fact
from ._values import UNSUPPORTED, Cell, Time, cell, spell_time

_NAME = re.compile(r"[^\W\d_]\w*")
_TIME = re.compile(r"[\w:+-]+(\.[\w:+-]+)?")


class ArrowTable(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


Path: TypeAlias = str | PathLike[str]
Table: TypeAlias = Path | ArrowTable | Iterable[Mapping[str, object] | tuple[object, ...]]
Tables: TypeAlias = Mapping[str, Table]
# A time, the first and last of a stretch, or `None` for all time points.
When: TypeAlias = Time | tuple[Time, Time] | None
FactLike: TypeAlias = tuple[When, str, Sequence[object]]
Facts: TypeAlias = Path | Iterable[FactLike]


class Options(TypedDict, total=False):
    """The options of the command line. `start` is `--from`, and `timeout` is in seconds."""

    target: str | None
    engine: Path | None
    chase: Literal["skolem", "restricted"] | None
    start: Time | None
    horizon: Time | None
    at: Time | None
    zone: str | None
    decimal: Literal["point", "comma"] | None
    dates: Literal["dmy", "mdy", "ymd", "unix", "unix-ms", "excel"] | None
    timeout: float | timedelta | None
    max_facts: int | None
    max_depth: int | None
    threads: int | None
    lateness: int | None
    history: int | None
    ahead: int | None


def keywords(options: Options) -> dict[str, object]:
    def plain(key: str, value: object) -> object:
        if key == "timeout" and isinstance(value, timedelta):
            return value.total_seconds()
        return spell_time(value) if key in ("start", "horizon", "at") else value

    return {key: plain(key, value) for key, value in options.items() if value is not None}


def sources(tables: Tables | None, facts: Facts | None) -> list[Source]:
    if tables is not None and not isinstance(tables, Mapping):
        raise TypeError(
            "`data` names the predicate of each table, as in {'temp': frame}; facts go in `facts`"
        )
    found = [_table(predicate, table) for predicate, table in (tables or {}).items()]
    if isinstance(facts, str | PathLike):
        found.append(Source.file(facts, None))
    elif facts is not None:
        found.append(_facts(facts))
    return found


def _table(predicate: str, table: Any) -> Source:
    if isinstance(table, str | PathLike):
        return Source.file(table, predicate)
    if hasattr(table, "__arrow_c_stream__"):
        return Source.arrow(predicate, table)
    positions: dict[str, int] = {}
    rows = []
    for row in table:
        named = row._asdict() if hasattr(row, "_asdict") else row
        if not isinstance(named, Mapping):
            raise TypeError(
                f"the table for `{predicate}` is a path, a frame, or rows that are dicts or named tuples; {row!r} is no such row"
            )
        for name in named:
            positions.setdefault(name, len(positions))
        rows.append([cell(named.get(name)) for name in positions])
    return Source.rows(predicate, [str(name) for name in positions], rows)


class Arrival(NamedTuple):
    """A fact as the native module takes it. One with a missing value has no predicate."""

    times: list[str]
    predicate: str | None
    args: list[Cell]


def arrival(fact: FactLike) -> Arrival:
    match fact:
        case (when, str(predicate), tuple() | list() as args) if _NAME.fullmatch(predicate):
            pass
        case _:
            raise TypeError(
                f"a fact is a time, a name and arguments, such as (4, 'temp', ['b1', 90]), not {fact!r}"
            )
    moments = () if when is None else when if isinstance(when, tuple) else (when,)
    times = [spell_time(moment) for moment in moments]
    if len(times) > 2 or not all(_TIME.fullmatch(time) for time in times):
        raise ValueError(f"{when!r} is neither a time nor a pair of times")
    cells = [found for arg in args if (found := cell(arg)) is not None]
    for kind, name in cells:
        if kind == UNSUPPORTED:
            raise TypeError(f"a {name} cannot be an argument of `{predicate}`")
    return Arrival(times, predicate, cells) if len(cells) == len(args) else Arrival(times, None, [])


def _facts(facts: Iterable[FactLike]) -> Source:
    arrivals = [arrival(fact) for fact in facts]
    if missing := sum(one.predicate is None for one in arrivals):
        warn([f"facts with a missing value were left out: {missing}"])
    # The time of a fact that is left out still counts.
    marks = [f"@{time}." for one in arrivals if not one.predicate for time in one.times]
    lines = [spell_fact(times, name, args) for times, name, args in arrivals if name]
    return Source.text("<facts>", "\n".join(lines + marks))
