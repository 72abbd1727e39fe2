# SPDX-License-Identifier: GPL-3.0-or-later
"""The one owner of what a block was last asked for: its spec, options, centre and latency."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any, NamedTuple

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
#: Whether the block stays tuned where it is, given a design that names no centre.
_KEEP_CENTER = True


class _WaitingCenter(NamedTuple):
    """A centre that only the design being solved can take, since that has a higher rate."""

    freq: float
    setter: Callable[[float], None]


class Tuner:
    """A block is in one of two states. In both it streams `design`.

    - Settled: `design` is what was last asked for.
    - Solving: `background` holds a later request, and centres may wait for it.

    | Event | Leads to | |
    |---|---|---|
    | `redesign`, or a `spec` message | solving | it replaces a request that has not started |
    | the solver answers: `_apply` | settled | the waiting centres that now fit are set |
    | the solver fails | settled | `design` stays |
    | `set_design` | settled | any answer still to come is ignored, and no centre waits |
    | `set_gain`, `move_center` | the same | a later design keeps them |
    """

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
        self._lock = threading.Lock()
        #: What the block runs.
        self.design = self._fitted(first)
        #: The same as it was given or solved: before `prepare`, and any later gain or shift.
        self._accepted = first
        #: For later designs that have none of their own.
        self._gain = blueprint_of(first).gain
        self._waiting_centers: dict[int, _WaitingCenter] = {}  # By channel.
        #: An answer counts only if this is still what it was when the request was made.
        self._designs_set = 0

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
            self._port.set_design(lowered(ready), not _KEEP_CENTER)
            self.design, self._accepted, self._waiting_centers = ready, d, {}
            self._gain = blueprint_of(d).gain
            self._designs_set += 1
            background.cancel(self)

    def _apply(self, designs_set: int, d: Design) -> Design:
        """Runs the solver's answer, and returns it as the block would run it."""
        with self._lock:
            gain = self._gain if blueprint_of(d).gain is None else d.gain
            ready = self._prepare(d if gain is None else with_gain(d, gain))
            overtaken = designs_set != self._designs_set
            already_running = d is self._accepted and d.center_freq is None
            if overtaken or already_running:
                return ready
            due = self._take_centers_within(d.spec.get(self._tuned_rate, 0) / 2)
            if due and hasattr(ready, "taps"):  # A filter is built for its centre.
                ready = ready.shifted(due.pop().freq)
            self._port.set_design(lowered(ready), _KEEP_CENTER)
            for each in due:  # A converter is tuned afterwards.
                each.setter(each.freq)
            self.design, self._accepted, self._gain = ready, d, gain
        return ready

    def _take_centers_within(self, limit: float) -> list[_WaitingCenter]:
        waiting = self._waiting_centers
        return [waiting.pop(key) for key in list(waiting) if abs(waiting[key].freq) <= limit]

    def set_gain(self, gain: float) -> None:
        with self._lock:
            if gain == self.design.gain:
                return
            ready = with_gain(self.design, gain)
            # With no centre of its own, it stays wherever a message has moved the block.
            unshifted = design_of(blueprint_of(ready).but(center_freq=None))
            self._port.set_design(lowered(unshifted), _KEEP_CENTER)
            self.design, self._gain = ready, gain

    def redesign(self, call: partial[Design]) -> Future[Design]:
        return background.submit(
            self, Job(self._name, call, partial(self._apply, self._designs_set), self._latency)
        )

    def widest_center(self) -> float:
        """That the present design can take, or the one that is being solved."""
        rates = [self.design.spec.get(self._tuned_rate, 0)]
        if self._tuned_rate == "samp_rate":  # Which a design from taps has outside its spec.
            rates.append(self.design.samp_rate)
        if asked := background.latest(self):
            rates.append(asked.spec.arguments.get(self._tuned_rate, 0))
        return float(max(rates)) / 2

    def move_center(
        self, center_freq: float, at_once: Callable[[float], None], channel: int = 0
    ) -> None:
        """When the rate and the centre rise together, the centre waits for the new design."""
        widest = self.widest_center()
        with self._lock:
            widest_now = self.design.spec.get(self._tuned_rate, self.design.samp_rate) / 2
            if widest_now < abs(center_freq) <= widest:
                self._waiting_centers[channel] = _WaitingCenter(center_freq, at_once)
            else:
                at_once(center_freq)  # Which refuses one that no design can take.
                self._waiting_centers.pop(channel, None)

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
