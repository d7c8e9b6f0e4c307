"""rest2 diff of two results, against the run that made them: python benchmarks/diff_against_run.py"""

import contextlib
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import REST2, in_turn, machine, measure

DECKS = Path(__file__).resolve().with_name("decks.py")
PROGRAM = shlex.quote(REST2)


def main():
    print(f"{machine()}\n\n| cases | `run`, s | `diff`, s | ratio | `diff`, MB |\n| --- | --- | --- | --- | --- |")
    for cards in (99_999, 1_000_000):
        subprocess.run([sys.executable, DECKS, "plain", str(cards), "deck"], check=True)
        measure(f"{PROGRAM} run deck -o text && {PROGRAM} run deck --format csv -o csv")
        run, diff = in_turn([f"{PROGRAM} run deck", f"{PROGRAM} diff text csv"], 5)
        cells = f"{run.seconds:.2f} | {diff.seconds:.2f} | {diff.seconds / run.seconds:.2f} | {diff.megabytes:.0f}"
        print(f"| {cards:,} | {cells} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main()
