import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def blocks(page):
    """The fenced blocks of a page of the manual, each as the words after its fence and its text."""
    text = (ROOT / "docs" / page).read_text()
    return [
        (info.split(), body) for info, body in re.findall(r"```(.*?)\n(.*?)```", text, re.DOTALL)
    ]


@pytest.fixture
def tutorial(tmp_path, monkeypatch):
    """Works in a folder with the tutorial's files, and gives what each of its commands prints."""
    monkeypatch.chdir(tmp_path)
    printed = {}
    for info, body in blocks("tutorial.md"):
        if len(info) == 2:
            Path(info[1]).write_text(body)
        elif info == ["console"]:
            for run in ("\n" + body).split("\n$ ")[1:]:
                command, _, output = run.partition("\n")
                printed[command] = output.rstrip()
    return printed


@pytest.fixture
def manual():
    return "\n".join(body for info, body in blocks("python.md") if info == ["pycon"])
