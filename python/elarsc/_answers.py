"""What `run`, `check` and `explain` give."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any, overload

from . import _native
from ._data import ArrowTable
from ._errors import Diagnostic
from ._values import Fact, fact

if TYPE_CHECKING:
    import pandas
    import polars


class Answers(Sequence[Fact]):
    """The answers of a run, by time, then predicate, then arguments.

    `str` gives them as the command prints them.
    """

    def __init__(self, native: _native.Answers) -> None:
        self._native = native

    def __len__(self) -> int:
        return len(self._native)

    @overload
    def __getitem__(self, index: int) -> Fact: ...
    @overload
    def __getitem__(self, index: slice) -> list[Fact]: ...
    def __getitem__(self, index: int | slice) -> Fact | list[Fact]:
        positions = range(len(self))[index]
        if isinstance(positions, range):
            return [self[position] for position in positions]
        return fact(*self._native.fact(positions))

    def __str__(self) -> str:
        return self._native.text().removesuffix("\n")

    def __repr__(self) -> str:
        return f"<elarsc.Answers: {len(self)}>"

    def write(self, path: str | PathLike[str]) -> None:
        """Saves the answers as a file of facts, which another run can read."""
        with open(path, "w", encoding="utf-8", newline="") as file:
            file.write(self._native.text())

    def to_arrow(self, predicate: str | None = None, *, exact: bool = False) -> ArrowTable:
        """One predicate's answers, or all, for any library that reads Arrow's stream interface.

        Fractions are floats, or with `exact` decimals.
        """
        return self._native.table(predicate, exact)

    def to_pandas(self, predicate: str | None = None, *, exact: bool = False) -> "pandas.DataFrame":
        """The table of `to_arrow`, for pandas. This needs PyArrow."""
        import pyarrow

        return pyarrow.table(self.to_arrow(predicate, exact=exact)).to_pandas()

    def to_polars(self, predicate: str | None = None, *, exact: bool = False) -> "polars.DataFrame":
        """The table of `to_arrow`, for Polars."""
        import polars

        return polars.DataFrame(self.to_arrow(predicate, exact=exact))


@dataclass(frozen=True)
class Report:
    """What `elarsc check` finds. A look-back of `None` is unbounded."""

    terminates: bool
    lwa: bool
    tlwa: bool | None
    advances: bool
    forward: bool
    lookback: int | None
    warnings: tuple[Diagnostic, ...]


@dataclass(frozen=True)
class Explanation:
    """Why a fact holds, or why not. `details` is what `elarsc explain --format json` prints."""

    holds: bool
    text: str
    details: dict[str, Any] = field(repr=False)

    def __str__(self) -> str:
        return self.text
