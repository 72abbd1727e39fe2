// SPDX-License-Identifier: GPL-3.0-or-later
// Overlap-save on whatever a call brings, so that no sample waits for a block to fill.
//
// A change of rate is run in its phases, all at the rate of periods. Each of the `down`
// phases of the input is transformed once. Each of the `up` phases of the output is the
// sum of those spectra, each times a short filter's, and is transformed back once.
//
// Taps that fill most of a window leave it few outputs. At one rate they may be cut in
// two parts instead, each with its own window of the input.
#include "kernel/graph/transform.h"
#include "method.h"

namespace gr::polyfir::kernel {
namespace {

//! The routine's least, in floats of a window.
constexpr size_t shortest_window = 16 * widest_vector;
//! For the gains of one size. More would not stay in any cache.
constexpr size_t most_gain_floats = 1 << 20;

//! The shape of the work, which gives its cost before anything is built.
struct shape {
    shape(const dense_filter& filter, size_t window_floats, size_t parts)
        : up(filter.up),
          down(filter.down),
          lanes(filter.lanes),
          windows(down * parts),
          floats(window_floats),
          newest((up - 1) * down / up),
          length((filter.taps.size() - 1 + newest * up) / (up * windows) + 1),
          skip(round_up((length - 1) * lanes))
    {
    }

    size_t periods() const { return floats > skip ? (floats - skip) / lanes : 0; }

    double cycles(size_t width) const
    {
        // For each vector of a window, one way: a level of the tree; the ends; a product
        // of spectra; and dealing out or interleaving the phases.
        constexpr double per_level = 0.8, per_end = 0.4, per_product = 1.6,
                         per_move = 2.6;
        constexpr double per_transform = 80;
        const double moved = (up > 1) * up + (down > 1) * down;
        // All slows down with each doubling of the data beyond the first cache.
        constexpr double cached_floats = 6144, per_doubling = 0.08;
        const double touched = floats * (up + windows + moved + (moved > 0));
        const double spill =
            1 + per_doubling * std::max(std::log2(touched / cached_floats), 0.0);
        const double one_way = per_level * std::ilogb(floats / lanes) + per_end;
        return floats / width * spill *
                   ((up + windows) * one_way + up * windows * per_product +
                    moved * per_move) +
               (up + windows) * per_transform;
    }

    size_t up, down, lanes;
    size_t windows; //!< Of the input: one for each phase, or for each part of the taps.
    size_t floats;  //!< In a window.
    //! A period's inputs are taken to end here, with the newest that its outputs need.
    size_t newest;
    size_t length; //!< Of each short filter.
    size_t skip;   //!< Floats at a window's start, whose outputs have wrapped around.
};

//! Room for the largest size, which the smaller ones share.
struct scratch {
    explicit scratch(const shape& largest)
        : pitch(largest.floats + vector_pair), // So that rows do not evict each other.
          spectra((largest.windows + (largest.up > 1)) * pitch),
          phases(largest.up * largest.down > 1
                     ? std::max(largest.up, largest.down) * pitch
                     : 0)
    {
    }

    size_t pitch;
    buffer<float> spectra;
    buffer<float> phases;
};

class overlap_save : public transform_method
{
public:
    overlap_save(const dense_filter& filter,
                 const shape& size,
                 std::shared_ptr<scratch> room)
        : d_routines(filter.routines),
          d_shape(size),
          d_complex_taps(any_imaginary(filter.taps)),
          d_cycles(size.cycles(d_routines.width)),
          d_room(std::move(room)),
          d_transform(transform::of(
              size.floats / 2, d_complex_taps ? 1 : size.lanes, d_routines)),
          d_gains(size.up * size.windows * d_transform->gain_floats())
    {
        const size_t pitch = size.floats + vector_pair;
        for (size_t j = 0; j < size.windows; ++j)
            d_spectra.push_back(&d_room->spectra[j * pitch]);
        for (size_t j = 0; d_room->phases.size() && j < std::max(size.up, size.down); ++j)
            d_phases.push_back(&d_room->phases[j * pitch]);
        d_work = size.up > 1 ? &d_room->spectra[size.windows * pitch] : d_spectra[0];
        transform_taps(filter);
    }

    size_t step() const override { return d_shape.periods() * d_shape.up; }
    size_t history() const override
    {
        return (d_shape.skip / d_shape.lanes + 1) * d_shape.windows;
    }
    double cost(size_t outputs) const override
    {
        return (outputs + step() - 1) / step() * d_cycles;
    }

