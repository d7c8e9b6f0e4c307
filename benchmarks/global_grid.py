"""rest2 grid on made-up global days of MERRA-2: python benchmarks/global_grid.py

A day is 24 x 361 x 576 cells, in three compressed files as NASA lays them out. Needs 4 GB of temporary space.
"""

import contextlib
import shlex
import subprocess
import sys
import tempfile
from subprocess import PIPE

from timing import REST2, machine, measure

THREE = "--outputs dni,dhi,ghi"
JOBS = {
    "the usual 13 outputs, as NetCDF": "-o out.nc",
    "three outputs, as Zarr": f"{THREE} -o out.zarr",
    "three outputs, as NetCDF": f"{THREE} -o out.nc",
    "three outputs, `--sum month`": f"{THREE} --sum month -o out.nc",
}
CLUSTER = """
import sys
from dask.distributed import LocalCluster
with LocalCluster(n_workers=int(sys.argv[1]), threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
    print(local.scheduler_address, flush=True)
    sys.stdin.read()
"""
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
    print(f"{machine()}\n\n| job | 1 day, s | MB | 10 days, s | MB |\n| --- | --- | --- | --- | --- |")
    for label, options in JOBS.items():
        costs = [grid(days, options) for days in ("0", "?")]
        print(f"| {label} | {' | '.join(f'{c.seconds:.1f} | {c.megabytes:.0f}' for c in costs)} |", flush=True)

    print("\n| workers | instants of 10 days, s | caller's MB | sums of 2 days, s |\n| --- | --- | --- | --- |")
    for workers in (1, 2):
        with subprocess.Popen(
            [sys.executable, "-c", CLUSTER, str(workers)], stdin=PIPE, stdout=PIPE, text=True
        ) as cluster:
            options = f"{THREE} -o out.zarr --scheduler {cluster.stdout.readline().strip()}"
            instants, sums = grid("?", options), grid("[01]", f"{options} --sum day")
        print(f"| {workers} | {instants.seconds:.1f} | {instants.megabytes:.0f} | {sums.seconds:.1f} |", flush=True)


def grid(days, options):
    files = " ".join(f"{kind}{days}.nc4" for kind in FILES)
    return measure(f"{shlex.quote(REST2)} grid {files} {options} && rm -r out.*")


if __name__ == "__main__":
    if sys.argv[1:]:  # in a process of its own, whose memory the measured ones do not inherit
        make(int(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            main()
