// SPDX-License-Identifier: GPL-3.0-or-later
// The leading terms of the singular value decomposition, one at a time by power
// iteration. Each is taken out of the matrix as it will be run, in float32, so what is
// left is the true error, however well the iteration converged.
#include "svd.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::polyfir::kernel {
namespace {

using values = std::vector<double>;

//! A smooth filter's singular values fall tenfold or so at each step, so few are needed.
constexpr int iterations = 4;

double size_of(const values& matrix, size_t columns, summed together)
{
    values sums(columns);
    for (size_t row = 0; row < matrix.size(); row += columns)
        for (size_t c = 0; c < columns; ++c)
            sums[c] += std::abs(matrix[row + c]);
    return together == summed::all ? std::accumulate(sums.begin(), sums.end(), 0.0)
                                   : *std::max_element(sums.begin(), sums.end());
}

void normalize(values& vector)
{
    const double length =
        std::sqrt(std::inner_product(vector.begin(), vector.end(), vector.begin(), 0.0));
    for (double& value : vector)
        value /= length;
}

//! Of unit length. It starts from the row that holds the largest entry.
values leading_right_vector(const values& matrix, size_t columns)
{
    const auto smaller = [](double a, double b) { return std::abs(a) < std::abs(b); };
    const size_t largest =
        std::max_element(matrix.begin(), matrix.end(), smaller) - matrix.begin();
    const auto start = matrix.begin() + largest / columns * columns;
    values vector(start, start + columns);
    normalize(vector);
    for (int i = 0; i < iterations; ++i) {
        values next(columns);
        for (auto row = matrix.begin(); row != matrix.end(); row += columns) {
            const double share =
                std::inner_product(vector.begin(), vector.end(), row, 0.0);
            for (size_t c = 0; c < columns; ++c)
                next[c] += share * row[c];
        }
        normalize(next);
        vector = std::move(next);
    }
    return vector;
}

} // namespace

factors truncated_svd(
    values matrix, size_t columns, summed together, double tolerance, size_t most)
{
    const double allowed = tolerance * size_of(matrix, columns, together);
    factors found;
    while (std::isfinite(allowed) && size_of(matrix, columns, together) > allowed) {
        if (found.rank() == most)
            return {};
        const values exact = leading_right_vector(matrix, columns);
        const auto& right = found.right.emplace_back(exact.begin(), exact.end());
        auto& left = found.left.emplace_back();
        for (auto row = matrix.begin(); row != matrix.end(); row += columns) {
            left.push_back(std::inner_product(exact.begin(), exact.end(), row, 0.0));
            for (size_t c = 0; c < columns; ++c)
                row[c] -= double(left.back()) * right[c];
        }
    }
    return found;
}

} // namespace gr::polyfir::kernel
