// SPDX-License-Identifier: GPL-3.0-or-later
#include "multipath_stream.h"
#include "kernel/denormals.h"
#include "kernel/planner/planner.h"

namespace gr::polyfir::kernel {
namespace {

//! Each subfilter has a delay line of its own, so this is less than one delay's limit.
constexpr double longest_delay = 1 << 24;
constexpr double largest_gain = 1e9;
constexpr double most_doppler = 1 / 20.0; //!< Of the sample rate.
//! In samples. Paths that lie further apart are too sparse for one filter.
constexpr size_t longest_fixed = 1 << 12;
//! Of the input, for a tile of any design's subfilters.
constexpr size_t longest_window = branches::tile + max_farrow_taps;

channel_setup checked(channel_setup setup)
{
    require_range("samp_rate", setup.clock.rate, 1e-9, max_hertz);
    require_range("max_delay", setup.max_delay, 0, longest_delay);
    require_range("center_freq", setup.center_freq, -max_hertz, max_hertz);
    require(setup.clock.time.plausible(), "start_time must be a finite time in seconds");
    for (const std::vector<float>& taps : setup.shaping)
        require(taps.size() == fading::taps, "a spectrum needs {} taps", fading::taps);
    return setup;
}

} // namespace

multipath_stream::multipath_stream(const description& design,
                                   channel_setup setup,
                                   const std::vector<path_command>& paths,
                                   const simd::routines& routines)
    : d_routines(routines),
      d_channel(checked(std::move(setup))),
      d_first_clock(d_channel.clock),
      d_count(paths.size()),
      d_branches(build(design)),
      d_input(2 * (size_t(d_channel.max_delay) + longest_window), 2 * longest_window)
{
    require_range("the number of paths", paths.size(), 1, max_paths);
    d_paths.reserve(paths.size());
    for (path_command each : paths) {
        each.path = d_paths.size();
        check(each);
        d_paths.emplace_back(d_channel, each);
    }
    if (std::all_of(d_paths.begin(), d_paths.end(), std::mem_fn(&path::is_still)))
        plan_fixed_filter();
}

std::unique_ptr<branches> multipath_stream::build(const description& design) const
{
    return std::make_unique<branches>(design, d_channel.max_delay, d_count, d_routines);
}

void multipath_stream::plan_fixed_filter()
{
    complex_taps taps;
    for (path& each : d_paths) {
        if (each.at(0).whole > longest_fixed)
            return;
        d_branches->add_taps(each.at(0), taps);
    }
    // With complex taps as they are; or as two real filters, which may take FFTs.
    const auto parts = with_complex_taps(resample_stage{}, taps);
    program apart;
    fir_stage sum{ { { 0, 0, 1, parts.taps } } };
    if (!parts.imaginary_taps.empty())
        sum.terms.push_back(
            { apart.add(mix_stage{ 0, 0, 0.25, true }), 0, 1, parts.imaginary_taps });
    apart.outputs = { apart.add(sum) };
    double least = cost_of(d_branches->plan());
    for (const program& each : { convolution_of(taps, {}), apart })
        if (auto made = plan(each, 2, d_routines); cost_of(made->plan) < least) {
            least = cost_of(made->plan);
            d_fixed = std::move(made);
            d_is_fixed = true;
        }
}

std::string multipath_stream::explain() const
{
    return explained(d_is_fixed ? d_fixed->plan : d_branches.latest().plan, samp_rate());
}

void multipath_stream::check(const path_command& command) const
{
    require_range("path", command.path, 0, d_count - 1);
    check_common_fields(command, d_channel.max_delay);
    require_range(
        "the size of gain", std::abs(command.gain.value_or(0)), 0, largest_gain);
    require_range("shift", command.shift.value_or(0), -samp_rate() / 2, samp_rate() / 2);
    require_range("doppler",
                  command.doppler.value_or(0),
                  0,
                  samp_rate() * most_doppler * (1 + 0x1p-50));
    require_range("k_factor", command.k_factor.value_or(0), 0, largest_gain);
}

void multipath_stream::post(const path_command& command)
{
    check(command);
    d_orders.send(command);
}

void multipath_stream::set_profile(path_profile rows)
{
    require(rows.size() <= d_count,
            "the profile has path {}, and the last is {}",
            rows.size() - 1,
            d_count - 1);
    for (const auto& own : rows)
        for (size_t i = 0; i < own.size(); ++i) {
            require(own[i].time.plausible() &&
                        (i == 0 || own[i].time - own[i - 1].time > 0),
                    "the times of a path's rows must rise");
            require_range("a profile's delay in seconds", own[i].delay, -1e9, 1e9);
            require_range("the size of a profile's gain",
                          std::abs(own[i].gain.value_or(0)),
                          0,
                          largest_gain);
        }
    rows.resize(d_count);
    d_orders.send(std::move(rows));
}

void multipath_stream::apply(const path_command& command)
{
    check(command);
    collect(); // What was set earlier comes first.
    command.offset || command.time ? d_waiting.push(command) : obey(command);
}

void multipath_stream::obey(const path_command& command)
{
    if (d_is_fixed)
        fill_branches();
    d_paths[command.path].apply(command, d_position);
}

void multipath_stream::obey(const path_profile& rows)
{
    for (size_t p = 0; p < d_count; ++p)
        d_paths[p].follow(rows[p].empty() ? nullptr : &rows[p], d_position);
    d_profile_set_at = d_position;
    if (d_is_fixed)
        fill_branches();
}

void multipath_stream::collect()
{
    d_orders.collect([this](const auto& order) { obey(order); });
    if (!d_branches.collect())
        return;
    fill_branches();
    d_retuned = true;
}

void multipath_stream::fill_branches()
{
    const size_t past = std::min<uint64_t>(d_channel.max_delay, d_position);
    d_branches->clear();
    for (size_t age = past, part; age > 0; age -= part)
        d_branches->push(d_input, age, part = std::min(age, branches::tile));
    d_is_fixed = false;
}

void multipath_stream::set_time(timestamp time)
{
    d_channel.clock = { d_position, time, samp_rate() };
    for (path& each : d_paths)
        each.reconsider(d_position);
}

void multipath_stream::restart()
{
    d_position = d_profile_set_at = 0;
    d_channel.clock = d_first_clock;
    d_waiting.clear();
    d_input.clear();
    d_branches->clear();
    if (d_fixed)
        d_fixed->start_at(0);
    for (path& each : d_paths)
        each.restart();
}

std::optional<std::string> multipath_stream::missed_profile() const
{
    if (!d_orders.profile() || d_position != d_profile_set_at)
        return {};
    std::optional<timestamp> first, last;
    for (const auto& rows : *d_orders.profile())
        if (rows.size() > 1) {
            first = first && *first - rows[0].time < 0 ? first : rows[0].time;
            last = last && *last - rows.back().time > 0 ? last : rows.back().time;
        }
    return first ? missed_times(d_channel.clock, d_position, *first, *last)
                 : std::nullopt;
}

delay_progress multipath_stream::process(const float* in, size_t samples, float* out)
{
    if (samples == 0)
        return {};
    const flush_denormals guard;
    collect();
    delay_progress result{ std::exchange(d_retuned, false), false };
    for (size_t done = 0, part; done < samples; done += part, d_position += part) {
        const uint64_t next =
            d_waiting.take_due(d_position,
                               d_channel.clock,
                               [this](const path_command& due, uint64_t) { obey(due); });
        part = std::min<uint64_t>(samples - done, next - d_position);
        if (d_is_fixed) {
            d_fixed->process(in + 2 * done, part, out + 2 * done);
            d_input.push(in + 2 * done, 2 * part);
            continue;
        }
        part = std::min<uint64_t>(part, branches::tile - d_position % branches::tile);
        d_input.push(in + 2 * done, 2 * part);
        d_branches->push(d_input, part, part);
        std::fill_n(d_sum.data(), 2 * part, 0.0f);
        const uint64_t end = d_position + part;
        for (path& each : d_paths)
            for (uint64_t n = d_position, stop; n < end; n = stop) {
                const path::piece& piece = each.at(n);
                stop = std::min(piece.end, end);
                result.held |= piece.held;
                if (piece.gain != 0.0 || piece.gain_slope != 0.0)
                    d_branches->add(
                        piece, d_input, n, stop - n, end, &d_sum[2 * (n - d_position)]);
            }
        std::copy_n(d_sum.data(), 2 * part, out + 2 * done);
    }
    return result;
}

} // namespace gr::polyfir::kernel
