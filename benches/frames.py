"""Times a run on a frame of a million rows against the command on the same rows as CSV.

Usage: python benches/frames.py [COMMAND]. It needs the package, pandas and Polars.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import elarsc
import numpy
import pandas
import polars

ROWS = 1_000_000
SENSORS = 100
RUNS = 7
PROGRAM = """
#tick 1min.
#input temp(sensor: text, celsius: number) at time.
hot(S) :- temp(S, C), C > 90.
warn(S) :- [2min] always hot(S).
#show warn.
"""


def readings():
    rows = numpy.arange(ROWS)
    return pandas.DataFrame(
        {
            "time": pandas.to_datetime(rows // SENSORS, unit="m", origin="2026-01-01"),
            "sensor": [f"s{row % SENSORS}" for row in rows],
            "celsius": numpy.random.default_rng(1).normal(80, 10, ROWS).round(2),
        }
    )


def main(folder):
    command = sys.argv[1] if len(sys.argv) > 1 else "elarsc"
    program = folder / "warn.lars"
    program.write_text(PROGRAM)
    frame = readings()
    frame.to_csv(folder / "temp.csv", index=False)
    other_frame = polars.from_pandas(frame)
    arguments = [command, program, "--data", f"temp={folder / 'temp.csv'}"]
    ways = {
        "the command, from CSV": lambda: subprocess.check_output(arguments, text=True).rstrip(),
        "pandas": lambda: str(elarsc.run(program, {"temp": frame})),
        "Polars": lambda: str(elarsc.run(program, {"temp": other_frame})),
    }
    times = {name: [] for name in ways}
    answers = set()
    # The ways take turns, so that a busy moment hits all of them.
    for _ in range(RUNS):
        for name, way in ways.items():
            started = time.perf_counter()
            answers.add(way())
            times[name].append(time.perf_counter() - started)
    assert len(answers) == 1, "the answers differ"

    medians = {name: statistics.median(taken) for name, taken in times.items()}
    print("| a million rows | time | ÷ the command |\n|---|---|---|")
    for name, median in medians.items():
        print(f"| {name} | {median:.2f} s | {median / medians['the command, from CSV']:.2f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
