"""This process's own solver, which stands in for a service. It starts when it is first needed, and again if it dies."""

import atexit
import os
import threading
from collections import deque
from collections.abc import Mapping

import urllib3

from hotcone._process import Process


class _PrivateSolver:
    def __init__(self) -> None:
        self._process: Process | None = None
        self._locks: dict[int, threading.RLock] = {}
        self._unwanted: deque[str] = deque()
        atexit.register(self._stop)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(
                before=lambda: self._lock.acquire(),
                after_in_parent=lambda: self._lock.release(),
                after_in_child=self._after_fork,
            )

    def exchange(
        self, method: str, path: str, headers: Mapping[str, str], body: bytes | None, timeout: float | None
    ) -> urllib3.HTTPResponse:
        with self._lock:
            if not (self._process and self._process.is_alive):
                self._process = Process()
            process = self._process
            unwanted = [self._unwanted.popleft() for _ in range(len(self._unwanted))]
        for each in unwanted:
            process.call({"method": "DELETE", "url": each, "headers": {}}, b"", timeout)
        return process.call({"method": method, "url": path, "headers": headers}, body or b"", timeout)

    def delete_later(self, path: str) -> None:
        """For the garbage collector, which may run in the middle of a call."""
        self._unwanted.append(path)

    @property
    def _lock(self) -> "threading.RLock":
        """Under gevent, starting a process is a fork, so the holder takes it again.

        It is made at its first use in each process, since gevent may patch `threading` after we are imported.
        """
        return self._locks.setdefault(os.getpid(), threading.RLock())

    def _after_fork(self) -> None:
        if self._process:
            self._process.disown()
        self._process = None
        self._unwanted.clear()
        self._locks.clear()

    def _stop(self) -> None:
        if self._process:
            self._process.stop()


PRIVATE_SOLVER = _PrivateSolver()
