# SPDX-License-Identifier: GPL-3.0-or-later
"""How long the kernels take for eight complex samples, in a unit of about a cycle of AVX-512.

`./run bench fit` measures the kernels and prints these constants. They lie between the fits for
AVX2 and for AVX-512, and are fixed, so that a spec gives the same design on every machine.
"""

import math
from collections.abc import Sequence

from .._description.transforms import LONGEST_PLAIN, SHORTEST_BLOCK

#: A filter of order 120 in z^8, which fixes the unit.
YARDSTICK = 42.0
#: A pass from one delay line to the next; each vector loaded; and each folded product.
STAGE, LOAD, PRODUCT = 4.2, 0.34, 0.53
#: An oscillator.
MIX = 3.2
#: Of a recursion: each accumulator, and each coefficient of a joint.
LEVEL, JUMP = 5.1, 0.56
#: Of running sums: an addition within a vector, and one of whole vectors.
SHIFTED_SUM, SUM = 0.4, 0.1
#: Overlap-save, and its growth with the root of the block as that leaves the cache.
TRANSFORM, FAR_TRANSFORM = 27.0, 0.3
#: For each load that falls out of the first cache, and for each joint that falls out of the second.
FAR_LOAD = 1.0
FAR_JOINT = 7.0

# The stages that change the rate.
#: Of a whole factor: a product; a decimator's input, and its output; an interpolator's output.
RATE_PRODUCT, DECIMATOR, REDUCTION, INTERPOLATOR = 0.34, 0.9, 1.5, 0.85
#: Of a table of phases: an output, a vector of its row, and interpolating between rows.
ROW, ROW_PRODUCT, BETWEEN_ROWS = 0.85, 0.73, 0.12
#: Of a whole factor as folded filters: a tap, and dealing out or interleaving a phase.
FOLDED_TAP, PHASE = 0.3, 4.5
#: Of a bank: a tap of its window; and for each bin, a level of its transform.
FOLD, BUTTERFLY = 1.0, 0.25
#: For a channel to fetch its bin and tune it; and the more that it costs if it has a fractional
#: stage, and so cannot share its vectors with other channels.
BIN, LONE_BIN = 7.0, 20.0
#: As many as fit in the first cache beside the signal.
CACHED_VECTORS = 400

_WIDTH = 8  # Samples in a vector.
_BLOCK = 8  # Vectors of output that share their loads.


def fir(order: float, stride: int = 1) -> float:
    """A folded filter, laid out as lib/kernel/graph/fir_plan.cc would."""
    pairs = order / 2 + 1
    load = LOAD + FAR_LOAD * ((order + _BLOCK) * stride > 4000)
    options = [(2 * pairs, pairs)]
    whole = math.lcm(stride, _WIDTH)
    for spacing in {whole, *(max(stride, n * _WIDTH // stride * stride) for n in (1, 2, 3))}:
        if _WIDTH <= spacing <= 2048:
            runs = min(spacing // stride // 2 + 1, spacing // stride, pairs)
            overlap = -(-spacing // _WIDTH) * _WIDTH / spacing
            options.append((overlap * 2 * (runs * (_BLOCK - 1) + pairs) / _BLOCK, overlap * pairs))
    return STAGE + min(load * loads + PRODUCT * products for loads, products in options)


def doubling_sums(powers: Sequence[int], stride: int = 1) -> float:
    """Stages (1 + z^-d)^power, for d = stride, 2 stride, ..."""
    within = max(round(math.log2(_WIDTH / stride)), 0)
    groups = [powers[:within], *(powers[i : i + 2] for i in range(within, len(powers), 2))]
    passes = sum(len(set(group)) + (max(group) - 1) // 5 for group in groups if group)
    far = FAR_LOAD * (stride << len(powers) > 256)
    return passes * (STAGE + far) + SHIFTED_SUM * sum(powers[:within]) + SUM * sum(powers[within:])


def recursive(joints: float, degree: int, order: float = 0) -> float:
    far = FAR_JOINT * joints * min(order / 60000, 1)
    return 3 * STAGE + LEVEL * (degree + 1) + JUMP * joints * (degree + 4) + far


def spectral(block: int) -> float:
    return TRANSFORM + FAR_TRANSFORM * math.sqrt(block)


def _padding(factor: int) -> float:
    """A period is padded to whole vectors: the mean of AVX2's share and AVX-512's."""
    return sum(-(-factor // width) * width for width in (_WIDTH // 2, _WIDTH)) / (2 * factor)


def decimator(factor: int, taps: float, tuned: bool = False) -> float:
    """For eight inputs. `taps` is for each phase. Tuning makes them complex."""
    products = min(math.ceil(taps) * _padding(factor), 1.5 * (taps + 3 / factor))
    if _WIDTH % factor == 0 and not tuned:  # Outputs then share their loads, with no padding.
        products = min(products, taps + 3 / factor)
    return DECIMATOR + RATE_PRODUCT * products * (1 + tuned) + (REDUCTION + tuned * MIX) / factor


def interpolator(factor: int, taps: float) -> float:
    """For eight outputs."""
    return (INTERPOLATOR + RATE_PRODUCT * math.ceil(taps)) * _padding(factor)


def polyphase(taps: float, phases: int, joined: bool) -> float:
    """For eight outputs, each of `taps` inputs. If `joined`, the table is interpolated."""
    vectors = taps * _padding(math.ceil(taps)) / _WIDTH * (1 + joined)
    far = FAR_LOAD * (vectors * phases > CACHED_VECTORS)
    return _WIDTH * (ROW + joined * BETWEEN_ROWS + (ROW_PRODUCT + far / 2) * vectors)


def folded(taps: float, factor: int, up: bool = False) -> float:
    """For eight samples at the lower rate."""
    if taps / factor > LONGEST_PLAIN:
        head = fir(2 * SHORTEST_BLOCK)  # These are plain, and cannot be folded.
        sizes = max(math.log(taps / SHORTEST_BLOCK, 8), 1)  # Each block is 8 times the last.
        return factor * (head + spectral(2 * SHORTEST_BLOCK) * sizes)
    # The phases of an interpolator by 3 or more are not their own mirror images.
    products = FOLDED_TAP * (1.5 if up and factor > 2 else 1) * taps
    return STAGE + products + (factor > 1) * PHASE * factor


def analysis(bins: int, hop: int, taps: float) -> float:
    """For eight inputs."""
    return (FOLD * max(taps, bins) + BUTTERFLY * bins * math.log2(bins)) / hop
