"""Tests of the command through the programs that use it: an editor's client, and a browser.

`ELARSC` names the command. By default it is the one that `cargo test` builds.
"""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
os.environ.setdefault("ELARSC", str(ROOT / "target/debug/elarsc"))


@pytest.fixture(scope="session")
def root():
    return ROOT
