# SPDX-License-Identifier: GPL-3.0-or-later
"""The one owner of what a block was last asked for: its spec, options, centre and latency."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

from .. import _native_blocks
from .._lowering import Lowering, checked
from ..design import Design
from ..design._base import MAX_GAIN, number, whole_if_it_is
from ..design._design import blueprint_of, design_of, with_gain
from ..design._request import Request, within_latency
from ..design._responses import request_of
from .background import Job, background, warn
from .spec_messages import call_for, listener

lowered = Lowering(_native_blocks.design)


class Tuner:
    """What has been asked is the request that is being solved, if any, and else `design`."""

    def __init__(
        self,
        first: Design,
        prepare: Callable[[Design], Design] = checked,
        latency: float | None = None,
        tuned_rate: str = "samp_rate",
    ):
        """`prepare` turns a design into the one that the block runs, within `latency` if fixed.

        A centre lies within half of the spec's argument `tuned_rate`.
        """
        self._tuned_rate = tuned_rate
        self._prepare, self._latency = prepare, latency
        self.design = self._fitted(first)
        self._accepted = first  # As it was given or solved, before `prepare` and any shift.
        #: By channel: a centre for the design that is being solved, which the present one cannot
        #: take, and its setter.
        self._next_centers: dict[int, tuple[float, Callable[[float], None]]] = {}
        self._gain = blueprint_of(first).gain  # For later designs that have none of their own.
        self._lock = threading.Lock()
        self._epoch = 0  # Of set_design, which outranks any redesign that came before it.

    def attach(self, block: Any) -> None:
        self._name = type(block).__name__
        self._port = listener.open_port(block, self)
        background.start()

    def after_fork(self) -> None:
        self._lock = threading.Lock()

    def _fitted(self, d: Design) -> Design:
        return self._prepare(design_of(within_latency(blueprint_of(d), self._latency)))

    def set_design(self, d: Design) -> None:
        ready = self._fitted(d)
        with self._lock:
            self._port.set_design(lowered(ready), False)
            self.design, self._accepted, self._next_centers = ready, d, {}
            self._gain = blueprint_of(d).gain
            self._epoch += 1
            background.cancel(self)

    def _apply(self, epoch: int, d: Design) -> Design:
        with self._lock:
            gain = self._gain if blueprint_of(d).gain is None else d.gain
            ready = self._prepare(d if gain is None else with_gain(d, gain))
            # A design that names no centre and is already running would change nothing.
            if epoch != self._epoch or (d is self._accepted and d.center_freq is None):
                return ready
            due = [
                self._next_centers.pop(channel)
                for channel, (centre, _) in list(self._next_centers.items())
                if abs(centre) <= d.spec.get(self._tuned_rate, 0) / 2
            ]
            if due and hasattr(ready, "taps"):  # A filter is built for its centre.
                ready = ready.shifted(due.pop()[0])
            self._port.set_design(lowered(ready), True)
            for centre, setter in due:
                setter(centre)
            self.design, self._accepted, self._gain = ready, d, gain
        return ready

    def set_gain(self, gain: float) -> None:
        with self._lock:
            if gain == self.design.gain:
                return
            ready = with_gain(self.design, gain)
            # With no centre of its own, it stays wherever a message has moved the block.
            unshifted = design_of(blueprint_of(ready).but(center_freq=None))
            self._port.set_design(lowered(unshifted), True)
            self.design, self._gain = ready, gain

    def redesign(self, call: partial[Design]) -> Future[Design]:
        return background.submit(
            self, Job(self._name, call, partial(self._apply, self._epoch), self._latency)
        )

    def widest_center(self) -> float:
        """That the present design can take, or the one that is being solved."""
        asked = background.latest(self)
        rates = (self.design.spec, asked.spec.arguments if asked else {})
        return (
            float(
                max(
                    self.design.samp_rate * (self._tuned_rate == "samp_rate"),
                    *(each.get(self._tuned_rate, 0) for each in rates),
                )
            )
            / 2
        )

    def move_center(
        self, center_freq: float, at_once: Callable[[float], None], channel: int = 0
    ) -> None:
        """When the rate and the centre rise together, the centre waits for the new design."""
        widest = self.widest_center()
        with self._lock:
            if (
                self.design.spec.get(self._tuned_rate, self.design.samp_rate) / 2
                < abs(center_freq)
                <= widest
            ):
                self._next_centers[channel] = center_freq, at_once
            else:
                at_once(center_freq)
                self._next_centers.pop(channel, None)

    def centred(self, center_freq: float) -> Design:
        """The design, where the block has moved it."""
        with self._lock:
            if (
                center_freq != (self.design.center_freq or 0)
                and abs(center_freq) <= self.design.samp_rate / 2
            ):
                self.design = self.design.shifted(center_freq)
            return self.design

    def receive(self, message: Any) -> None:
        try:
            asked = background.latest(self)
            running = blueprint_of(self._accepted)
            call = call_for(message, asked or Request(running.spec, running.options))
            request_of(call.func, **call.keywords)
            self.redesign(call)
        except Exception as error:
            warn(self._name, f"ignoring a spec message: {error}")


class Tunable:
    """The verbs that every block with a design has."""

    _tuner: Tuner

    @property
    def _base(self) -> Any:
        """The compiled block."""
        return super()

    def _build(self, tuner: Tuner, *arguments: Any) -> None:
        self._base.__init__(lowered(tuner.design), *arguments)
        self._tuner = tuner
        tuner.attach(self)

    def design(self) -> Design:
        """The latest design accepted."""
        return self._tuner.design

    def latency(self) -> float:
        """Of the latest design, in samples at the higher rate; for a delay, its fixed part."""
        return whole_if_it_is(self._base.latency())

    def set_design(self, d: Design) -> None:
        """Run another design on the true past input, from a sample tagged `polyfir_retune` on.

        It cancels any redesign.

        Args:
            d: Of the same kind, and for the same change of rate.

        Raises:
            ValueError: If it does not suit this block, which goes on as it was.
        """
        self._tuner.set_design(d)

    def redesign(
        self, designer: Callable[..., Design], /, *args: Any, **kwargs: Any
    ) -> Future[Design]:
        """Solve in the background, and run the result.

        A call that has yet to start gives way to a later one, and equal calls are solved once.

        Args:
            designer: A function of `design`, or one of your own that returns a design.
            args: For `designer`.
            kwargs: For `designer`.

        Returns:
            The future design. A failure is logged and set on it, and the block goes on as it was.
        """
        return self._tuner.redesign(partial(designer, *args, **kwargs))


class Scalable(Tunable):
    """A block whose designs may have a gain."""

    def set_gain(self, gain: float) -> None:
        """Run the design with another gain, with no solver. A redesign keeps it.

        Args:
            gain: A plain factor, in place of any that `Design.scaled` gave.

        Raises:
            ValueError: If it is out of range.
        """
        self._tuner.set_gain(number("gain", gain, -MAX_GAIN, MAX_GAIN))
