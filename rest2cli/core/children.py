"""The outside programs that are running. They must not outlive the command, so this module imports nothing slow."""

import os
import signal
from contextlib import suppress
from threading import RLock

running: set[int] = set()  # their process ids
starting = RLock()  # held while one is started


def stop_children() -> None:
    """For good: no other can start after this."""
    starting.acquire()
    for child in list(running):
        with suppress(OSError):
            os.kill(child, signal.SIGTERM)
