"""One worker process: a fresh interpreter that applies a function to the items that it is sent.

Items and results lie in shared memory, and a byte through a pipe says that one is there. That needs no thread, and
less copying than pipes alone. A worker ends when its pipe does, and so cannot outlive its parent.
"""

import mmap
import os
import pickle
import subprocess
import sys
import tempfile
from collections import deque
from contextlib import suppress
from itertools import count
from typing import Any

from rest2cli.physics.columns import keep_freed_memory

SLOTS = 3  # the messages that a worker may have in hand. Each answer takes the place of its message
_SLOT_BYTES = 32 << 20  # only the pages that are used take up memory
_COUNTER = SLOTS * _SLOT_BYTES  # the place of a byte that counts the answers, and can be read without waiting

running: set["Worker"] = set()


class Worker:
    """Its first message is the function. Once it has failed in any way, it answers no more."""

    def __init__(self, function: object) -> None:
        self.sent = self.answered = 0
        self.is_alive = True
        self.answers: deque[Any] = deque()
        inherited: list[int] = []
        if sys.platform == "win32":
            name = f"rest2-{os.urandom(16).hex()}"
            self._memory = mmap.mmap(-1, _COUNTER + 1, name)
        else:
            inherited.append(_nameless_file())
            name = str(inherited[0])
        try:
            if sys.platform != "win32":
                os.ftruncate(inherited[0], _COUNTER + 1)
                self._memory = mmap.mmap(inherited[0], _COUNTER + 1)
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import serve; serve({name!r})"],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                pass_fds=inherited,
                # It finds the modules that this process finds, and none in the user's folder.
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            )
        finally:
            for descriptor in inherited:
                os.close(descriptor)
        running.add(self)
        self.send(function)

    def send(self, message: object) -> None:
        assert self._process.stdin
        try:
            _put(self._memory, self.sent, message)
            self._process.stdin.write(b".")
        except (OSError, ValueError):  # it has died, or the message is longer than a slot
            self.is_alive = False
        self.sent += 1

    def collect(self, at_least: int = 0) -> None:
        """Take the answers that are ready, and wait until ``at_least`` so many have come in all."""
        assert self._process.stdout
        while self.is_alive and (self.answered < at_least or self._memory[_COUNTER] != self.answered % 256):
            self.is_alive = self._process.stdout.read(1) == b"."
            if self.is_alive:
                if self.answered:  # the first only says that it has started
                    self.answers.append(_get(self._memory, self.answered))
                self.answered += 1

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        with suppress(OSError), self._memory, self._process:
            self.kill()
        running.discard(self)


def _nameless_file() -> int:
    if sys.platform == "linux":
        return os.memfd_create("rest2")
    with tempfile.TemporaryFile() as file:
        return os.dup(file.fileno())


def _put(memory: mmap.mmap, number: int, message: object) -> None:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    if len(data) > _SLOT_BYTES:
        raise ValueError("longer than a slot")
    memory.seek(number % SLOTS * _SLOT_BYTES)
    memory.write(data)


def _get(memory: mmap.mmap, number: int) -> Any:
    with memoryview(memory) as view:
        return pickle.loads(view[number % SLOTS * _SLOT_BYTES :])


def serve(name: str) -> None:
    """The worker's side. After an exception it just ends: its parent then does the item, and meets the same one."""
    if sys.platform == "win32":
        memory = mmap.mmap(-1, _COUNTER + 1, name)
    else:
        memory = mmap.mmap(int(name), _COUNTER + 1)
    keep_freed_memory()
    for number in count():
        if not os.read(sys.stdin.fileno(), 1):
            return
        if number == 0:
            function = _get(memory, 0)
        else:
            _put(memory, number, function(_get(memory, number)))
        memory[_COUNTER] = (number + 1) % 256
        os.write(sys.stdout.fileno(), b".")
