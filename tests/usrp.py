# SPDX-License-Identifier: GPL-3.0-or-later
"""The rules by which gr-uhd's USRP Sink, and any tagged_stream_block, cut a stream into bursts."""

from fractions import Fraction
from typing import NamedTuple

import pmt


class Burst(NamedTuple):
    start: int
    end: int
    time: Fraction | None


def bursts_sent(count, tags, length_key=""):
    """Every one of `count` samples must be in one burst, and every burst must be whole."""

    def offsets(key):
        chosen = [each for each in tags if str(each.key) == key]
        assert len({each.offset for each in chosen}) == len(chosen), f"{key} twice on one sample"
        return {each.offset: each.value for each in chosen}

    if length_key:
        spans = [
            (start, start + pmt.to_long(length))
            for start, length in sorted(offsets(length_key).items())
        ]
    else:
        starts, lasts = sorted(offsets("tx_sob")), sorted(offsets("tx_eob"))
        assert len(starts) == len(lasts), "a burst lacks its start or its end"
        spans = [(start, last + 1) for start, last in zip(starts, lasts, strict=True)]
    edges = [0, *(edge for span in spans for edge in span), count]
    assert edges[::2] == edges[1::2], "the bursts overlap, or leave samples out"
    assert all(start < end for start, end in spans)
    times = {
        offset: pmt.to_uint64(pmt.tuple_ref(value, 0))
        + Fraction(pmt.to_double(pmt.tuple_ref(value, 1)))
        for offset, value in offsets("tx_time").items()
    }
    assert set(times) <= {start for start, _ in spans}, "a time is inside a burst"
    return [Burst(start, end, times.get(start)) for start, end in spans]
