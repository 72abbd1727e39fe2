// SPDX-License-Identifier: GPL-3.0-or-later
// Long filters, by uniformly partitioned overlap-save on blocks at fixed places in the
// stream.
#include "operations.h"

#include <complex>

namespace gr::polyfir::kernel {
namespace {

using simd::spectral_group;

//! exp(j pi r power), where r has the node's binary digits reversed, after the point.
std::complex<float> root_of(size_t node, int power = 1)
{
    double reversed = 0;
    for (double digit = 0.5; node; node /= 2, digit /= 2)
        reversed += digit * (node % 2);
    return std::complex<float>(std::polar(1.0, M_PI * reversed * power));
}

class spectral : public operation
{
public:
    spectral(const std::vector<double>& taps,
             size_t block,
             size_t lanes,
             tap_point from,
             uint32_t out,
             const simd::routines& routines)
        : d_block(block),
          d_lanes(lanes),
          d_size(2 * block * lanes),
          d_from(from),
          d_out(out),
          d_spectra((taps.size() + block - 1) / block),
          d_width(routines.width),
          d_shared(lanes == 1 ? 2 * d_width : d_width),
          d_lane_roots(d_size / d_width / 4 * d_shared * std::ilogb(d_width / lanes)),
          d_gains(d_size / d_width / 2 * d_shared * d_spectra.size()),
          d_history((d_size + vector_pair) * d_spectra.size()),
          d_last_block(block * lanes),
          d_work(d_size),
          d_output(block * lanes)
    {
        for (size_t q = 0; q < d_spectra.size(); ++q)
            d_spectra[q] = &d_history[q * (d_size + vector_pair)];
        tabulate_roots();
        transform_taps(taps, routines);
    }

    void run(workspace& space) override
    {
        const line& to = space.lines[d_out];
        const float* const in = space.heads[d_from.line] - d_from.age;
        const size_t floats = d_block * d_lanes;
        for (size_t done = to.settled(); done < to.filled();) {
            const size_t offset = (to.position() + done) & (floats - 1);
            const size_t part = std::min(to.filled() - done, floats - offset);
            float* const out = space.heads[d_out] + done;
            if (offset == 0) {
                std::rotate(d_spectra.begin(), d_spectra.end() - 1, d_spectra.end());
                space.routines.spectral(
                    job(), in + done, part == floats ? out : d_output.data());
            }
            if (part < floats)
                std::memcpy(out, &d_output[offset], part * sizeof(float));
            done += part;
        }
    }

    void restart(const workspace&) override
    {
        for (const auto* past : { &d_history, &d_last_block, &d_output })
            past->clear();
    }

private:
    simd::spectral_job job() const
    {
        return { d_block * d_lanes,   d_lanes,
                 d_spectra.size(),    d_roots.data(),
                 d_lane_roots.data(), d_gains.data(),
                 d_spectra.data(),    d_last_block.data(),
                 d_work.data() };
    }

    //! Writes value(lane) for each lane of a vector, and returns where the next goes.
    template <class Value>
    float* write_shared(float* to, Value value) const
    {
        for (size_t lane = 0; lane < d_width; ++lane) {
            const std::complex<float> number = value(lane);
            to[lane] = d_lanes > 1 && lane % 2 ? number.imag() : number.real();
            if (d_lanes == 1)
                to[lane + d_width] = number.imag();
        }
        return to + d_shared;
    }

    void tabulate_roots()
    {
        float* next = d_lane_roots.data();
        const size_t first =
            d_block * d_lanes / d_width; // Node 2's first of two vectors.
        const size_t end = first + first / 2;
        for (size_t node = 0; node < end; ++node) {
            const auto root = root_of(node), cube = root_of(node, 3);
            d_roots.push_back(
                { { root.real(), root.imag() }, { cube.real(), cube.imag() } });
        }
        // At each level a node's descendants lie in order along the vectors.
        for (size_t group = first; group < end; group += spectral_group / 2)
            for (size_t count = 2; count * d_lanes <= d_width; count *= 2)
                for (size_t node = group; node < group + spectral_group / 2; ++node)
                    next = write_shared(next, [&](size_t lane) {
                        return root_of(node * count + lane * count / d_width);
                    });
    }

    //! Sends each partition through the transform as the earlier of two blocks.
    void transform_taps(const std::vector<double>& taps, const simd::routines& routines)
    {
        const size_t partitions = d_spectra.size();
        const buffer<float> block(d_block * d_lanes), silence(d_block * d_lanes);
        simd::spectral_job alone = job();
        alone.partitions = 1;
        for (size_t q = 0; q < partitions; ++q) {
            for (size_t k = 0, age = q * d_block; k < d_block; ++k, ++age)
                std::fill_n(&block[k * d_lanes],
                            d_lanes,
                            age < taps.size() ? taps[age] / d_block : 0);
            for (const auto* in : { &block, &silence })
                routines.spectral(alone, in->data(), d_output.data());
            for (size_t v = 0; v < d_size / d_width / 2; ++v) {
                const float* const real = d_spectra[0] + 2 * v * d_width;
                const size_t group = v / spectral_group * partitions + q;
                write_shared(
                    &d_gains[(group * spectral_group + v % spectral_group) * d_shared],
                    [&](size_t lane) {
                        return std::complex(real[lane], real[lane + d_width]);
                    });
            }
        }
        std::fill_n(d_spectra[0], d_size, 0.0f);
    }

    size_t d_block;
    size_t d_lanes;
    size_t d_size; //!< Floats in a spectrum.
    tap_point d_from;
    uint32_t d_out;
    std::vector<float*> d_spectra;
    std::vector<simd::spectral_root> d_roots;
    size_t d_width;
    size_t d_shared; //!< Floats that hold a vector of numbers that the lanes share.
    buffer<float> d_lane_roots;
    buffer<float> d_gains;
    buffer<float> d_history;
    buffer<float> d_last_block;
    buffer<float> d_work;
    buffer<float> d_output;
};

} // namespace

operation_ptr make_spectral(const std::vector<double>& taps,
                            size_t block,
                            size_t lanes,
                            tap_point from,
                            uint32_t out,
                            const simd::routines& routines)
{
    return std::make_unique<spectral>(taps, block, lanes, from, out, routines);
}

} // namespace gr::polyfir::kernel
