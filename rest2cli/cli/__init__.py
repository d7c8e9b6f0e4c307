"""The ``rest2`` command. This module imports nothing slow, so that Ctrl-C is quiet from the start."""

import gc
import os
import signal

# As a shell reports a process that the signal ended.
EXIT_INTERRUPTED, EXIT_CLOSED_PIPE, EXIT_TERMINATED = 130, 141, 143

# Files and folders that are not yet complete, and must not outlive the command.
drafts: set[str] = set()
_COMMAND = os.getpid()


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _stop)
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


def discard(draft: str) -> None:
    try:
        if os.path.isdir(draft):
            import shutil

            shutil.rmtree(draft)
        else:
            os.unlink(draft)
    except OSError:
        pass
    drafts.discard(draft)


def _stop(number: int, frame: object) -> None:
    """At once: an exception could be turned into another by whatever is being imported, or wait for a thread."""
    if os.getpid() == _COMMAND:  # and not a worker that has just been forked
        for draft in list(drafts):
            discard(draft)
    os._exit(EXIT_INTERRUPTED if number == signal.SIGINT else EXIT_TERMINATED)
