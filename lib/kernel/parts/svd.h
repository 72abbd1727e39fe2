// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::polyfir::kernel {

//! A matrix as the sum over r of the outer product of left[r] and right[r].
struct factors {
    std::vector<std::vector<float>> left;
    std::vector<std::vector<float>> right;

    size_t rank() const { return left.size(); }
};

//! Which entries of a matrix weigh in one output, so that their errors add up.
enum class summed { all, each_column };

//! The fewest terms whose errors, summed in size, are within \p tolerance of the entries
//! summed likewise; or none, if that takes more than \p most. \p matrix is row by row.
factors truncated_svd(std::vector<double> matrix,
                      size_t columns,
                      summed together,
                      double tolerance,
                      size_t most);

} // namespace gr::polyfir::kernel
