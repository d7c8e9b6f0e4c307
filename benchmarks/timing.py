"""Times whole processes. It imports no numpy, because a child's peak memory starts from its parent's."""

import contextlib
import os
import platform
import subprocess
import sys
import time
from importlib.metadata import version
from pathlib import Path
from statistics import median
from typing import NamedTuple

REST2 = str(Path(sys.executable).with_name("rest2"))


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    fastest: float
    stolen: float  # the seconds for which a virtual machine's host gave its cores to others


def stolen_seconds():
    stat = Path("/proc/stat")
    return int(stat.read_text().split()[8]) / os.sysconf("SC_CLK_TCK") if stat.exists() else 0.0


def measure(command):
    """Run a shell command, with its output thrown away."""
    stolen, start = stolen_seconds(), time.perf_counter()
    process = subprocess.Popen(command, shell=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"exit code {process.returncode} from: {command}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Cost(seconds, megabytes, seconds, stolen_seconds() - stolen)


def memory_in_all(command):
    """Return the peak MB of a command and its workers together, with shared pages counted once. It needs Linux."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    peak = 0
    with subprocess.Popen(command, shell=True, start_new_session=True, **quiet) as process:
        while process.poll() is None:
            kilobytes = 0
            for folder in Path("/proc").glob("[0-9]*"):
                with contextlib.suppress(OSError, IndexError):
                    if os.getsid(int(folder.name)) == process.pid:
                        kilobytes += int((folder / "smaps_rollup").read_text().split("Pss:")[1].split()[0])
            peak = max(peak, kilobytes)
            time.sleep(0.02)
    return peak * 1024 / 1e6


def in_turn(commands, rounds):
    """Return the median time and peak memory of each command. They run in turns, to share any drift in speed."""
    runs = zip(*([measure(command) for command in commands] for _ in range(rounds)), strict=True)
    columns = (zip(*costs, strict=True) for costs in runs)
    return [Cost(median(times), max(sizes), min(times), median(stolen)) for times, sizes, _, stolen in columns]


def machine():
    info = Path("/proc/cpuinfo")
    names = [line for line in info.read_text().splitlines() if line.startswith("model name")] if info.exists() else []
    processor = names[0].partition(":")[2].strip() if names else platform.machine()
    return f"{processor}, {os.cpu_count()} cores; Python {platform.python_version()}, numpy {version('numpy')}"
