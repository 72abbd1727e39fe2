# SPDX-License-Identifier: GPL-3.0-or-later
"""The public face of a finished design."""

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import ArrayLike

from ._base import MAX_GAIN, Array, DesignError, number
from ._blueprint import Blueprint
from ._description.integer_taps import MOST_JOINTS, quantize
from ._request import within_latency
from ._spec.options import Layout
from ._store import file
from ._structures.polynomial.blockwise import Blockwise

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """A filter, delay or rate converter that blocks and kernels can run. It is immutable.

    Designs come from the functions of this package; `print` one for its report.

    Example:
        >>> from gnuradio.polyfir import design
        >>> d = design.lowpass(48e3, 3e3, 4e3)
        >>> d.meets_spec, len(d.taps) == d.order + 1, d.latency == d.order / 2
        (True, True, True)
    """

    _blueprint: Blueprint

    @property
    def spec(self) -> dict[str, Any]:
        """The name of the function that made this, as "response", and its spec arguments."""
        spec = self._blueprint.spec
        plain = {k: list(v) if isinstance(v, tuple) else v for k, v in spec.arguments.items()}
        return {"response": spec.response, **plain}

    @property
    def samp_rate(self) -> float:
        """The input's rate, and the unit of all frequencies; 2 for a design that was given none."""
        return self._blueprint.spec.samp_rate

    @property
    def structure(self) -> str:
        """The name of the structure that was chosen."""
        return self.layout.structure

    @property
    def layout(self) -> Layout:
        """The layout that was solved, which can be given as `structure` again."""
        return self._blueprint.layout

    @property
    def latency(self) -> float:
        """In samples, at the higher rate if there are two. For a delay, the fixed part.

        With minimum phase, the group delay in the middle of the passband.
        """
        return self._blueprint.latency

    @property
    def order(self) -> int:
        """The length of the impulse response less one, in the same samples as `latency`."""
        return self._blueprint.order

    @property
    def multipliers(self) -> int:
        """Real products for each real sample, at the higher rate, with symmetry used."""
        return self._blueprint.multipliers

    @property
    def adders(self) -> int:
        """Real sums for each real sample."""
        return self._blueprint.adders

    @property
    def center_freq(self) -> float | None:
        """Where `shifted` moved the response, in Hz, if it did."""
        return self._blueprint.center_freq

    @property
    def gain(self) -> float:
        """What `scaled` has multiplied the response by; else 1."""
        return self._blueprint.factor

    @property
    def error(self) -> float:
        """The worst error over its tolerance, on the dense grid. The spec is met up to 1."""
        return float(self._blueprint.error)

    @property
    def meets_spec(self) -> bool:
        """Whether `error` is 1 or less."""
        return bool(self._blueprint.meets_spec)

    @property
    def taps(self) -> Array:
        """The impulse response, as float64 or complex128.

        Raises:
            AttributeError: For a variable delay or a rate converter, which has no one response.
        """
        return self._blueprint.taps

    @property
    def integer_taps(self) -> Array:
        """`taps` times 2 ** `shift`, exactly, as int64. Only a quantised design has them."""
        return self._blueprint.integer_taps

    @property
    def shift(self) -> int:
        """The number of fractional bits in `integer_taps`. Only a quantised design has it."""
        if self._blueprint.description.fixed_point is None:
            raise AttributeError("only the result of quantized() has integer taps")
        return self._blueprint.description.fixed_point.shift

    def taps_at(self, fraction: float) -> Array:
        """The taps of a variable delay at one setting.

        Args:
            fraction: Samples beyond `latency`, from 0 to below 1.

        Returns:
            The impulse response that delays by `latency + fraction` samples.

        Raises:
            ValueError: If `fraction` is out of range.
            AttributeError: If this is no variable delay.

        Example:
            >>> from gnuradio.polyfir import design
            >>> d = design.variable_delay()
            >>> d.taps_at(0.5)[d.latency : d.latency + 2].round(1).tolist()
            [0.6, 0.6]
        """
        if self._blueprint.description.farrow is None:
            raise AttributeError("only a variable delay has taps_at(); this design has taps")
        return self._blueprint.taps_for(number("fraction", fraction, 0, 1, "[)"))

    def response(self, freqs: ArrayLike, fraction: float = 0.5) -> Array:
        """The frequency response, latency included.

        Args:
            freqs: In the unit of `samp_rate`, of any shape.
            fraction: A variable delay's setting, in samples from 0 to below 1.

        Returns:
            Complex gains, in the shape of `freqs`.

        Raises:
            ValueError: If `fraction` is out of range.

        Example:
            >>> import numpy as np
            >>> from gnuradio.polyfir import design
            >>> d = design.lowpass(48e3, 3e3, 4e3)
            >>> np.abs(d.response([1e3, 5e3])).round(1).tolist()
            [1.0, 0.0]
        """
        points = np.asarray(freqs, float)
        if self._blueprint.description.farrow:
            fraction = number("fraction", fraction, 0, 1, "[)")
        return self._blueprint.response(points.ravel(), fraction).reshape(points.shape)

    def shifted(self, center_freq: float) -> "Design":
        """The same filter with complex taps, moved along the frequency axis.

        The passband keeps the phase of a pure delay, so moving it causes no phase jump.

        Args:
            center_freq: Where the response's DC goes, in Hz, within half of `samp_rate`.

        Returns:
            A design for `filter_ccc`.

        Raises:
            ValueError: If the centre is out of range, or this is no floating-point filter.

        Example:
            >>> import numpy as np
            >>> from gnuradio.polyfir import design
            >>> d = design.lowpass(48e3, 3e3, 4e3).shifted(10e3)
            >>> np.abs(d.response([10e3, -10e3])).round(1).tolist()
            [1.0, 0.0]
        """
        own = self._blueprint
        if own.description.filter is None or own.description.fixed_point:
            raise ValueError(
                "a variable delay, a converter or a quantised design cannot be shifted"
            )
        centre = number("center_freq", center_freq, -self.samp_rate / 2, self.samp_rate / 2)
        return design_of(own.shifted(centre))

    def scaled(self, gain: float) -> "Design":
        """The same filter or converter, with its output multiplied. No solver runs.

        Its spec, and its report, then hold relative to that gain.

        Args:
            gain: A plain factor, not in dB, of up to 1e12 in size. It may be negative or 0.

        Returns:
            A design for the same blocks.

        Raises:
            ValueError: If the gain is out of range, or this is a variable delay.

        Example:
            >>> from gnuradio.polyfir import design
            >>> design.from_taps([1, 2]).scaled(0.5).taps.tolist()
            [0.5, 1.0]

        Example:
            >>> import numpy as np
            >>> from gnuradio.polyfir import design
            >>> d = design.lowpass(48e3, 3e3, 4e3).scaled(0.5)
            >>> np.abs(d.response([1e3])).round(1).tolist()
            [0.5]
        """
        total = number("gain", gain, -MAX_GAIN, MAX_GAIN) * self.gain
        return with_gain(self, number("the whole gain", total, -MAX_GAIN, MAX_GAIN))

    def quantized(self, basis: str = "A", strict: bool = True) -> "Design":
        """This filter with integer taps, verified again.

        A blockwise filter stays recursive. Any other has each tap rounded, and costs a product
        for each.

        Args:
            basis: The thesis's integer basis in which blocks are rounded, "A" or "B".
            strict: Whether to refuse a result that misses the spec.

        Returns:
            A design for `fixed_point_filter_ss`.

        Raises:
            ValueError: If this is no filter with real taps.
            DesignError: If 64-bit integers cannot hold the taps closely enough.

        Example:
            >>> from gnuradio.polyfir import design
            >>> d = design.lowpass(48e3, 3e3, 4e3, structure="direct").quantized()
            >>> round(sum(map(int, d.integer_taps)) / 2**d.shift, 1)
            1.0

        References:
            R. Lehto, doctoral thesis, Tampere University of Technology, 2009.
        """
        own = self._blueprint
        if own.description.fixed_point:
            return self
        if own.description.filter is None or np.iscomplexobj(own.taps):
            raise ValueError("design must be a filter with real taps to be quantised")
        if own.description.aliases:  # A shorter filter may have few enough taps where this has not.
            with suppress(DesignError):
                own = within_latency(own, MOST_JOINTS // 2 - 1)
        layout = own.layout
        blocks = (layout.length, layout.degree) if isinstance(layout, Blockwise) else None
        whole = quantize(own.taps, blocks, basis)
        quantised = replace(own, description=replace(own.description, fixed_point=whole, aliases=0))
        if len(whole.jumps[0]) == 1:  # Each tap was rounded, and the structure is gone.
            taps = np.trim_zeros(quantised.integer_taps)
            folded = np.array_equal(np.abs(taps), np.abs(taps[::-1]))
            products = np.count_nonzero(taps[: (len(taps) + 1) // 2] if folded else taps)
            quantised = replace(
                quantised, multipliers=products, adders=max(np.count_nonzero(taps) - 1, 0)
            )
        return design_of(
            quantised.accepted(
                strict, "64 bits cannot hold its polynomials: use shorter blocks or a lower degree"
            )
        )

    def plot(self, axes: "Axes | None" = None) -> "Figure":
        """Draw the response against the spec.

        Args:
            axes: Where to draw the gain. With none, a new figure gets more views.

        Returns:
            The figure.

        Example:
            >>> from gnuradio.polyfir import design
            >>> design.lowpass(48e3, 3e3, 4e3).plot().savefig("voice.png")
        """
        from ._plot import plot  # Here, because matplotlib takes most of a second to import.

        return plot(self._blueprint, axes)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a design file, which appears whole or not at all.

        Args:
            path: The file, by custom ending in .json.

        Raises:
            OSError: If it cannot be written.

        Example:
            >>> from gnuradio.polyfir import design
            >>> design.lowpass(48e3, 3e3, 4e3).save("voice.json")
        """
        file.save(self._blueprint, path)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (file.dumps(self._blueprint),)

    def __repr__(self) -> str:
        return f"<Design {self._blueprint.spec}: {self.structure}, order {self.order}>"

    def __str__(self) -> str:
        return self._blueprint.report()


_faces: WeakValueDictionary[int, Design] = WeakValueDictionary()


def design_of(blueprint: Blueprint) -> Design:
    """The same object for the same blueprint."""
    return _faces.setdefault(id(blueprint), Design(blueprint))


def with_gain(d: Design, gain: float) -> Design:
    """In place of any gain that it had."""
    own = blueprint_of(d)
    if own.description.farrow:
        raise ValueError("a variable delay cannot be scaled")
    if own.description.fixed_point:  # It is rounded afresh.
        exact = replace(own.description, fixed_point=None)
        return design_of(replace(own, description=exact, gain=gain)).quantized(strict=False)
    return design_of(own.but(gain=gain))


def blueprint_of(d: object) -> Blueprint:
    """Raise ValueError for what is not a design."""
    if not isinstance(d, Design):
        raise ValueError(
            "design must be a Design, such as design.lowpass(...) or design.from_taps(taps) "
            f"returns, not {d!r:.60}"
        )
    return d._blueprint


def _unpickled(text: str) -> Design:
    return design_of(file.loads(text))


def load(path: str | os.PathLike[str]) -> Design:
    """Open a design file of this release or of any earlier one.

    Args:
        path: A file that `Design.save` or `polyfir design --save` wrote.

    Returns:
        The design.

    Raises:
        ValueError: If it is any other file. The message gives the cause.
        OSError: If it cannot be read.

    Example:
        >>> from gnuradio.polyfir import design
        >>> d = design.lowpass(48e3, 3e3, 4e3)
        >>> d.save("voice.json")
        >>> design.load("voice.json").spec["pass_edge"] == 3e3
        True

    References:
        docs/design-files.md has the format.
    """
    return design_of(file.load(path))
