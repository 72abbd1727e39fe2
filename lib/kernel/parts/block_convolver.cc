// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_convolver.h"
#include "kernel/oscillator.h"

#include <map>
#include <mutex>

namespace gr::polyfir::kernel {

using simd::fft_group;

//! For one size of the FFT of routines/fft/convolve.inc, shared by all its filters.
struct block_convolver::twiddles {
    const size_t vectors; //!< Of complex numbers, in a spectrum.
    const size_t lanes, width;
    //! Floats that hold a vector of numbers that a sample's lanes share.
    const size_t pitch = lanes == 1 ? 2 * width : width;
    const size_t levels = std::ilogb(width / lanes); //!< Within a vector.
    std::vector<simd::twiddle> of_nodes{};
    const buffer<float> of_lanes{ vectors * pitch / 2 * levels };

    static std::shared_ptr<const twiddles> of(size_t vectors, size_t lanes, size_t width)
    {
        static std::mutex guard; // Never held for long, since a process may fork.
        static std::map<std::tuple<size_t, size_t, size_t>, std::weak_ptr<twiddles>> all;
        const auto remembered = [&](std::shared_ptr<twiddles> made) {
            const std::lock_guard lock(guard);
            auto& entry = all[{ vectors, lanes, width }];
            return made ? (entry = made).lock() : entry.lock();
        };
        const auto known = remembered(nullptr);
        return known ? known
                     : remembered(std::make_shared<twiddles>(vectors, lanes, width));
    }

    //! A node's twiddle is exp(j pi r). Its children's are r / 2 and r / 2 + 1 / 2, so r
    //! has the node's binary digits reversed, after the point. In a tree that begins
    //! \p in_three, nodes 6, 7 and 8 have 1/12, 5/12 and 9/12.
    static std::complex<double> exact(size_t node, bool in_three, int power = 1)
    {
        double reversed = 0, digit = 0.5;
        for (; node > (in_three ? 8 : 0); node /= 2, digit /= 2)
            reversed += digit * (node % 2);
        reversed += in_three * 2 * digit * (4.0 * node - 23) / 12;
        return std::polar(1.0, pi * reversed * power);
    }

    twiddles(size_t vectors, size_t lanes, size_t width)
        : vectors(vectors), lanes(lanes), width(width)
    {
        // The nodes of two vectors are numbered from `vectors` on.
        const size_t end = vectors + vectors / 2;
        const bool in_three = vectors % 3 == 0;
        for (size_t node = 0; node < end; ++node) {
            const std::complex<float> w(exact(node, in_three)),
                cube(exact(node, in_three, 3));
            of_nodes.push_back({ { w.real(), w.imag() }, { cube.real(), cube.imag() } });
        }
        // At each level a node's descendants lie in order along the vectors. A
        // descendant's twiddle is that of the node's first, times that of its place among
        // them.
        std::complex<double> of_place[widest_vector];
        for (size_t place = 0; place < width; ++place)
            of_place[place] = exact(place, false);
        float* next = of_lanes.data();
        for (size_t group = vectors; group < end; group += fft_group / 2)
            for (size_t count = 2; count * lanes <= width; count *= 2)
                for (size_t node = group; node < group + fft_group / 2; ++node) {
                    const auto first = exact(node * count, in_three);
                    next = write(next, [&](size_t i) {
                        return first * of_place[i * count / width];
                    });
                }
    }

    //! Writes value(lane) for each lane of a vector, and returns where the next goes.
    template <class Value>
    float* write(float* to, Value value) const
    {
        for (size_t lane = 0; lane < width; lane += lanes) {
            const std::complex<double> number = value(lane);
            for (size_t i = 0; i < lanes; ++i)
                to[lane + i] = i % 2 ? number.imag() : number.real();
            if (lanes == 1)
                to[lane + width] = number.imag();
        }
        return to + pitch;
    }

