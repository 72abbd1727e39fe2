// SPDX-License-Identifier: GPL-3.0-or-later
#include "complex_tap.h"
#include "rate_operations.h"

namespace gr::polyfir::kernel {
namespace {

//! One segment of all the taps, or a segment for each phase's tap, whichever is faster.
//! The second wastes products on padding, but loads each input vector only once.
simd::decimator_job arrangement(size_t taps, size_t factor, size_t lanes, size_t width)
{
    constexpr double products_per_load = 1.5; // Most loads straddle two cache lines.
    const size_t vectors = round_up(taps * lanes, width) / width;
    const size_t segments = round_up(taps, factor) / factor;
    const size_t columns = round_up(factor * lanes, width) / width;
    if (segments * columns < products_per_load * vectors)
        return { lanes, factor * lanes, segments, columns, nullptr, nullptr };
    return { lanes, factor * lanes, 1, vectors, nullptr, nullptr };
}

//! In samples: few enough to stay in the first cache.
constexpr size_t usual_strip = 1024;

size_t strip_for(const simd::decimator_job& job, size_t factor, size_t width)
{
    constexpr size_t outputs_in_block = 8;
    if (job.segments * job.columns * width <= products_per_mix * job.pitch)
        return 0;
    return round_up(usual_strip, outputs_in_block * factor);
}

std::vector<double> without_end_zeros(const std::vector<double>& taps)
{
    const auto first = taps.begin() + leading_zeros(taps);
    const auto is_used = [](double tap) { return tap != 0; };
    const auto last = std::make_reverse_iterator(first + 1);
    return { first, std::find_if(taps.rbegin(), last, is_used).base() };
}

} // namespace

decimator::decimator(const std::vector<double>& taps,
                     size_t factor,
                     size_t lanes,
                     std::optional<uint32_t> in,
                     uint32_t out,
                     const simd::routines& routines)
    : d_taps(without_end_zeros(taps)),
      d_lead(leading_zeros(taps)),
      d_factor(factor),
      d_routines(*routines.rate),
      d_width(routines.width),
      d_in(in),
      d_out(out),
      d_job(arrangement(d_taps.size(), factor, lanes, d_width)),
      d_own_past(d_lead + (d_job.segments - 1) * factor +
                 d_job.columns * d_width / lanes - 1),
      d_rows(!in && lanes == 2 && folded_rows::suits(d_taps, factor, d_width)
                 ? std::optional(folded_rows(d_taps.size(), factor, d_width))
                 : std::nullopt),
      d_strip(in || lanes == 1 || d_rows ? 0 : strip_for(d_job, factor, d_width)),
      d_past(d_rows ? std::max(d_own_past, d_lead + d_rows->past())
                    : round_up(d_own_past, d_strip ? widest_vector / 2 : 1)),
      d_table(d_job.segments * d_job.columns * d_width),
      d_quadrature(in || d_strip ? 0 : d_table.size()),
      d_tuned_taps(in || d_strip ? 0 : d_taps.size()),
      d_rotator(routines)
{
    if (in.value_or(0) == 0)
        d_window.emplace(d_past + 1, factor, lanes, d_strip);
    d_job.taps = d_table.data();
    for_each_tap(
        [&](size_t at, size_t age) { std::fill_n(&d_table[at], lanes, d_taps[age]); });
}

template <class Visit>
void decimator::for_each_tap(Visit visit) const
{
    // Each segment is padded at its older end, so that no window reaches past its output.
    const size_t span = d_job.segments == 1 ? d_taps.size() : d_factor;
    for (size_t segment = 0, age = 0; segment < d_job.segments; ++segment)
        for (size_t i = 1; i <= span && age < d_taps.size(); ++i, ++age) {
            const size_t place = d_job.columns * d_width - i * d_job.lanes;
            const size_t column = place / d_width;
            visit(((column + 1) * d_job.segments - 1 - segment) * d_width +
                      (place & (d_width - 1)),
                  age);
        }
}

void decimator::turn_past(oscillator change)
{
    auto* const past = reinterpret_cast<std::complex<float>*>(d_window->past());
    if (!change.idle())
        for_each_power(phasor(change.at(d_window->position() - d_past)),
                       phasor(change.increment),
                       d_past,
                       [&](size_t i, auto value) {
                           past[i] =
                               (std::complex<double>(past[i]) - d_zero) * value + d_zero;
                       });
}

void decimator::tune(oscillator to)
{
    if (d_strip)
        return d_rotator.tune(to);
    // The new taps assume that all their window was mixed by the new oscillator. The past
    // that is held takes up the difference.
    turn_past({ d_oscillator.phase - to.phase, d_oscillator.increment - to.increment });
    // Phases count from the taps' centre, so that symmetric taps keep a symmetry.
    const uint64_t centre = uint64_t(int64_t(to.increment) / 2) * (d_taps.size() - 1);
    for_each_power(
        phasor(centre),
        phasor(-to.increment),
        d_taps.size(),
        [&](size_t age, auto value) { d_tuned_taps[age] = d_taps[age] * value; });
    const auto bias =
        -d_zero *
        std::accumulate(d_tuned_taps.begin(), d_tuned_taps.end(), std::complex<double>());
    d_job.bias[0] = bias.real();
    d_job.bias[1] = bias.imag();
    d_oscillator = to;
    if (runs_rows()) {
        d_rows->set_taps(d_tuned_taps);
        std::copy_n(d_job.bias, 2, d_rows->job.bias);
    } else {
        for_each_tap([&](size_t at, size_t age) {
            put_complex(d_tuned_taps[age], &d_table[at], &d_quadrature[at]);
        });
        d_job.quadrature = to.increment ? d_quadrature.data() : nullptr;
    }
    d_rotator.tune(oscillator{ to.phase - centre, to.increment }.sampled(
        d_factor, -int64_t(d_lead)));
}

void decimator::read_as(sample_type type)
{
    if (d_strip)
        return;
    d_zero = { zero_of(type), zero_of(type) };
    fill_with_silence();
    tune(d_oscillator);
}

void decimator::fill_with_silence()
{
    if (d_zero != 0.0)
        std::fill_n(d_window->past(), 2 * d_past, d_zero.real());
}

void decimator::run(workspace& space)
{
    d_window ? run_on_input(space) : run_on_line(space);
}

void decimator::run_on_line(workspace& space)
{
    const line& to = space.lines[d_out];
    if (to.filled() == to.settled())
        return;
    const int64_t newest =
        (to.position() + to.settled()) * d_factor - space.lines[*d_in].position();
    space.routines.rate->decimate(d_job,
                                  sample_type::float32,
                                  space.heads[*d_in] + newest - history(),
                                  space.heads[d_out] + to.settled(),
                                  space.samples(to.filled() - to.settled()));
}

void decimator::run_on_input(workspace& space)
{
    const line& from = space.lines[0];
    const line& to = space.lines[d_out];
    float* const out = space.heads[d_out] + to.settled();
    const sample_type type = d_in ? sample_type::float32 : space.fresh_type;
    const size_t count = space.samples(from.filled() - from.settled());
    const void* const in = d_in ? space.heads[*d_in] + from.settled() : space.fresh;
    if (d_strip && (type != sample_type::float32 || !d_rotator.idle()))
        return mix_and_sum(type, in, count, out);
    sum_in_place(type, in, count, out);
    if (!d_rotator.idle())
        d_rotator.apply(out,
                        out,
                        (to.position() + to.settled()) / 2,
                        (to.filled() - to.settled()) / 2);
}

void decimator::sum(sample_type type,
                    const void* window,
                    float* out,
                    size_t outputs) const
{
    const size_t unused = d_past - (runs_rows() ? d_lead + d_rows->past() : d_own_past);
    const void* const in =
        static_cast<const char*>(window) + unused * d_job.lanes * bytes_of(type);
    runs_rows() ? d_routines.decimate_rows(d_rows->job, type, in, out, outputs)
                : d_routines.decimate(d_job, type, in, out, outputs);
}

void decimator::sum_in_place(sample_type type, const void* in, size_t count, float* out)
{
    const auto use = [&](auto* window, size_t done, size_t outputs) {
        constexpr bool joined = std::is_same_v<std::decay_t<decltype(*window)>, float>;
        sum(joined ? sample_type::float32 : type,
            window,
            out + done * d_job.lanes,
            outputs);
    };
    if (type == sample_type::float32)
        return d_window->push(static_cast<const float*>(in), count, use);
    with_type(type, in, [&](auto* samples) {
        d_window->push(samples, count, use, [&](auto... call) {
            d_routines.to_floats(type, call..., 0);
        });
    });
}

void decimator::mix_and_sum(sample_type type, const void* in, size_t count, float* out)
{
    const auto use = [&](auto* window, size_t, size_t outputs) {
        sum(sample_type::float32, window, out, outputs);
        out += 2 * outputs;
    };
    const auto mix = [&](const void* from, float* to, size_t values) {
        d_rotator.idle()
            ? d_routines.to_floats(type, from, to, values, zero_of(type))
            : d_rotator.apply(from, to, d_window->position(), values / 2, type);
    };
    with_type(type, in, [&](auto* samples) {
        for (size_t done = 0; done < count; done += d_strip)
            d_window->push(
                samples + 2 * done, std::min(d_strip, count - done), use, mix, true);
    });
}

void decimator::restart(const workspace& space)
{
    const line& from = space.lines[0];
    if (d_window)
        d_window->start_at(space.samples(from.position() + from.settled()));
    fill_with_silence();
}

} // namespace gr::polyfir::kernel
