"""Python's values and those of LARS+."""

import math
import numbers
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple, TypeAlias

NUMBER, TEXT, NULL, UNSUPPORTED = range(4)

Cell: TypeAlias = tuple[int, str]
Time: TypeAlias = int | str | date | timedelta


@dataclass(frozen=True, order=True)
class Null:
    """An unnamed individual, such as one that `exists` makes. It is no missing value."""

    label: str

    def __post_init__(self) -> None:
        if not (self.label.isascii() and self.label.isalnum()):
            raise ValueError(f"the label of a null is letters and digits, not {self.label!r}")

    def __str__(self) -> str:
        return f"_:{self.label}"


Value: TypeAlias = int | Decimal | str | Null


class Fact(NamedTuple):
    """An answer. Its time is in UTC if the data has timestamps, and else a number."""

    time: int | datetime
    predicate: str
    args: tuple[Value, ...]


class Change(NamedTuple):
    """An answer that starts to hold, or the first time at which it no longer does."""

    fact: Fact
    starts: bool


def cell(value: object) -> Cell | None:
    """The kind and the spelling of a value, or `None` if it is missing."""
    if isinstance(value, str):
        return TEXT, value
    if isinstance(value, bool):
        return TEXT, "true" if value else "false"
    if isinstance(value, Decimal):
        return (NUMBER, str(value)) if value.is_finite() else None
    if isinstance(value, Null):
        return NULL, value.label
    # These are known by name, so that neither NumPy nor pandas need be imported.
    kind = type(value).__name__
    if value is None or kind in ("NAType", "NaTType"):
        return None
    if kind == "datetime64":
        return None if str(value) == "NaT" else (TEXT, str(value))
    if kind in ("bool", "bool_"):
        return cell(bool(value))
    if isinstance(value, numbers.Integral) and kind != "timedelta64":
        return NUMBER, str(int(value))
    if isinstance(value, float) or kind in ("float16", "float32"):
        digits = str(value).removesuffix(".0")
        return (NUMBER, digits) if math.isfinite(float(digits)) else None
    if isinstance(value, date | time):
        return TEXT, value.isoformat()
    return UNSUPPORTED, kind


def spell_time(moment: object) -> str:
    """A time as an option or a data file spells it."""
    if isinstance(moment, timedelta):
        milliseconds, rest = divmod(moment, timedelta(milliseconds=1))
        if rest:
            raise ValueError(f"a duration is whole milliseconds, and {moment} is not")
        return f"{milliseconds}ms"
    found = cell(moment)
    if found is None or found[0] not in (NUMBER, TEXT):
        raise TypeError(f"a time is a number, a datetime, a timedelta or text, not {moment!r}")
    is_day = isinstance(moment, date) and not isinstance(moment, datetime)
    return f"{found[1]}T00:00" if is_day else found[1].replace(" ", "T", 1)


def _value(kind: int, text: str) -> Value:
    if kind == NUMBER:
        return Decimal(text) if "." in text else int(text)
    return Null(text) if kind == NULL else text


def fact(number: int, timestamp: str | None, predicate: str, args: list[Cell]) -> Fact:
    when = number if timestamp is None else datetime.fromisoformat(timestamp)
    return Fact(when, predicate, tuple(_value(*arg) for arg in args))
