"""Worker processes for `rest2cli.core.parallel.ordered_map`: fresh interpreters, fed through their standard streams.

Nothing waits for a worker: this process computes too, and takes over the item of one that dies. A worker ends when
its input does, and so cannot outlive its parent.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Generic, Self, TypeVar

from rest2cli.physics.columns import keep_freed_memory

Item = TypeVar("Item")
Result = TypeVar("Result")
Process = subprocess.Popen[bytes]

_ITEMS_A_WORKER = 3  # so that a short job does not start one for every core
_PIPE_BYTES = 1 << 20

running: set[Process] = set()


class Workers(Generic[Item, Result]):
    """Called from several threads, it runs the function on whichever core is free."""

    def __init__(self, function: Callable[[Item], Result], most: int) -> None:
        self._function, self._most = function, most
        self._processes: list[Process] = []
        self._free: SimpleQueue[Process | None] = SimpleQueue()
        self._free.put(None)  # this process
        self._calls, self._is_closed, self._lock = 0, False, threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._is_closed = True
        for process in self._processes:
            stop(process)

    def __call__(self, item: Item) -> Result:
        with self._lock, suppress(OSError, RuntimeError):  # where no worker can be started, none is needed
            if not self._is_closed and len(self._processes) < min(self._most, 1 + self._calls // _ITEMS_A_WORKER):
                self._start()
            self._calls += 1
        while process := self._free.get():
            with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
                result = _ask(process, item)
                self._free.put(process)
                return result  # type: ignore[return-value]
        try:
            return self._function(item)
        finally:
            self._free.put(None)

    def _start(self) -> None:
        # It finds the modules that this process finds, and none in the user's folder.
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
        pipe = subprocess.PIPE
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment)
        running.add(process)
        self._processes.append(process)
        threading.Thread(target=self._prepare, args=(process,), daemon=True).start()

    def _prepare(self, process: Process) -> None:
        with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
            _ask(process, self._function)
            self._free.put(process)


def stop(process: Process) -> None:
    process.kill()
    process.wait()
    running.discard(process)
    for stream in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            stream.close()


def _ask(process: Process, message: object) -> object:
    assert process.stdin
    assert process.stdout
    pickle.dump(message, process.stdin, pickle.HIGHEST_PROTOCOL)
    process.stdin.flush()
    return pickle.load(process.stdout)


def serve() -> None:
    """The worker's side. After an exception it just ends: its parent then meets the same one."""
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    if sys.platform == "linux":
        import fcntl

        for stream in (requests, answers):
            with suppress(OSError):
                fcntl.fcntl(stream, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    function, answer = pickle.load(requests), None
    keep_freed_memory()
    while True:
        pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()
        answer = function(pickle.load(requests))
