"""Runs program.rls with the package nemo-python, as `nmo` would."""

import re
from pathlib import Path

from nmo_python import NemoEngine, NemoOutputManager, load_string


def main() -> None:
    text = Path("program.rls").read_text(encoding="utf-8")
    engine = NemoEngine(load_string(text))
    engine.reason()
    results = NemoOutputManager("results", overwrite=True)
    for name in re.findall(r"^@export (\w+)", text, re.MULTILINE):
        engine.write_result(name, results)


if __name__ == "__main__":
    main()
