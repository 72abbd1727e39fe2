// SPDX-License-Identifier: GPL-3.0-or-later
// Every method, each in the file of its name in methods/. Where two offers cost the same,
// the first wins. An ESSENTIAL one is the last resort of some kind of stage, and cannot
// be banned.
ESSENTIAL(input)
ESSENTIAL(mixer)
ESSENTIAL(direct)
ESSENTIAL(dot_products)
ESSENTIAL(difference)
ESSENTIAL(farrow)
METHOD(recursion)
METHOD(running_sums)
METHOD(butterfly)
METHOD(partitioned)
METHOD(short_fir)
METHOD(polyphase_filters)
METHOD(decimator)
METHOD(input_decimator)
METHOD(hermitian_rows)
METHOD(interpolator)
METHOD(banded_matrix)
METHOD(merged_stages)
METHOD(low_rank)
METHOD(overlap_save)
