"""The ``rest2`` command. This module imports nothing slow, so that Ctrl-C is quiet from the start."""

import gc
import os

from rest2cli.cli.signals import stop_on_signals


def main() -> None:
    stop_on_signals()
    # No command does large linear algebra, and starting its threads is a tenth of a short run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # After a signal, multiprocessing's helper frees the workers' semaphores, and need not say so.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    # Looking for garbage among the imported modules, as they load and again at exit, is another tenth.
    gc.set_threshold(100_000)
    try:
        from rest2cli.cli.group import rest2

        rest2(prog_name="rest2")
    finally:
        gc.freeze()