    void run(const float* in, uint64_t, size_t count, float* out) override
    {
        const size_t lanes = d_shape.lanes, up = d_shape.up, down = d_shape.down;
        in -= d_shape.skip * down + (down - 1 - d_shape.newest) * lanes;
        for (size_t left = count / up; left > 0;) {
            const size_t periods = std::min(left, d_shape.periods());
            run_step(in, periods, out);
            in += periods * down * lanes;
            out += periods * up * lanes;
            left -= periods;
        }
    }

private:
    float* gains_of(size_t output_phase) const
    {
        return &d_gains[output_phase * d_shape.windows * d_transform->gain_floats()];
    }

    //! Input phase j is x[down m + newest - (down - 1) + j]. It reaches output phase i,
    //! q periods later, through tap i down - (newest - (down - 1) + j) up + q up down.
    void transform_taps(const dense_filter& filter)
    {
        const int64_t lanes = d_shape.lanes, up = d_shape.up, down = d_shape.down;
        const int64_t length = d_shape.length, oldest = d_shape.newest - (down - 1);
        std::vector<float> window(length * lanes);
        for (int64_t i = 0; i < up; ++i)
            for (int64_t j = 0; j < int64_t(d_shape.windows); ++j) {
                const int64_t first =
                    down > 1 ? i * down - (oldest + j) * up : i + j * length;
                for (int64_t q = 0; q < length; ++q) {
                    const auto tap = filter.tap(first + q * up * down);
                    window[(q + 1) * lanes - 1] =
                        d_complex_taps ? tap.imag() : tap.real();
                    window[q * lanes] = tap.real();
                }
                d_transform->set_gains(
                    { d_complex_taps, window.data(), window.size(), 0, nullptr },
                    j,
                    d_shape.windows,
                    gains_of(i),
                    d_work);
            }
    }

    void run_step(const float* in, size_t periods, float* out)
    {
        const size_t lanes = d_shape.lanes, up = d_shape.up, down = d_shape.down;
        const size_t length = d_shape.skip + periods * lanes;
        const auto window =
            [&](const simd::spectral_job& job, const float* from, float* to) {
                d_routines.convolution->window(
                    job, { d_complex_taps, from, length, d_shape.skip, to });
            };
        if (down > 1)
            d_routines.split(in, down, lanes, d_phases.data(), length / lanes);
        for (size_t j = 1; j < d_shape.windows; ++j) {
            auto job = d_transform->job(1, nullptr, &d_spectra[j], d_spectra[j]);
            job.backward = false;
            window(
                job, down > 1 ? d_phases[j] : in - j * d_shape.length * lanes, nullptr);
        }
        // Phase 0 goes down the tree with the first output phase, while it is in the
        // cache.
        for (size_t i = 0; i < up; ++i) {
            auto job =
                d_transform->job(d_shape.windows, gains_of(i), d_spectra.data(), d_work);
            job.forward = i == 0;
            window(job, down > 1 ? d_phases[0] : in, up > 1 ? d_phases[i] : out);
        }
        if (up > 1)
            d_routines.interleave(d_phases.data(), up, lanes, out, periods);
    }

    const simd::routines& d_routines;
    const shape d_shape;
    const bool d_complex_taps;
    const double d_cycles; //!< For one step.
    const std::shared_ptr<scratch> d_room;
    const std::shared_ptr<const transform> d_transform;
    const buffer<float> d_gains;
    std::vector<float*> d_spectra;
    std::vector<float*> d_phases;
    float* d_work;
};

} // namespace

std::vector<std::unique_ptr<transform_method>>
transforms(const dense_filter& filter, const method& sums, size_t longest_call)
{
    const size_t width = filter.routines.width;
    const size_t call =
        (longest_call - 1) / std::max(filter.up, filter.down) + 1; // Periods.
    std::vector<shape> sizes;
    double best = sums.cost(call * filter.up) / call; // For each period.
    for (size_t floats = shortest_window;
         floats * filter.up * filter.down <= most_gain_floats;
         floats *= 2) {
        const shape size(filter, floats, 1);
        if (size.periods() < call) {
            if (size.cycles(width) < best * size.periods()) {
                best = size.cycles(width) / size.periods();
                sizes.push_back(size);
            }
            continue;
        }
        // This size takes the longest call in one step, as half of it may in two parts.
        const shape halved(filter, floats / 2, 2);
        const bool halve = filter.up * filter.down == 1 && floats > shortest_window &&
                           halved.periods() >= call;
        const shape& last = halve ? halved : size;
        const size_t before = sizes.empty() ? 1 : sizes.back().periods();
        if (last.cycles(width) < best * (halve ? round_up(call, before) : call))
            sizes.push_back(last);
        break;
    }
    std::vector<std::unique_ptr<transform_method>> made;
    const auto room = sizes.empty() ? nullptr : std::make_shared<scratch>(sizes.back());
    for (const shape& size : sizes)
        made.push_back(std::make_unique<overlap_save>(filter, size, room));
    return made;
}

} // namespace gr::polyfir::kernel
