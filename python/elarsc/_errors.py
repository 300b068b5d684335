"""Exceptions and warnings."""

import inspect
import warnings
from collections.abc import Iterable
from typing import NamedTuple


class Diagnostic(NamedTuple):
    """An error or a warning: its stable code, such as `E0201`, and one sentence."""

    code: str
    message: str


class Error(Exception):
    """A fault in a program or its data. `str` gives it as the command prints it."""

    diagnostics: tuple[Diagnostic, ...] = ()


class LimitError(Error):
    """A run has reached a limit, such as `timeout` or `max_facts`."""


class EngineError(Error):
    """An external engine is missing, or has failed."""


class LarsWarning(UserWarning):
    """Something that a program or its data may not have meant."""


def exception(rendered: str, errors: list[tuple[str, str]], exit_code: int) -> Error:
    error = {3: LimitError, 4: EngineError}.get(exit_code, Error)(rendered.rstrip())
    error.diagnostics = tuple(Diagnostic(*one) for one in errors)
    return error


def warn(texts: Iterable[str]) -> None:
    """Issues warnings that name the caller's line, however deep in the package they arise."""
    for text in texts:
        level = 1
        frame = inspect.currentframe()
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            level += 1
            frame = frame.f_back
        warnings.warn(text.rstrip(), LarsWarning, stacklevel=level)
