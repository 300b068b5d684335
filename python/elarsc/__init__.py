"""LARS+: rules over data streams, with time windows and existential variables.

>>> import elarsc
>>> answers = elarsc.run(
...     "warn(X) :- [1] always hot(X).", facts=[(3, "hot", ["b1"]), (4, "hot", ["b1"])]
... )
>>> answers[0]
Fact(time=4, predicate='warn', args=('b1',))
"""

from ._answers import Answers, Explanation, Report
from ._data import Options
from ._errors import Diagnostic, EngineError, Error, LarsWarning, LimitError
from ._native import __version__
from ._program import Program, check, compile, compile_file, explain, run
from ._session import Session
from ._values import Change, Fact, Null

__all__ = [
    "Answers",
    "Change",
    "Diagnostic",
    "EngineError",
    "Error",
    "Explanation",
    "Fact",
    "LarsWarning",
    "LimitError",
    "Null",
    "Options",
    "Program",
    "Report",
    "Session",
    "__version__",
    "check",
    "compile",
    "compile_file",
    "explain",
    "run",
]
