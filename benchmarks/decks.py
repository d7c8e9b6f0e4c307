"""Writes a deck of layout 8q with varied values: python benchmarks/decks.py KIND CARDS PATH [COPIES]

With COPIES, PATH is a folder that gets that many different decks.
"""

import sys
from pathlib import Path

import numpy as np

HEAD = "benchmark\n1 0 0 0 0\n0 36.605 -97.485 0.318 -6\n0.0003\n"
# Hour, uo, beta, alfa1, alfa2, pi01, pi02, w, p, rog
LOW = (7.8, 0.25, 0.01, 0.2, 0.2, 0.8, 0.8, 0.2, 900, 0.05)
HIGH = (16.8, 0.40, 0.30, 2.0, 2.0, 1.0, 1.0, 5.0, 1030, 0.50)
FORMATS = "%d %d %d %.4f %.3f %.4f %.4f %.4f %.3f %.3f %.2f %.1f %.3f"
BATCH = 100_000


def cards(kind, count, random):
    dates = random.integers((1990, 1, 1), (2031, 13, 29), (count, 3))
    table = np.column_stack([dates, random.uniform(LOW, HIGH, (count, len(LOW)))])
    if kind == "night":
        table[:, 3] = random.uniform(0, 24, count)
    if kind == "missing":  # a third of the values that have a default
        defaultable = table[:, 6:]
        defaultable[random.random(defaultable.shape) < 1 / 3] = -999.9
    form = {
        "commas": FORMATS.replace(" ", ","),
        "comments": FORMATS + "  ! clear sky, station 7",
        "savetxt": " ".join(["%.18e"] * 13),
        "exponents": " ".join(["%d"] * 3 + ["%.4E"] * 10),
        "quoted": ",".join(f'"{form}"' for form in FORMATS.split()),
        "extra": FORMATS + " 7 0.5",
    }.get(kind, FORMATS)
    lines = [form % tuple(row) for row in table.tolist()]
    if kind == "repeats":  # alfa1 and pi01 stand for both bands
        lines = ["{0} {1} {2} {3} {4} {5} 2*{6} 2*{8} {10} {11} {12}".format(*line.split()) for line in lines]
    if kind == "semicolons":
        lines = [line.replace(" ", ";").replace(".", ",") for line in lines]
    if kind == "exponents":
        lines = [line.replace("E", "D") for line in lines]
    if kind == "odd":
        lines[::1000] = ["2003 2*5 12. 3.D-1 .05 2*1.3 2*.9 1.5 +975 .2 /"] * len(lines[::1000])
    return "\n".join(lines) + "\n"


def write(kind, count, path, seed=0):
    random = np.random.default_rng(seed)
    with open(path, "w", newline="\r\n" if kind == "crlf" else "\n") as deck:
        deck.write(HEAD)
        for done in range(0, count, BATCH):
            deck.write(cards(kind, min(BATCH, count - done), random))


if __name__ == "__main__":
    kind, count, path, *copies = sys.argv[1:]
    if copies:
        for seed in range(int(copies[0])):
            write(kind, int(count), Path(path, f"{seed}_inp.txt"), seed)
    else:
        write(kind, int(count), path)
