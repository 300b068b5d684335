"""How values cross between Python and the rules."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import elarsc
import numpy
import pandas
import polars
import pyarrow
import pytest
from elarsc import Fact, Null

ECHO = "#input p(v) at t. #show p."


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (7, 7),
        (10**25, 10**25),
        (0.1, Decimal("0.1")),
        (-2.0, -2),
        (1e-7, Decimal("0.0000001")),
        (1e22, 10**22),
        (Decimal("1.50"), Decimal("1.5")),
        (Decimal("1E+3"), 1000),
        ("7", "7"),
        ('a "b",\n\\ 😀', 'a "b",\n\\ 😀'),
        ("NaN", "NaN"),
        (True, "true"),
        (Null("n1"), Null("n1")),
        (date(2026, 1, 5), "2026-01-05"),
        (numpy.int64(3), 3),
        (numpy.float32(0.1), Decimal("0.1")),
        (numpy.float64(0.5), Decimal("0.5")),
        (numpy.bool_(False), "false"),
    ],
)
def test_a_value_comes_back_from_rows_facts_and_sessions(given, expected):
    program = elarsc.compile(ECHO)
    for answers in [
        program.run({"p": [{"t": 1, "v": given}]}),
        program.run(facts=[(1, "p", [given])]),
        list(program.session().feed([(1, "p", [given])])),
    ]:
        assert list(answers) == [Fact(1, "p", (expected,))]
        assert type(answers[0].args[0]) is type(expected)


@pytest.mark.parametrize(
    ("kind", "given", "expected"),
    [
        (pyarrow.int8(), -7, -7),
        (pyarrow.uint64(), 2**64 - 1, 2**64 - 1),
        (pyarrow.float32(), 0.1, Decimal("0.1")),
        (pyarrow.float64(), 1.234, Decimal("1.234")),
        (pyarrow.float64(), 1e-7, Decimal("1e-7")),
        (pyarrow.decimal128(20, 3), Decimal("-1.250"), Decimal("-1.25")),
        (pyarrow.string(), "007", "007"),
        (pyarrow.large_string(), "7", "7"),
        (pyarrow.string_view(), "# v", "# v"),
        (pyarrow.bool_(), False, "false"),
        (pyarrow.date32(), date(2026, 1, 5), "2026-01-05"),
        (pyarrow.dictionary(pyarrow.int8(), pyarrow.string()), "v", "v"),
    ],
)
def test_an_arrow_column_keeps_its_type(kind, given, expected):
    table = pyarrow.table(
        {"t": [0, 1], "v": pyarrow.array([None, given], kind), "unused": [[1], [2]]}
    )
    assert list(elarsc.run(ECHO, {"p": table.slice(1)})) == [(1, "p", (expected,))]


@pytest.mark.parametrize(
    "missing", [None, float("nan"), float("inf"), pandas.NA, pandas.NaT, Decimal("NaN")]
)
def test_a_missing_value_gives_no_fact_but_its_time_counts(missing):
    program = elarsc.compile("#input p(v) at t. silent :- not p(_).")
    facts = [(0, "p", [1]), (1, "p", [missing])]
    for run in [
        lambda: program.run({"p": [{"t": 0, "v": 1}, {"t": 1, "v": missing}]}),
        lambda: program.run({"p": polars.DataFrame({"t": [0, 1], "v": [1.0, float("nan")]})}),
        lambda: program.run(facts=facts),
        lambda: program.session().feed(facts),
    ]:
        with pytest.warns(elarsc.LarsWarning) as warnings:
            assert list(run()) == [(1, "silent", ())]
        assert [warning.filename for warning in warnings] == [__file__]


def test_a_time_without_a_zone_is_in_that_of_the_program():
    program = elarsc.compile(f'#tick 1min. #zone "Europe/Berlin". {ECHO}')
    aware = datetime(2026, 7, 1, 6, 0, 30, tzinfo=ZoneInfo("America/New_York"))
    naive = datetime.fromisoformat("2026-07-01 12:00:30")
    for time in [
        aware,
        naive,
        pandas.Timestamp(naive),
        numpy.datetime64(naive, "ns"),
        "2026-07-01 12:00",
    ]:
        rows = [{"t": time, "v": 1}]
        for answers in [
            program.run({"p": rows}),
            program.run({"p": pandas.DataFrame(rows)}),
            program.run(facts=[(time, "p", [1])]),
            list(program.session().feed([(time, "p", [1])])),
        ]:
            assert answers[0].time == datetime(2026, 7, 1, 10, 0, tzinfo=UTC)


def test_facts_may_last_or_have_no_time_and_answers_are_facts_for_another_run(tmp_path):
    program = "#tick 1s. exists I: r(I, X) :- p(X), q."
    answers = elarsc.run(
        program, facts=[((1, timedelta(seconds=3)), "p", ["a"]), (None, "q", [])], horizon=5
    )
    assert [fact.time for fact in answers] == [1, 2, 3]
    assert answers[-1] == answers[1:][1] and isinstance(answers[0].args[0], Null)
    answers.write(tmp_path / "r.lars")
    for facts in [answers, tmp_path / "r.lars"]:
        assert list(elarsc.run("#show r.", facts=facts)) == list(answers)


def test_answers_as_frames():
    answers = elarsc.run(
        "#tick 1s. exists Id: r(Id, Name, Whole, Part) :- p(Name, Whole, Part). s :- p(_, _, _). none(X) :- p(X, 0, 0).",
        facts=[("2026-01-05T06:00:00Z", "p", ["a", 7, Decimal("0.1")])],
    )
    time = datetime(2026, 1, 5, 6, tzinfo=UTC)
    row = {"time": time, "Id": str(answers[0].args[0]), "Name": "a", "Whole": 7, "Part": 0.1}
    assert answers.to_polars("r").to_dicts() == [row]
    assert answers.to_pandas("r").to_dict("records") == [row]
    assert answers.to_pandas("r")["Whole"].dtype == "int64"
    assert answers.to_polars("r", exact=True)["Part"][0] == Decimal("0.1")
    assert answers.to_polars().rows()[1] == (time, "s", None, None, None, None)
    assert list(answers.to_pandas("none").columns) == ["time", "X"]
    with pytest.raises(ValueError, match="does not show `p`"):
        answers.to_arrow("p")
