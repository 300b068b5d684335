"""Sessions, threads and Ctrl-C."""

import signal
import subprocess
import sys
import threading

import elarsc
import pytest
from elarsc import Change, Fact

WARN = "warn(X) :- [1] always hot(X)."
# It tries ten billion triples at each time point, and derives nothing.
SLOW = "p :- q, n(A), n(B), n(C), A + B + C = 0.5." + "".join(f" n({n})." for n in range(2000))


def test_a_session_answers_each_time_point_as_it_closes_and_survives_a_late_fact():
    session = elarsc.compile(WARN).session()
    assert session.insert(3, "hot", "b1") + session.insert(4, "hot", "b1") == []
    assert session.advance(5) == [Fact(4, "warn", ("b1",))]
    with pytest.raises(elarsc.Error, match="E0306"):
        session.insert(2, "hot", "b1")
    session.insert(5, "hot", "b1")
    assert session.finish() == [Fact(5, "warn", ("b1",))]
    with pytest.raises(ValueError, match="has ended"):
        session.advance(9)


def test_feed_yields_a_change_before_it_asks_for_the_next_fact():
    taken = []

    def facts():
        for fact in [((3, 10**9), "hot", ["b1"]), (10**10, "hot", ["b2"]), (10**11, "hot", ["b2"])]:
            taken.append(fact)
            yield fact

    changes = elarsc.compile(WARN).session(changes=True).feed(facts())
    assert next(changes) == Change(Fact(4, "warn", ("b1",)), starts=True)
    assert len(taken) == 2
    assert list(changes) == [Change(Fact(10**9 + 1, "warn", ("b1",)), starts=False)]


def test_a_session_starts_from_a_table():
    program = elarsc.compile("#input belt(name). lost(X) :- belt(X), not hot(X).")
    session = program.session({"belt": [{"name": "b1"}, {"name": "b2"}]})
    assert list(session.feed([(0, "hot", ["b1"])])) == [(0, "lost", ("b2",))]


def test_other_threads_run_during_a_run():
    def run():
        with pytest.raises(elarsc.LimitError):
            elarsc.run(SLOW + " q.", timeout=1)

    worker = threading.Thread(target=run)
    worker.start()
    turns = 0
    while worker.is_alive():
        worker.join(0.001)
        turns += 1
    assert turns > 50


@pytest.mark.skipif(sys.platform != "linux", reason="the threads are counted in /proc")
@pytest.mark.parametrize(
    "call",
    [
        "program.run(facts=[(0, 'q', [])])",
        "program.run(facts=[(time, 'q', []) for time in range(20000)], threads=2)",
        "list(program.session().feed([(0, 'q', []), (1, 'q', [])]))",
    ],
)
def test_ctrl_c_stops_the_work(call):
    script = f"""
import elarsc, os, signal, threading, time
signal.signal(signal.SIGINT, signal.default_int_handler)
threads = lambda: len(os.listdir("/proc/self/task"))
def press():
    while threads() < 3:
        time.sleep(0.01)
    time.sleep(1)
    os.kill(os.getpid(), signal.SIGINT)
program = elarsc.compile({SLOW!r})
threading.Thread(target=press).start()
try:
    {call}
except KeyboardInterrupt:
    while threads() > 1:
        time.sleep(0.01)
    print("stopped")
"""
    ran = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=60, check=True
    )
    assert ran.stdout == "stopped\n"


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_ctrl_c_ends_the_command(tmp_path):
    (tmp_path / "p.lars").write_text(f"{SLOW} q. r :- n(Unused).")
    command = [sys.executable, "-m", "elarsc", tmp_path / "p.lars"]
    # A parent that ignores the signal, as a background job does, would pass that on.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        signal.signal(signal.SIGINT, handler)
        try:
            assert b"warning" in process.stderr.readline()
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == -signal.SIGINT
        finally:
            process.kill()
