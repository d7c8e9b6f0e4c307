"""The outside programs that are running. They must not outlive the command, so this module imports nothing slow."""

import os
import signal
from contextlib import suppress

running: set[int] = set()  # their process ids


def stop_children() -> None:
    for child in list(running):
        with suppress(OSError):
            os.kill(child, signal.SIGTERM)
