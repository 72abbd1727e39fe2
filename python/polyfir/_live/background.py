# SPDX-License-Identifier: GPL-3.0-or-later
"""Redesigning in the background.

An owner has at most one job running and one waiting. A new job takes the waiting one's place, and
the running one is still applied, so a block follows a slider while it moves.
"""

import atexit
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial

from gnuradio import gr

from ..design import Design
from ..design._blueprint import Blueprint
from ..design._design import blueprint_of, design_of
from ..design._request import Request, within_latency
from ..design._responses import request_of
from .solver_process import SolverProcess, in_forked_child, leave_real_time

#: So that one long search does not hold up every other block.
SOLVERS = 2
#: Seconds that an overtaken solve may go on. Stopping it means starting a new process.
PATIENCE = 2.0


@dataclass(eq=False)
class Job:
    name: str
    call: partial[Design]
    apply: Callable[[Design], Design]
    #: That an "auto" design is planned within, if it comes out longer.
    latency: float | None = None
    #: None for the user's own function, which no other process could import.
    request: Request | None = None
    future: Future[Design] = field(default_factory=Future)
    solver: SolverProcess | None = None
    started: float = 0

    def asks_the_same(self, other: "Job") -> bool:
        return (
            self.request is not None and self.request == other.request and not other.future.done()
        )

    def drop(self) -> None:
        if self.future.cancel():
            self.future.set_running_or_notify_cancel()

    def fail(self, error: Exception) -> None:
        warn(self.name, f"keeping the present design: {error}")
        self.future.set_exception(error)


def warn(name: str, message: str) -> None:
    gr.logger(name).warn(message)


class _Background:
    def __init__(self) -> None:
        self._solvers: list[SolverProcess] = []
        self._begin()
        atexit.register(self._close)
        in_forked_child(self._begin)

    def _begin(self) -> None:
        """The child of a fork has none of the threads, and must leave the solvers to its parent."""
        for solver in self._solvers:
            solver.disown()
        self._solvers = []
        self._changed = threading.Condition()
        self._waiting: dict[object, Job] = {}
        self._running: dict[object, Job] = {}
        self._idle: list[SolverProcess] = []
        self._threads: list[threading.Thread] = []
        self._closed = False

    def start(self) -> None:
        """Starting threads takes a moment, which a GUI callback does not have."""
        with self._changed:
            while len(self._threads) <= SOLVERS:
                target = self._serve if self._threads else self._supervise
                self._threads.append(threading.Thread(target=target, name="polyfir", daemon=True))
                self._threads[-1].start()

    def submit(self, owner: object, job: Job) -> Future[Design]:
        """A job that asks what is already being asked shares that one's future."""
        try:
            job.request = request_of(job.call.func, *job.call.args, **job.call.keywords)
        except (TypeError, ValueError) as error:
            job.fail(error)
            return job.future
        self.start()
        with self._changed:
            if waiting := self._waiting.get(owner):
                if job.asks_the_same(waiting):
                    return waiting.future
                self._waiting.pop(owner).drop()
            if (running := self._running.get(owner)) and job.asks_the_same(running):
                return running.future
            self._waiting[owner] = job
            self._changed.notify_all()
        return job.future

    def cancel(self, owner: object) -> None:
        with self._changed:
            if job := self._waiting.pop(owner, None):
                job.drop()
            if job := self._running.get(owner):
                job.future.cancel()
            self._changed.notify_all()

    def latest(self, owner: object) -> Request | None:
        """What an owner last asked for, while that is still being solved."""
        with self._changed:
            job = self._waiting.get(owner) or self._running.get(owner)
            return job.request if job and not job.future.done() else None

    def _next_owner(self) -> object:
        return next((owner for owner in self._waiting if owner not in self._running), None)

    def _serve(self) -> None:
        leave_real_time()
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
                job.fail(error)
            else:
                job.future.set_result(result)

    def _solve(self, job: Job) -> Design:
        solve = partial(self._solve_request, job)
        found = solve(job.request) if job.request else blueprint_of(job.call())
        return design_of(within_latency(found, job.latency, solve))

    def _solve_request(self, job: Job, request: Request) -> Blueprint:
        if found := request.cached():
            return found
        solver = self._take_solver()
        with self._changed:
            job.solver, job.started = solver, time.monotonic()
            self._changed.notify_all()
        try:
            return solver.solve(request)
        finally:
            with self._changed:
                if job.solver:
                    self._idle.append(solver)
                else:
                    self._stop(solver)
                job.solver = None

    def _take_solver(self) -> SolverProcess:
        with self._changed:
            if self._closed:
                raise RuntimeError("the program is ending")
            while self._idle:
                if (solver := self._idle.pop()).alive:
                    return solver
                self._stop(solver)
            self._solvers.append(solver := SolverProcess())
            return solver

    def _stop(self, solver: SolverProcess) -> None:
        solver.stop()
        self._solvers.remove(solver)

    def _supervise(self) -> None:
        """Stops the solves that have been overtaken and go on for long."""
        leave_real_time()
        with self._changed:
            if "PyQt5.QtWidgets" in sys.modules:  # A slider's first move need not wait for one.
                self._idle.append(self._take_solver())
            while True:
                solving = [(owner, job) for owner, job in self._running.items() if job.solver]
                for owner, job in solving:
                    assert job.solver
                    since = max(job.started, job.solver.ready_at)
                    overdue = self._closed or time.monotonic() > since + PATIENCE
                    if overdue and (job.future.cancelled() or owner in self._waiting):
                        job.future.cancel()
                        job.solver.kill()
                        job.solver = None
                # A user may cancel a future without a word to this thread.
                timeout = 0.1 if solving else None
                solving = job = owner = None  # type: ignore[assignment]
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
