# SPDX-License-Identifier: GPL-3.0-or-later
"""Redesigning in the background. For each owner, only the latest request is carried out."""

import atexit
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial

from gnuradio import gr

from .._lowering import checked
from ..design import Design
from ..design._design import design_of
from ..design._responses import request_of
from .solver_process import SolverProcess

#: So that one long search does not hold up every other block.
SOLVERS = 2
#: Seconds that an overtaken solve may go on. Stopping it means starting a new process.
PATIENCE = 2.0


@dataclass(eq=False)
class Job:
    name: str
    call: partial[Design]
    apply: Callable[[Design], Design]
    future: Future[Design] = field(default_factory=Future)
    solver: SolverProcess | None = None
    started: float = 0

    def drop(self) -> None:
        if self.future.cancel():
            self.future.set_running_or_notify_cancel()


def warn(name: str, message: str) -> None:
    gr.logger(name).warn(message)


class _Background:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: dict[object, Job] = {}
        self._running: dict[object, Job] = {}
        self._idle: list[SolverProcess] = []
        self._threads: list[threading.Thread] = []
        self._closed = False
        atexit.register(self._close)

    def start(self) -> None:
        """Starting threads takes a moment, which a GUI callback does not have."""
        with self._changed:
            while len(self._threads) <= SOLVERS:
                target = self._serve if self._threads else self._stop_overtaken
                self._threads.append(threading.Thread(target=target, name="polyfir", daemon=True))
                self._threads[-1].start()

    def submit(self, owner: object, job: Job) -> Future[Design]:
        self.start()
        with self._changed:
            self.cancel(owner)
            self._waiting[owner] = job
        return job.future

    def cancel(self, owner: object) -> None:
        with self._changed:
            if job := self._waiting.pop(owner, None):
                job.drop()
            if job := self._running.get(owner):
                job.future.cancel()
            self._changed.notify_all()

    def busy(self, owner: object) -> bool:
        return owner in self._waiting or owner in self._running

    def _next_owner(self) -> object:
        return next((owner for owner in self._waiting if owner not in self._running), None)

    def _serve(self) -> None:
        while True:
            with self._changed:
                owner = self._changed.wait_for(self._next_owner)
                job = self._running[owner] = self._waiting.pop(owner)
            self._carry_out(job)
            with self._changed:
                del self._running[owner], owner, job
                self._changed.notify_all()

    def _carry_out(self, job: Job) -> None:
        result: Design | Exception
        try:
            result = self._solve(job)
        except Exception as error:
            result = error
        if job.future.set_running_or_notify_cancel():
            try:
                if isinstance(result, Exception):
                    raise result
                result = job.apply(result)
            except Exception as error:
                warn(job.name, f"keeping the present design: {error}")
                job.future.set_exception(error)
            else:
                job.future.set_result(result)

    def _solve(self, job: Job) -> Design:
        request = request_of(job.call.func, *job.call.args, **job.call.keywords)
        if request is None:  # The user's own function, which no other process could import.
            return checked(job.call())
        if design := request.cached():
            return design_of(design)
        solver = self._take_solver()
        with self._changed:
            job.solver, job.started = solver, time.monotonic()
            self._changed.notify_all()
        try:
            return design_of(solver.solve(request))
        finally:
            with self._changed:
                if job.solver:
                    self._idle.append(solver)
                else:
                    solver.stop()
                job.solver = None

    def _take_solver(self) -> SolverProcess:
        with self._changed:
            if self._closed:
                raise RuntimeError("the program is ending")
            while self._idle:
                if (solver := self._idle.pop()).alive:
                    return solver
                solver.stop()
        return SolverProcess()

    def _stop_overtaken(self) -> None:
        with self._changed:
            while True:
                solving = [job for job in self._running.values() if job.solver]
                for job in solving:
                    overdue = self._closed or time.monotonic() > job.started + PATIENCE
                    if job.solver and job.future.cancelled() and overdue:
                        job.solver.kill()
                        job.solver = None
                # A user may cancel a future without a word to this thread.
                timeout = 0.1 if solving else None
                solving = job = None  # type: ignore[assignment]
                self._changed.wait(timeout)

    def _close(self) -> None:
        with self._changed:
            self._closed = True
            for owner in [*self._waiting, *self._running]:
                self.cancel(owner)
            self._changed.wait_for(lambda: not self._running, PATIENCE)
            for solver in self._idle:
                solver.stop()


background = _Background()
