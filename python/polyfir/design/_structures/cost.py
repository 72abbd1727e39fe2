# SPDX-License-Identifier: GPL-3.0-or-later
"""How long the kernels take, in processor cycles for eight complex samples.

`./run bench fit` measures the kernels and prints these constants. They are fixed, not
measured at run time, so that a spec gives the same design on every machine.
"""

import math
from collections.abc import Sequence

#: A filter of order 120 in z^8, which fixes the unit.
YARDSTICK = 42.0
STAGE = 3.9
LOAD = 0.87
PRODUCT = 0.42
MIX = 4.2
LEVEL = 7.4
JUMP = 0.76
SHIFTED_SUM = 0.6
SUM = 0.1
TRANSFORM = 42.0
FAR_TRANSFORM = 0.78
#: For each load that falls out of the first cache, and for each joint that falls out of the second.
FAR_LOAD = 1.6
FAR_JOINT = 11.0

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
