"""rest2 run against compiled Fortran: python benchmarks/against_fortran.py [--quick]

Needs gfortran, a POSIX shell and 1 GB of temporary space. --quick uses a tenth of the cards.
"""

import compileall
import contextlib
import shlex
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from timing import REST2, in_turn, machine, measure, memory_in_all

HERE = Path(__file__).resolve().parent
RUN = f"{shlex.quote(REST2)} run"
SCALE = 10 if "--quick" in sys.argv else 1
KINDS = {
    "crlf": "CRLF line ends",
    "commas": "commas",
    "comments": "a comment on every card",
    "missing": "many -999.9",
    "night": "half night",
    "savetxt": "long numbers from np.savetxt",
    "semicolons": "semicolons with decimal commas",
    "quoted": "quoted cells",
    "exponents": "D exponents",
    "extra": "extra numbers",
    "repeats": "repeat counts on every card",
    "odd": "one odd line in a thousand",
}
NOT_FORTRAN = ("semicolons", "quoted")  # it cannot read these, and gets the same numbers in plain


def make(kind, cards, *where):
    subprocess.run([sys.executable, HERE / "decks.py", kind, str(cards), *(where or ["deck"])], check=True)


def race(label, ours=f"{RUN} deck", theirs="./baseline deck", rounds=9):
    fortran, python = in_turn([theirs, ours], rounds)
    cells = f"{fortran.seconds:.3f} | {python.seconds:.3f} | {fortran.seconds / python.seconds:.2f}"
    print(f"| {label} | {cells} | {python.megabytes:.0f} |", flush=True)


def race_on_cores(cards):
    make("plain", cards)
    make("plain", cards // 2, "half")
    ours = {
        "`rest2 run`": f"{RUN} deck",
        "`--jobs 1`": f"{RUN} deck --jobs 1",
        "two runs at once, on half a deck each": f"{RUN} half --jobs 1 & {RUN} half --jobs 1; wait",
    }
    fortran, *_ = costs = in_turn(["./baseline deck", *ours.values()], 7)
    print(f"\n| {cards:,} cards | median, s | ratio | fastest, s | ratio | stolen, s | MB |\n{'| --- ' * 7}|")
    for label, cost in zip(["Fortran", *ours], costs, strict=True):
        medians = f"{cost.seconds:.2f} | {fortran.seconds / cost.seconds:.1f}"
        fastest = f"{cost.fastest:.2f} | {fortran.fastest / cost.fastest:.1f}"
        print(f"| {label} | {medians} | {fastest} | {cost.stolen:.2f} | {cost.megabytes:.0f} |", flush=True)


def main():
    # As pip does when it installs, which an editable install under PYTHONDONTWRITEBYTECODE would miss.
    compileall.compile_dir(find_spec("rest2cli").submodule_search_locations[0], quiet=1)
    subprocess.run(["gfortran", "-O2", "-o", "baseline", HERE / "baseline.f90"], check=True)
    print(f"{machine()}\n\n| deck | Fortran, s | rest2, s | ratio | rest2, MB |\n| --- | --- | --- | --- | --- |")

    cards = 99_999 // SCALE
    make("plain", cards, "plain")
    make("plain", cards)
    measure(f"./baseline deck > theirs && {RUN} deck | {shlex.quote(REST2)} diff - theirs")  # the same job
    race(f"{cards:,} cards", rounds=31)
    race("- from standard input", f"cat deck | {RUN} -")
    race("- `--like`", f"{RUN} deck --like theirs")
    race("- `--format csv`", f"{RUN} deck --format csv")
    for kind, label in KINDS.items():
        make(kind, cards)
        race(f"- {label}", theirs="./baseline " + ("plain" if kind in NOT_FORTRAN else "deck"))

    Path("many").mkdir()
    make("plain", 30, "many", str(1000 // SCALE))
    race(f"{1000 // SCALE:,} decks of 30 cards", f"{RUN} many/*", 'for d in many/*; do ./baseline "$d"; done')
    make("plain", 30)
    race("30 cards", rounds=21)

    race_on_cores(1_000_000 // SCALE)
    make("plain", 10_000_000 // SCALE, "long")
    sweep = f"{shlex.quote(REST2)} sweep --zenith 0:89.1:0.9 --beta 0:0.999:0.001 --water 0.1:{10 // SCALE}:0.1"
    jobs = {"run": f"{RUN} long", "sweep": sweep}
    print()
    for (name, command), cost in zip(jobs.items(), in_turn([*jobs.values()], 3), strict=True):
        print(f"{name}, {10_000_000 // SCALE:,} cases: {cost.seconds:.1f} s, {memory_in_all(command):.0f} MB in all")

    make("plain", 30)
    imports, ours = in_turn([f"{shlex.quote(sys.executable)} -c 'import numpy, click'", f"{RUN} deck"], 41)
    print(
        f"\n30 cards: {ours.seconds:.3f} s, against {imports.seconds:.3f} s to import numpy and click: "
        f"{ours.seconds / imports.seconds - 1:+.0%}"
    )
    # With a kept original, rest2-v7 also has to work out that file's layout.
    measure(
        "cp deck REST2_inp.txt && mkdir like && cp deck like/REST2_inp.txt && ./baseline deck > like/REST2_out.orig.txt"
    )
    v7 = shlex.quote(f"{REST2}-v7")
    jobs = {"rest2 run --write": f"{RUN} --write", "rest2-v7": v7, "rest2-v7, in a kept layout": f"cd like && {v7}"}
    for name, cost in zip(jobs, in_turn([*jobs.values()], 41), strict=True):
        print(f"30 cards, {name}: {cost.seconds:.3f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main()
