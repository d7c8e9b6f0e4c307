"""The ``rest2`` command. This module imports nothing slow, so that Ctrl-C never prints a traceback."""

import gc
import os
from importlib import import_module

from rest2cli.cli.signals import stop_on_signals


def main() -> None:
    """Run ``rest2``."""
    _run("group", "rest2", "rest2")


def main_v7() -> None:
    """Run ``rest2-v7``."""
    _run("v7", "command", "rest2-v7")


def _run(module: str, command: str, program: str) -> None:
    stop_on_signals()
    # No command does large linear algebra, and starting OpenBLAS's threads takes a tenth of a short run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # After a signal, multiprocessing's resource tracker cleans up after the workers. Its warning about that is noise.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    # Garbage collection during the imports, and again at exit, takes another tenth.
    gc.set_threshold(100_000)
    try:
        getattr(import_module(f"rest2cli.cli.{module}"), command)(prog_name=program)
    finally:
        gc.freeze()
