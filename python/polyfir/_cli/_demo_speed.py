# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's last part: our blocks beside stock ones, in whole flowgraphs."""

from collections.abc import Callable
from typing import Any

from gnuradio import filter as stock

from .. import decimator_ccf, design, filter_ccf, interpolator_ccf, variable_delay_cc
from ..design import Design
from ._flowgraph import throughput

Maker = Callable[[], Any]


def _rate(make: Maker) -> tuple[float, str]:
    """The best of three runs of about a tenth of a second."""
    first = throughput([make()], 1 << 20)[0]
    return max(throughput([make()], int(first * 1e5))[0] for _ in range(3)), type(make()).__name__


def _stock_filters(decimation: int, taps: Any) -> list[Maker]:
    return [
        lambda: stock.fft_filter_ccf(decimation, taps),
        lambda: stock.fir_filter_ccf(decimation, taps),
    ]


def print_speeds(lowpass: Design, band: Design, delay: Design) -> None:
    spec = {key: value for key, value in lowpass.spec.items() if key != "response"}
    plain, factor = design.lowpass(**spec, structure="direct").taps, band.spec["factor"]
    jobs: dict[str, tuple[Maker, list[Maker]]] = {
        "lowpass": (lambda: filter_ccf(lowpass), _stock_filters(1, plain)),
        "decimator": (lambda: decimator_ccf(band), _stock_filters(factor, band.taps)),
        # The FFT filter is timed without the zero-stuffing that it would need.
        "interpolator": (
            lambda: interpolator_ccf(band),
            [
                lambda: stock.interp_fir_filter_ccf(factor, band.taps),
                *_stock_filters(1, band.taps)[:1],
            ],
        ),
        "delay": (
            lambda: variable_delay_cc(delay, 0.37),
            [lambda: stock.mmse_resampler_cc(0.37, 1), *_stock_filters(1, delay.taps_at(0.37))],
        ),
    }
    print("\nSpeed in a flowgraph, in millions of samples a second at the higher rate:")
    for name, (ours, peers) in jobs.items():
        found = [_rate(make) for make in (ours, *peers)]
        (mine, _), *others = [
            (rate * (factor if "interp" in block else 1), block) for rate, block in found
        ]
        theirs, peer = max(others)
        rest = ", ".join(f"{block} {rate:.0f}" for rate, block in others if block != peer)
        print(f"  {name:<13}{mine:5.0f}  {mine / theirs:4.1f}x {peer} {theirs:.0f}  ({rest})")
