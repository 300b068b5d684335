"""Errors, warnings, and input that is not what it should be."""

import pickle
from decimal import Decimal

import elarsc
import pandas
import pytest

PROGRAM = "#input temp(belt, value: number) at time. hot(B) :- temp(B, V), V > 90."


def test_an_error_carries_the_rendered_diagnostic():
    with pytest.raises(elarsc.Error) as caught:
        elarsc.compile("p(X) :- q(Y), r(Y).", name="mine.lars")
    for error in [caught.value, pickle.loads(pickle.dumps(caught.value))]:
        assert error.diagnostics == (("E0203", "nothing gives `X` a value"),)
        assert "mine.lars:1:3" in str(error) and "help:" in str(error)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"time": [1], "belt": ["b"], "valeu": [1]}, "did you mean `valeu`"),
        ({"time": [1, 2], "belt": ["b", "b"], "value": ["1", "warm"]}, "<table for temp>:2:4"),
        ({"time": [1], "belt": [["b"]], "value": [1]}, "in column `belt`, a [Ll]ist"),
        ({"time": [-1], "belt": ["b"], "value": [1]}, "must be a natural number"),
    ],
)
def test_a_bad_table_is_an_error_that_names_the_place(table, words):
    frame = pandas.DataFrame(table)
    for data in [frame, frame.to_dict("records")]:
        with pytest.raises(elarsc.Error, match=words):
            elarsc.run(PROGRAM, {"temp": data})


def test_a_table_without_rows_gets_a_warning():
    with pytest.warns(elarsc.LarsWarning, match="no rows"):
        assert len(elarsc.run(PROGRAM, {"temp": []})) == 0


@pytest.mark.parametrize(
    ("arguments", "kind", "words"),
    [
        ({"data": [(1, "temp", ["b", 1])]}, TypeError, "facts go in `facts`"),
        ({"data": {"temp": [(1, "b", 1)]}}, TypeError, "dicts or named tuples"),
        ({"data": {"tmep": []}}, elarsc.Error, "did you mean `temp`"),
        ({"data": {"temp": "absent.csv"}}, elarsc.Error, "absent.csv"),
        ({"facts": [(1, "temp", "b1")]}, TypeError, "a fact is"),
        ({"facts": [(1, "hot(a). temp", ["b", 1])]}, TypeError, "a fact is"),
        ({"facts": [("1 hot(a). @2", "temp", ["b", 1])]}, ValueError, "neither a time"),
        ({"facts": [(1, "temp", [object(), 1])]}, TypeError, "cannot be an argument"),
        ({"facts": [(1, "temp", ["b", 10**40])]}, ValueError, "28"),
        ({"facts": [(1, "temp", ["b"])]}, elarsc.Error, "E0201"),
        ({"horizn": 3}, TypeError, "`horizn`: there is no such option"),
        ({"decimal": "dot"}, ValueError, "point, comma"),
        ({"threads": 0}, ValueError, "`threads`"),
        ({"target": "nemo", "engine": "absent"}, elarsc.EngineError, "E0402"),
    ],
)
def test_wrong_arguments_are_refused(arguments, kind, words):
    with pytest.raises(kind, match=words):
        elarsc.run(PROGRAM, **arguments)


def test_a_limit_has_its_own_exception():
    with pytest.raises(elarsc.LimitError, match="E0502"):
        elarsc.run("p(0). p(N) :- p(M), N = M + 1.", max_facts=100)


def test_check_returns_its_warnings():
    report = elarsc.check("p(X) :- [3] always q(X, Y).")
    assert (report.terminates, report.forward, report.lookback) == (True, True, 3)
    assert [warning.code for warning in report.warnings] == ["W0101"]


def test_a_session_warns_at_once_of_what_it_leaves_out_or_rounds():
    session = elarsc.compile(PROGRAM).session()
    with pytest.warns(elarsc.LarsWarning, match="did you mean `temp`"):
        session.insert(1, "tmep", "b", 1)
    with pytest.warns(elarsc.LarsWarning, match="rounded"):
        session.insert(1, "temp", "b", Decimal("1." + "1" * 40))
