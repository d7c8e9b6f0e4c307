"""The ``rest2`` command. This module imports nothing slow, so that Ctrl-C never prints a traceback."""

import gc
import os

from rest2cli.cli.signals import stop_on_signals


def main() -> None:
    stop_on_signals()
    # No command does large linear algebra, and starting OpenBLAS's threads takes a tenth of a short run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # After a signal, multiprocessing's resource tracker cleans up after the workers. Its warning about that is noise.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    # Garbage collection during the imports, and again at exit, takes another tenth.
    gc.set_threshold(100_000)
    try:
        from rest2cli.cli.group import rest2

        rest2(prog_name="rest2")
    finally:
        gc.freeze()
