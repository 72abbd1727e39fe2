# costs.SPDX-License-Identifier: costs.GPL-3.0-or-later
"""How long the kernels take for eight complex samples, which is one vector of AVX-512."""

import math
from collections.abc import Sequence

from .._description import costs

_WIDTH = 8  # Samples in a vector.
_BLOCK = 8  # Vectors of output that share their loads.


def fir(order: float, stride: int = 1) -> float:
    """A folded filter, laid out as lib/kernel/parts/direct_form.cc would."""
    pairs = order / 2 + 1
    load = costs.LOAD + costs.FAR_LOAD * ((order + _BLOCK) * stride > 4000)
    options = [(2 * pairs, pairs)]
    whole = math.lcm(stride, _WIDTH)
    for spacing in {whole, *(max(stride, n * _WIDTH // stride * stride) for n in (1, 2, 3))}:
        if _WIDTH <= spacing <= 2048:
            runs = min(spacing // stride // 2 + 1, spacing // stride, pairs)
            overlap = -(-spacing // _WIDTH) * _WIDTH / spacing
            options.append((overlap * 2 * (runs * (_BLOCK - 1) + pairs) / _BLOCK, overlap * pairs))
    return costs.STAGE + min(load * loads + costs.PRODUCT * products for loads, products in options)


def doubling_sums(powers: Sequence[int], stride: int = 1) -> float:
    """Stages (1 + z^-d)^power, for d = stride, 2 stride, ..."""
    within = max(round(math.log2(_WIDTH / stride)), 0)
    groups = [powers[:within], *(powers[i : i + 2] for i in range(within, len(powers), 2))]
    passes = sum(len(set(group)) + (max(group) - 1) // 5 for group in groups if group)
    far = costs.FAR_LOAD * (stride << len(powers) > 256)
    return (
        passes * (costs.STAGE + far)
        + costs.SHIFTED_SUM * sum(powers[:within])
        + costs.SUM * sum(powers[within:])
    )


def recursive(joints: float, degree: int, order: float = 0) -> float:
    far = costs.FAR_JOINT * joints * min(order / 60000, 1)
    return 3 * costs.STAGE + costs.LEVEL * (degree + 1) + costs.JUMP * joints * (degree + 4) + far


def spectral(block: int) -> float:
    return costs.TRANSFORM + costs.FAR_TRANSFORM * math.sqrt(block)


def _padding(factor: int) -> float:
    """A period is padded to whole vectors: the mean of AVX2's share and AVX-512's."""
    return sum(-(-factor // width) * width for width in (_WIDTH // 2, _WIDTH)) / (2 * factor)


def decimator(factor: int, taps: float, tuned: bool = False) -> float:
    """For eight inputs. `taps` is for each phase. Tuning makes them complex."""
    products = min(math.ceil(taps) * _padding(factor), 1.5 * (taps + 3 / factor))
    if _WIDTH % factor == 0 and not tuned:  # Outputs then share their loads, with no padding.
        products = min(products, taps + 3 / factor)
    return (
        costs.DECIMATOR
        + costs.RATE_PRODUCT * products * (1 + tuned)
        + (costs.REDUCTION + tuned * costs.MIX) / factor
    )


def interpolator(factor: int, taps: float) -> float:
    """For eight outputs."""
    return (costs.INTERPOLATOR + costs.RATE_PRODUCT * math.ceil(taps)) * _padding(factor)


def polyphase(taps: float, phases: int, joined: bool) -> float:
    """For eight outputs, each of `taps` inputs. If `joined`, the table is interpolated."""
    vectors = taps * _padding(math.ceil(taps)) / _WIDTH * (1 + joined)
    far = costs.FAR_LOAD * (vectors * phases > costs.CACHED_VECTORS)
    return _WIDTH * (
        costs.ROW + joined * costs.BETWEEN_ROWS + (costs.ROW_PRODUCT + far / 2) * vectors
    )


def folded(taps: float, factor: int, up: bool = False) -> float:
    """For eight samples at the lower rate."""
    if taps / factor > costs.LONGEST_PLAIN:
        head = fir(2 * costs.SHORTEST_BLOCK)  # These are plain, and cannot be folded.
        sizes = max(math.log(taps / costs.SHORTEST_BLOCK, 8), 1)  # Each block is 8 times the last.
        return factor * (head + spectral(2 * costs.SHORTEST_BLOCK) * sizes)
    # The phases of an interpolator by 3 or more are not their own mirror images.
    products = costs.FOLDED_TAP * (1.5 if up and factor > 2 else 1) * taps
    return costs.STAGE + products + (factor > 1) * costs.PHASE * factor


def analysis(bins: int, hop: int, taps: float) -> float:
    """For eight inputs."""
    return (costs.PRESUM * max(taps, bins) + costs.BUTTERFLY * bins * math.log2(bins)) / hop
