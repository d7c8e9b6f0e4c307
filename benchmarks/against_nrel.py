"""clear_sky against NREL's Python port of REST2: pip install NREL-rest2; python benchmarks/against_nrel.py

Both get the same million daytime cases. NREL's is a later version of the model, and gives no light or PAR.
"""

import statistics
import time
import tracemalloc

import numpy as np
from rest2.rest2 import rest2
from timing import machine

from rest2cli import clear_sky

CASES, ROUNDS = 1_000_000, 21
RANGES = {
    "zenith": (0, 85), "beta": (0.01, 0.3), "alpha": (0.2, 2), "ssa": (0.8, 1), "water": (0.2, 5),
    "ozone": (0.25, 0.4), "pressure": (900, 1030), "albedo": (0.05, 0.5), "distance": (0.983, 1.017),
}  # fmt: skip


def main():
    random = np.random.default_rng(0)
    sky = {name: random.uniform(*limits, (1000, CASES // 1000)) for name, limits in RANGES.items()}
    order = ("pressure", "albedo", "ssa", "asymmetry", "zenith", "distance", "alpha", "beta", "ozone", "water")
    theirs = [sky.get(name, np.full_like(sky["ssa"], 0.7)).copy() for name in order]
    calls = {
        "NREL-rest2": lambda: rest2(*theirs),
        "rest2cli, its usual 13 outputs": lambda: clear_sky(**sky),
        'rest2cli, `outputs=["dni", "dhi", "ghi"]`': lambda: clear_sky(**sky, outputs=["dni", "dhi", "ghi"]),
    }

    seconds = {name: [] for name in calls}
    for _ in range(ROUNDS):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            seconds[name].append(time.perf_counter() - start)
    medians = {name: statistics.median(times) for name, times in seconds.items()}

    print(f"{machine()}\n\n| {CASES:,} cases | s | ratio | MB beyond the outputs |\n| --- | --- | --- | --- |")
    for name, call in calls.items():
        tracemalloc.start()
        result = call()
        kept, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        del result
        ratio = medians["NREL-rest2"] / medians[name]
        print(f"| {name} | {medians[name]:.2f} | {ratio:.2f} | {(peak - kept) / 1e6:.0f} |")


if __name__ == "__main__":
    main()
