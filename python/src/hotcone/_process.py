"""One private solver process, and the frames that pass through its pipes. src/pipe is the other end."""

import contextlib
import io
import itertools
import json
import os
import queue
import select
import shutil
import struct
import subprocess
import threading
from collections.abc import Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import Any, cast

import urllib3

from hotcone._error import HotconeError

_PROGRAM = Path(__file__).parent / "_solver/dist/pipe/main.js"
# With more threads, V8's compiler would take the cores from Python.
_FLAGS = ["--v8-pool-size=1"]
_GREETING = b"hotcone is ready\n"
_LENGTHS = struct.Struct("<II")
# A pipe takes this many bytes whole or not at all.
_WHOLE_BYTES = getattr(select, "PIPE_BUF", 512)
_NEEDS = "hotcone needs Node 20 or later on PATH (https://nodejs.org), or else a service's URL in HOTCONE_URL"


class Process:
    """It ends when its input closes, which the system sees to even if we are killed."""

    def __init__(self) -> None:
        if (node := shutil.which("node")) is None:
            raise HotconeError("no_solver", f"There is no `node` on PATH. {_NEEDS}")
        # It needs no certificates, and reading them would take as long as the rest of Node's start.
        env = {name: value for name, value in os.environ.items() if name != "NODE_EXTRA_CA_CERTS"}
        try:
            # In a session of its own, Ctrl-C at the terminal stops the call and spares what the process holds.
            self._child = subprocess.Popen(
                [node, *_FLAGS, _PROGRAM],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                bufsize=0,
                env=env,
                start_new_session=True,
            )
        except OSError as error:
            raise HotconeError("no_solver", f"{node} cannot be run: {error.strerror}. {_NEEDS}") from error
        self._input, self._output = cast(io.FileIO, self._child.stdin), cast(io.FileIO, self._child.stdout)
        self._numbers = itertools.count()
        self._calls: dict[int, Future[urllib3.HTTPResponse]] = {}
        self._writing = threading.Lock()
        self._queued: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._started: Future[None] = Future()
        self.is_alive = True
        for work in (self._read, self._write_queued):
            threading.Thread(target=work, name="hotcone", daemon=True).start()

    def call(self, head: Mapping[str, Any], body: bytes, timeout: float | None) -> urllib3.HTTPResponse:
        """Raises OSError if no answer comes. The work stops if the wait does."""
        self._started.result()
        number = next(self._numbers)
        frame = _frame({"number": number, **head}, body)
        answer = self._calls[number] = Future()
        try:
            if not self.is_alive:
                raise _ended()
            # Ctrl-C could cut a long frame in two, and nothing after it would make sense. It reaches no other thread.
            (self._write if len(frame) <= _WHOLE_BYTES else self._queued.put)(frame)
            return answer.result(timeout)
        finally:
            if self._calls.pop(number, None):
                self._queued.put(_frame({"number": number}, b""))

    def stop(self) -> None:
        self.is_alive = False
        self._child.kill()
        self._child.wait()

    def disown(self) -> None:
        """In a forked child, whose copy of the input would keep the process alive after its parent."""
        self._input.close()
        self._output.close()
        self._child.returncode = 0

    def _write(self, frame: bytes) -> None:
        left = memoryview(frame)
        with self._writing:
            if not self.is_alive:
                raise _ended()
            try:
                while left:
                    left = left[self._input.write(left) :]
            except OSError:
                self.stop()
                raise

    def _write_queued(self) -> None:
        # After a failure, the reader tells the callers.
        with contextlib.suppress(OSError):
            while frame := self._queued.get():
                self._write(frame)
                del frame

    def _read(self) -> None:
        # A buffered reader would hold a lock while it waits, which a fork leaves locked for good.
        try:
            self._await_greeting()
            while True:
                head_length, body_length = _LENGTHS.unpack(self._take(_LENGTHS.size))
                frame = self._take(head_length + body_length)
                head = json.loads(frame[:head_length])
                headers = {"content-type": head.get("type", "")}
                if answer := self._calls.pop(head["number"], None):
                    answer.set_result(urllib3.HTTPResponse(frame[head_length:], headers, head["status"]))
        except (OSError, ValueError):
            self.stop()
        self._queued.put(None)
        with self._writing:
            self._input.close()
            self._output.close()
        for number in list(self._calls):
            if answer := self._calls.pop(number, None):
                answer.set_exception(_ended())

    def _await_greeting(self) -> None:
        printed = b""
        while not printed.endswith(_GREETING):
            if not (more := self._output.read(4096)):
                self.is_alive = False
                reason = printed.decode(errors="replace").strip() or _NEEDS
                self._started.set_exception(HotconeError("no_solver", f"The solver process did not start. {reason}"))
                raise _ended()
            printed += more
        self._started.set_result(None)

    def _take(self, count: int) -> bytes:
        chunks = []
        while count > 0:
            chunks.append(self._output.read(min(count, 1 << 18)))
            if not chunks[-1]:
                raise _ended()
            count -= len(chunks[-1])
        return b"".join(chunks)


def _frame(head: Mapping[str, Any], body: bytes) -> bytes:
    text = json.dumps(head).encode()
    return b"".join([_LENGTHS.pack(len(text), len(body)), text, body])


def _ended() -> OSError:
    return BrokenPipeError("the process ended")
