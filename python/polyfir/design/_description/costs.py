# SPDX-License-Identifier: GPL-3.0-or-later
"""The one table of costs. The search for a structure reads it, and so does the C++ planner.

A cost is for one vector, in a unit of about a cycle. `./run bench fit` measures the kernels and
prints these constants. They lie between the fits for AVX2 and for AVX-512, and are fixed, so that
a spec gives the same design, and a design the same plan, on a busy machine.

cmake/costs.cmake makes a header of this file. So each line holds one plain number.
"""

# The direct form.
#: A filter of order 120 in z^8, which fixes the unit.
YARDSTICK = 42.0
#: A pass from one delay line to the next; and one that only copies.
STAGE = 4.2
COPY = 0.9
#: Each vector loaded, and each product of a pair of samples.
LOAD = 0.34
PRODUCT = 0.53
#: Beginning a run of taps; and the factor by which a block slows that a tile does not fill.
RUN = 0.25
SHORT_BLOCK = 1.3
#: For each load that falls out of the L1 cache; and as many vectors as fit there beside the signal.
FAR_LOAD = 1.0
CACHED_VECTORS = 400
#: A product whose sample is shuffled into place, as in a short FIR.
SHORT_PRODUCT = 0.6
#: An oscillator.
MIX = 3.2

# Recursions and running sums.
#: Each accumulator, each coefficient of a joint, and each joint that falls out of the L2 cache.
LEVEL = 5.1
JUMP = 0.56
FAR_JOINT = 7.0
#: An addition within a vector, and one of whole vectors.
SHIFTED_SUM = 0.4
SUM = 0.1

# A whole factor.
#: A product; and how many take as long as a load, most of which straddle two cache lines.
RATE_PRODUCT = 0.34
PRODUCTS_PER_LOAD = 1.5
#: A tuned interpolator's complex product, with its shuffle.
TURNED_PRODUCT = 0.82
#: A decimator's input, the sum across a vector for each output, and an interpolator's output.
DECIMATOR = 0.9
REDUCTION = 1.5
INTERPOLATOR = 0.85
#: As polyphase filters: a tap, and dealing out or interleaving a phase.
FOLDED_TAP = 0.3
PHASE = 4.5
#: Of that, moving a vector; and one of real samples, which takes more shuffles.
MOVE = 1.8
REAL_MOVE = 2.6

# Any ratio.
#: Of a table of phases: an output, a vector of its row, and interpolating between rows.
ROW = 0.85
ROW_PRODUCT = 0.73
BETWEEN_ROWS = 0.12
#: The factors by which a low-rank interpolator's short filters miss their speed.
LOW_RANK_SLOWING = 2.0
REAL_LOW_RANK_SLOWING = 1.2
#: Of a banded matrix: a term of a column, the column, and the call for it.
BAND_TERM = 0.42
BAND_COLUMN = 1.6
BAND_CALL = 40.0

# A filter bank.
#: A tap of its window; and for each bin, a level of its FFT.
PRESUM = 1.0
BUTTERFLY = 0.25
#: For a channel to fetch its bin and tune it; and the more that it costs if it has a fractional
#: stage, and so cannot share its vectors with other channels.
BIN = 7.0
LONE_BIN = 20.0

# Overlap-save.
#: For each vector of a window, one way: a level of the FFT; its ends; and a product of spectra.
#: And each FFT's call.
FFT_LEVEL = 0.5
FFT_ENDS = 0.3
FFT_PRODUCT = 1.1
FFT_CALL = 60.0
#: The share by which all slows with each doubling of the data, beyond so many floats.
FFT_SPILL = 0.08
FFT_CACHED_FLOATS = 6144.0
#: For each output, at the usual ratio of taps to block; and its growth with the root of the block.
TRANSFORM = 27.0
FAR_TRANSFORM = 0.3
#: An FFT's rounding, at any output, over the largest input of its window times the taps' sizes.
FFT_LEAKAGE = 1.5e-6
#: Sums that take less than this are kept for their exactness. A scheduler's call costs more.
NEGLIGIBLE = 1700.0

# Sizes, in samples.
#: At the higher rate. A scheduler seldom brings more, and the FFTs that would suit more no longer
#: fit in the L2 cache.
LONGEST_CALL = 16384
#: The outputs that a stage among others makes at a time.
USUAL_TILE = 256
#: An FFT of fewer would be mostly overhead. It is also how many taps are summed directly ahead of
#: the FFTs, if a filter has no leading zeros in which to gather a block.
SHORTEST_BLOCK = 128
#: The most taps for which direct sums are faster, if it has.
LONGEST_PLAIN_BEHIND_ZEROS = 96
#: The most taps, for each output, for which direct sums beat that head and FFTs together.
LONGEST_PLAIN = 400
#: In lengths of the taps. A longer block spares too little overlap to repay its larger FFT.
LONGEST_BLOCK = 5
#: A block and its overlap are multiples of this.
BLOCK_STEP = 16
#: Of an FFT that holds all the taps, the least percentage that its block must fill to beat
#: partitions.
LEAST_NEW_PERCENT = 56
