"""The five papers against five notebooks that only import and draw one plot."""

import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat

from benchmarks.timing import interleaved, verdict

TRIVIAL = "import matplotlib.pyplot as plt\nimport oprisk_core\n\nplt.plot([1, 2, 3]);"


def _reproduce(*notebooks: Path) -> None:
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "oprisk_core", "reproduce", *map(str, notebooks)]
        subprocess.run([*command, "--out", out], check=True, capture_output=True)


def notebooks() -> str:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"trivial_{n}.ipynb") for n in range(5)]
        for path in paths:
            nbformat.write(
                nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(TRIVIAL)]), path
            )
        times = interleaved({"papers": _reproduce, "trivial": lambda: _reproduce(*paths)}, rounds=3)
    ratio = times["papers"] / times["trivial"]
    return (
        f"The five papers take {times['papers']:.1f} s and the five trivial notebooks "
        f"{times['trivial']:.1f} s: **{ratio:.1f} times** as long (target at most 4, "
        f"{verdict(ratio <= 4)})."
    )
