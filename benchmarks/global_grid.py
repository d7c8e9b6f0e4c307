"""rest2 grid on made-up global days of MERRA-2: python benchmarks/global_grid.py

A day is 24 x 361 x 576 cells, in three compressed files as NASA lays them out. Needs 4 GB of temporary space.
"""

import contextlib
import shlex
import subprocess
import sys
import tempfile

from timing import REST2, machine, measure

CELLS = 24 * 361 * 576
FILES = {
    "aer": {"TOTEXTTAU": (0.2, 0.5, "1"), "TOTSCATAU": (0.16, 0.2, "1"), "TOTANGSTR": (0.2, 1.8, "1")},
    "slv": {"TQV": (2, 60, "kg m-2"), "TO3": (250, 350, "Dobsons"), "PS": (7e4, 1.02e5, "Pa")},
    "rad": {"ALBEDO": (0.05, 0.6, "1")},
}


def make(days):
    import numpy as np
    import xarray as xr

    random = np.random.default_rng(0)
    for kind, variables in FILES.items():
        data = xr.Dataset(coords={"lat": np.linspace(-90, 90, 361), "lon": np.arange(-180, 180, 0.625)})
        for name, (low, high, unit) in variables.items():
            values = random.uniform(low, high, (24, 361, 576)).astype("f4")
            data[name] = (("time", "lat", "lon"), values, {"units": unit})
        encoding = {name: {"zlib": True, "complevel": 1, "chunksizes": (1, 91, 144)} for name in variables}
        for day in range(days):
            times = np.datetime64("2024-06-01T00:30", "ns") + (24 * day + np.arange(24)) * np.timedelta64(1, "h")
            data.assign_coords(time=times).to_netcdf(f"{kind}{day}.nc4", encoding=encoding)


def main():
    subprocess.run([sys.executable, __file__, "10"], check=True)
    print(f"{machine()}\n\n| days | outputs | written as | s | million cells a second | MB |")
    print("| --- | --- | --- | --- | --- | --- |")
    for days, pattern in ((1, "0"), (10, "?")):
        for outputs, ending in (("the usual 13", "nc"), ("dni,dhi,ghi", "nc"), ("dni,dhi,ghi", "zarr")):
            files = " ".join(f"{kind}{pattern}.nc4" for kind in FILES)
            chosen = f"--outputs {outputs}" * ("," in outputs)
            seconds, megabytes, *_ = measure(
                f"{shlex.quote(REST2)} grid {files} {chosen} -o out.{ending} && rm -r out.*"
            )
            rate = days * CELLS / seconds / 1e6
            print(f"| {days} | {outputs} | .{ending} | {seconds:.1f} | {rate:.2f} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:]:  # in a process of its own, whose memory the measured ones do not inherit
        make(int(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            main()
