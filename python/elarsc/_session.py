"""A live stream."""

from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar, cast

from . import _native
from ._data import FactLike, When, arrival
from ._errors import warn
from ._values import Change, Fact, Time, fact, spell_time

Answer = TypeVar("Answer", Fact, Change)


class Session(Generic[Answer]):
    """Takes facts in time order, and gives the answers of each time point as it closes.

    After an error about a fact, it goes on without that fact.
    """

    def __init__(self, native: _native.Session) -> None:
        self._native = native
        self._warned: set[str] = set()
        self._predicates: set[str | None] = set()
        self._warn()

    def insert(self, time: When, predicate: str, *args: object) -> list[Answer]:
        """Adds a fact at a time or for a pair `(first, last)`, and returns what that closes."""
        return self._add((time, predicate, args))

    def advance(self, time: Time) -> list[Answer]:
        """Says that time has come this far, and returns what that closes."""
        spelling = spell_time(time)
        return self._answers(self._native.add(spelling, spelling, None, []))

    def finish(self) -> list[Answer]:
        """Ends the stream, and returns the answers of the time points that were still open."""
        self._warn()
        return self._answers(self._native.finish())

    def save(self) -> bytes:
        """Its state as a checkpoint, with the time points that are still open."""
        return self._native.save()

    def restore(self, checkpoint: bytes) -> "Session[Answer]":
        """Makes a new session go on where another was saved. After an error it has ended."""
        self._native.restore(checkpoint)
        return self

    def feed(self, facts: Iterable[FactLike]) -> Iterator[Answer]:
        """Inserts facts as they come, yields each answer at once, and finishes when they end."""
        for one in facts:
            yield from self._add(one)
        yield from self.finish()

    def _add(self, one: FactLike) -> list[Answer]:
        times, predicate, cells = arrival(one)
        if not times:
            raise ValueError("a fact without a time goes in `facts`, when the session is made")
        answers = self._native.add(times[0], times[-1], predicate, cells)
        # A stream may never finish, so what it leaves out is also told when that first happens.
        if predicate not in self._predicates:
            self._predicates.add(predicate)
            self._warn()
            if predicate is None:
                warn(
                    [f"a fact with a missing value is left out, as all later ones will be: {one!r}"]
                )
        return self._answers(answers)

    def _answers(self, answers: "_native._Answers") -> list[Answer]:
        converted = [
            fact(*cells) if starts is None else Change(fact(*cells), starts)
            for cells, starts in answers
        ]
        return cast("list[Answer]", converted)

    def _warn(self) -> None:
        texts = [text for _, _, text in self._native.warnings() if text not in self._warned]
        self._warned.update(texts)
        warn(texts)
