// SPDX-License-Identifier: GPL-3.0-or-later
// The operations that change the rate. Each writes just the samples that are new.
#pragma once

#include "folded_rows.h"
#include "operations.h"
#include "rotator.h"
#include "sliding_window.h"

#include <optional>

namespace gr::polyfir::kernel {

//! Mixing a vector takes about as long as this many more products.
constexpr double products_per_mix = 4.5;

//! Keeps every \p factor-th output of a filter. If it reads the program's input, it holds
//! its own past, so that the rest can be read where it lies.
//!
//! It tunes its input in the cheapest of three ways. Short taps become complex, since
//! sum of h[i] x[n - i] e^(jw(n - i)) = e^(jwn) sum of (h[i] e^(-jwi)) x[n - i],
//! and if their shape allows, those run as folded_rows. Ahead of longer taps it mixes the
//! input, a strip at a time.
class decimator : public operation
{
public:
    //! With no line \p in, it reads the caller's array.
    decimator(const std::vector<double>& taps,
              size_t factor,
              size_t lanes,
              std::optional<uint32_t> in,
              uint32_t out,
              const simd::routines& routines);

    //! The floats of history that it needs in the line that it reads.
    size_t history() const { return d_window ? 0 : d_past * d_job.lanes; }

    void run(workspace& space) override;
    void restart(const workspace& space) override;

    //! Multiplies the input by \p to, from its next sample on.
    void tune(oscillator to);

    //! Before any input. Unless they are mixed, unsigned samples are summed as they are,
    //! and the response to their zero is taken off at the low rate.
    void read_as(sample_type type);

private:
    void run_on_line(workspace& space);
    void run_on_input(workspace& space);
    //! These two write the outputs of \p count samples of the input.
    void mix_and_sum(sample_type type, const void* in, size_t count, float* out);
    void sum_in_place(sample_type type, const void* in, size_t count, float* out);
    void sum(sample_type type, const void* window, float* out, size_t outputs) const;
    bool runs_rows() const { return d_rows && d_oscillator.increment; }
    void turn_past(oscillator change);
    void fill_with_silence();

    //! Calls visit(place in the table, age in samples) for each tap.
    template <class Visit>
    void for_each_tap(Visit visit) const;

    const std::vector<double> d_taps; //!< Without the zeros at either end,
    const size_t d_lead;              //!< of which so many came first.
    const size_t d_factor;
    const simd::rate_routines& d_routines;
    const size_t d_width;
    const std::optional<uint32_t> d_in;
    const uint32_t d_out;
    simd::decimator_job d_job;
    //! The samples of d_job's window before its newest.
    const size_t d_own_past;
    std::optional<folded_rows> d_rows;
    //! In samples, if it tunes by mixing; else 0.
    const size_t d_strip;
    //! Enough for d_job and for d_rows; or whole vectors, so that a strip is aligned.
    const size_t d_past;
    std::optional<sliding_window> d_window;
    buffer<float> d_table;
    buffer<float> d_quadrature;
    std::vector<std::complex<double>> d_tuned_taps;
    std::complex<double> d_zero; //!< The sample that stands for silence.
    oscillator d_oscillator;
    rotator d_rotator;
};

// Each of these does nothing while its own line's head is null.

//! Unless \p exact, it writes whole periods, and so up to one beyond either end.
line_reader make_interpolator(const std::vector<double>& taps,
                              size_t factor,
                              size_t lanes,
                              bool exact,
                              uint32_t in,
                              uint32_t out,
                              const simd::routines& routines);

//! As a resample stage, with a row of taps for each of its change.up phases.
line_reader make_polyphase(const std::vector<double>& taps,
                           ratio change,
                           size_t lanes,
                           uint32_t in,
                           uint32_t out,
                           const simd::routines& routines);

//! From \p in_rate times the input's rate to \p out_rate times the output's.
line_reader make_farrow(const farrow_stage& stage,
                        ratio in_rate,
                        ratio out_rate,
                        size_t lanes,
                        uint32_t in,
                        uint32_t out,
                        const simd::routines& routines);

} // namespace gr::polyfir::kernel
