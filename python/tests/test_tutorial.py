"""The tutorial and the package's own page, with the data in each form."""

import csv
import doctest
import subprocess
import sys
from pathlib import Path

import elarsc
import pandas
import polars
import pyarrow.csv
import pytest

TABLES = {
    "path": Path,
    "rows": lambda path: list(csv.DictReader(Path(path).read_text().splitlines())),
    "tuples": lambda path: pandas.read_csv(path, parse_dates=["time"]).itertuples(),
    "pandas": lambda path: pandas.read_csv(path, parse_dates=["time"]),
    "pandas with text": pandas.read_csv,
    "pandas with an index": lambda path: pandas.read_csv(
        path, parse_dates=["time"], index_col="time"
    ),
    "pandas with categories": lambda path: pandas.read_csv(path, dtype={"boiler": "category"}),
    "polars": lambda path: polars.read_csv(path, try_parse_dates=True),
    "arrow in batches": lambda path: pyarrow.Table.from_batches(
        pyarrow.csv.read_csv(path).to_batches(2)
    ),
}


@pytest.mark.parametrize("form", TABLES)
def test_each_form_of_table_gives_the_answers_of_the_command(tutorial, form):
    Path("boilers.csv").rename("moved.csv")
    answers = elarsc.run("alerts.lars", {"temp": TABLES[form]("moved.csv")})
    assert str(answers) == tutorial["elarsc alerts.lars"]


def test_an_answer_is_explained_as_by_the_command(tutorial):
    program = elarsc.compile_file("alerts.lars")
    data = {"temp": pandas.read_csv("boilers.csv", parse_dates=["time"])}
    proof = program.explain(program.run(data)[0], data)
    assert proof.holds and str(proof) in tutorial.values()
    failure = elarsc.explain("alerts.lars", "@2026-01-05T06:10:00Z overheated(west)")
    assert not failure.holds and str(failure) in tutorial.values()
    assert failure.details["attempts"][0]["rule"]["line"] == 6


def test_the_page_prints_what_it_says(tutorial, manual):
    test = doctest.DocTestParser().get_doctest(manual, {}, "python.md", None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert outcome.failed == 0 and outcome.attempted > 10
    assert doctest.testmod(elarsc).failed == 0


def test_the_command_is_installed_and_can_start_itself(tutorial):
    def command(*arguments):
        program = Path(sys.executable).with_name("elarsc")
        return subprocess.run([program, *arguments], capture_output=True, text=True, check=False)

    assert command("alerts.lars").stdout.rstrip() == tutorial["elarsc alerts.lars"]
    assert command("absent.lars").returncode == 1
    assert command("--version").stdout == f"elarsc {elarsc.__version__}\n"
    assert (
        '"facts": 4'
        in command("bench", "alerts.lars", "--targets", "chase", "--format", "json").stdout
    )
