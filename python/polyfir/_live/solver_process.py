# SPDX-License-Identifier: GPL-3.0-or-later
"""Solving in another process, where it holds no GIL that the GUI or a Python block needs.

The child is a new interpreter that imports only this package, so the user's program needs no
`__main__` guard. It ends when its input does, even if the parent is killed.
"""

import os
import queue
import subprocess
import sys
import threading
from contextlib import suppress

from ..design import DesignError
from ..design._blueprint import Blueprint
from ..design._request import Request
from ..design._store import cache


class SolverProcess:
    def __init__(self) -> None:
        path = [entry for entry in sys.path if isinstance(entry, str)]
        start = f"import sys; sys.path[:] = {path!r}; from {__name__} import serve; serve()"
        self._process = subprocess.Popen(
            [sys.executable, "-c", start],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the parent to handle.
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def solve(self, request: Request) -> Blueprint:
        assert self._process.stdin and self._process.stdout
        answer = ""
        with suppress(OSError, ValueError):  # It was stopped meanwhile.
            print(request.dumps(), file=self._process.stdin, flush=True)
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

    def stop(self) -> None:
        self.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe.close()  # type: ignore[union-attr]


def serve() -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # What a library prints must not be taken for an answer.
    os.nice(5)
    requests: queue.SimpleQueue[str] = queue.SimpleQueue()

    def listen() -> None:
        for line in sys.stdin:
            requests.put(line.rstrip("\n"))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while request := requests.get():
        try:
            answer = cache.to_entry(request, Request.loads(request).solve())
        except Exception as error:
            answer = "!" + " ".join(str(error).split())
        print(answer, file=answers, flush=True)