    std::complex<double> read(const float* from, size_t lane) const
    {
        return { from[lane], from[lane + (lanes == 1 ? width : 1)] };
    }
};

double block_convolver::shape::cost(size_t width, size_t phases) const
{
    const size_t ffts = inputs + outputs;
    // All slows down with each doubling of the data beyond the L1 cache.
    const double touched =
        floats * (ffts + phases + (phases > 0)) / costs::fft_cached_floats;
    const double spill = 1 + costs::fft_spill * std::max(std::log2(touched), 0.0);
    // A split in three costs as two levels.
    const double levels = std::ceil(std::log2(floats / lanes));
    const double one_way = costs::fft_level * levels + costs::fft_ends;
    const double moves = phases * move_cost(lanes);
    const double each_vector =
        ffts * one_way + inputs * outputs * costs::fft_product + moves;
    return floats / width * spill * each_vector + ffts * costs::fft_call;
}

block_convolver::block_convolver(const simd::routines& routines,
                                 shape size,
                                 tap_function tap,
                                 bool ages)
    : d_routines(routines),
      d_twiddles(twiddles::of(size.floats / 2 / routines.width,
                              size.complex_taps ? 1 : size.lanes,
                              routines.width)),
      // A little apart, so that the spectra do not evict each other.
      d_room((size.inputs + 1) * (size.floats + vector_pair)),
      d_responses(size.inputs * size.outputs * d_twiddles->vectors * d_twiddles->pitch)
{
    for (size_t j = 0; j < size.inputs; ++j)
        d_spectra.push_back(&d_room[j * (size.floats + vector_pair)]);
    const bool keeps_first = size.outputs > 1 || (ages && size.inputs > 1);
    d_job = { size.floats / 2,
              d_twiddles->lanes,
              size.complex_taps,
              size.inputs,
              d_twiddles->of_nodes.data(),
              d_twiddles->of_lanes.data(),
              nullptr,
              false,
              d_spectra.data(),
              keeps_first ? d_spectra.back() + size.floats + vector_pair : d_spectra[0] };
    // The taps are laid out as a window of the input would be.
    std::vector<float> window(size.length * size.lanes);
    for (size_t i = 0; i < size.outputs; ++i)
        for (size_t j = 0; j < size.inputs; ++j) {
            for (size_t k = 0; k < size.length; ++k) {
                const auto value = tap(i, j, k);
                std::fill_n(&window[k * size.lanes], size.lanes, value.real());
                if (size.complex_taps)
                    window[2 * k + 1] = value.imag();
            }
            transform(0, window.data(), window.size());
            keep_response(i, j);
        }
    std::fill_n(d_spectra[0], size.floats, 0.0f);
    if (size.inputs * size.outputs == 1 && d_twiddles->levels)
        join_last_level();
}

void block_convolver::keep_response(size_t output, size_t input)
{
    const twiddles& fft = *d_twiddles;
    const double scale = double(fft.lanes) / d_job.floats; // The inverse FFT has none.
    for (size_t v = 0; v < fft.vectors; ++v) {
        const float* const real = d_spectra[0] + 2 * v * fft.width;
        const size_t group = (output * fft.vectors + v) / fft_group * d_job.terms + input;
        fft.write(&d_responses[(group * fft_group + v % fft_group) * fft.pitch],
                  [&](size_t i) {
                      return scale * std::complex<double>(real[i], real[i + fft.width]);
                  });
    }
}

//! The last level makes a + w b and a - w b. Times g and h, and back through it, those
//! are (g + h) a + w (g - h) b and (g - h) a / w + (g + h) b.
void block_convolver::join_last_level()
{
    const twiddles& fft = *d_twiddles;
    constexpr size_t pairs = fft_group / 2;
    buffer<float> joined(d_responses.size() / 2 * 3);
    float* next = joined.data();
    for (size_t pair = 0; pair < fft.vectors / 2; ++pair) {
        const float* const both = &d_responses[2 * pair * fft.pitch];
        const size_t last = ((pair / pairs + 1) * fft.levels - 1) * pairs + pair % pairs;
        for (size_t which = 0; which < 3; ++which)
            next = fft.write(next, [&](size_t lane) {
                const auto g = fft.read(both, lane), h = fft.read(both + fft.pitch, lane);
                const auto w = fft.read(&fft.of_lanes[last * fft.pitch], lane);
                return which == 0 ? g + h : (g - h) * (which == 1 ? w : conj(w));
            });
    }
    d_responses = std::move(joined);
    d_job.joined = true;
}

void block_convolver::transform(size_t input, const float* window, size_t length)
{
    simd::convolve_job job = d_job;
    job.spectra += input;
    job.work = d_spectra[input];
    job.in = window;
    job.length = length;
    job.out = nullptr;
    d_routines.convolve(job);
}

void block_convolver::convolve(size_t output,
                               const float* window,
                               size_t length,
                               size_t skip,
                               float* out,
                               const float* upcoming)
{
    simd::convolve_job& job = d_job;
    job.responses =
        &d_responses[output * job.terms * d_twiddles->vectors * d_twiddles->pitch];
    std::tie(job.in, job.length, job.skip, job.out, job.upcoming) =
        std::tie(window, length, skip, out, upcoming);
    d_routines.convolve(job);
}

} // namespace gr::polyfir::kernel
