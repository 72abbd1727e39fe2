# SPDX-License-Identifier: GPL-3.0-or-later
"""Solving in another process, where it holds no GIL that the GUI or a Python block needs.

The child is a new interpreter that imports only this package, so the user's program needs no
`__main__` guard. It ends when its input does, even if the parent is killed.
"""

import math
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..design import DesignError
from ..design._blueprint import Blueprint
from ..design._request import Request
from ..design._store import cache

#: Enough that the stream and the GUI come first.
NICENESS = 5
#: Of another process: closing their pipes, as collecting them would, might wait for a lock.
_disowned: list["SolverProcess"] = []


def leave_real_time() -> None:
    """A thread inherits its maker's scheduling, and a solver must never outrank the stream."""
    with suppress(AttributeError, OSError):
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))


def in_forked_child(action: Callable[[], object]) -> None:
    if hasattr(os, "register_at_fork"):  # Windows cannot fork.
        os.register_at_fork(after_in_child=action)


def _apart() -> dict[str, Any]:
    """Options of Popen that leave Ctrl-C for the parent to handle. On Windows they also lower the
    priority, which elsewhere the child does itself."""
    if hasattr(os, "setsid"):
        return {"start_new_session": True}
    flags = ("CREATE_NEW_PROCESS_GROUP", "CREATE_NO_WINDOW", "BELOW_NORMAL_PRIORITY_CLASS")
    return {"creationflags": sum(getattr(subprocess, name, 0) for name in flags)}


class SolverProcess:
    def __init__(self) -> None:
        #: When it had finished importing, on the monotonic clock.
        self.ready_at = math.inf
        path = [entry for entry in sys.path if isinstance(entry, str)]
        start = f"import sys; sys.path[:] = {path!r}; from {__name__} import serve; serve()"
        self._process = subprocess.Popen(
            [sys.executable, "-c", start],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            **_apart(),
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def solve(self, request: Request) -> Blueprint:
        assert self._process.stdin and self._process.stdout
        answer = ""
        with suppress(OSError, ValueError):  # It was stopped meanwhile.
            print(request.dumps(), file=self._process.stdin, flush=True)
            if self.ready_at == math.inf:
                self._process.stdout.readline()
                self.ready_at = time.monotonic()
            answer = self._process.stdout.readline()
        if not answer.endswith("\n"):
            self.stop()
            raise RuntimeError(f"the solver's process ended with status {self._process.returncode}")
        if answer.startswith("!"):
            raise DesignError(answer[1:-1])
        return cache.from_entry(request.dumps(), answer[:-1])

    def kill(self) -> None:
        """From any thread. A call to `solve` then fails."""
        self._process.kill()

    def disown(self) -> None:
        """In the child of a fork, whose copies of the pipes would keep the solver alive."""
        _disowned.append(self)
        with open(os.devnull, "r+") as null:
            for pipe in (self._process.stdin, self._process.stdout):
                if pipe and not pipe.closed:
                    os.dup2(null.fileno(), pipe.fileno(), inheritable=False)

    def stop(self) -> None:
        self.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe.close()  # type: ignore[union-attr]


def serve() -> None:
    questions, answers = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    with open(os.devnull, "r+") as null:
        # On Windows, loading a library waits for as long as a thread is reading standard input.
        os.dup2(null.fileno(), 0)
        # What a library prints must not be taken for an answer. A windowed parent has no stderr.
        os.dup2(2 if sys.stderr else null.fileno(), 1)
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    requests: queue.SimpleQueue[str] = queue.SimpleQueue()

    def listen() -> None:
        for line in questions:
            requests.put(line.rstrip("\n"))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    print("ready", file=answers, flush=True)
    while request := requests.get():
        try:
            answer = cache.to_entry(request, Request.loads(request).solve())
        except Exception as error:
            answer = "!" + " ".join(str(error).split())
        print(answer, file=answers, flush=True)
