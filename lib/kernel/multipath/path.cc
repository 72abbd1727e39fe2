// SPDX-License-Identifier: GPL-3.0-or-later
#include "path.h"

namespace gr::polyfir::kernel {
namespace {

//! In samples. The second holds while a gain glides, since its product with the fading is
//! no straight line.
constexpr uint64_t longest_piece = 4096, longest_in_a_glide = 256;
//! A chord of the fading then strays by less than a thousandth.
constexpr double pieces_in_a_period = 80;
//! In cycles. A chord of so short an arc strays by (pi cycles)^2 / 2, or 5e-6.
constexpr double flat_arc = 1e-3;
//! Below this, it is cheaper to turn each sample than to have more pieces.
constexpr double fewest_in_an_arc = 32;

} // namespace

path::path(const channel_setup& channel, const path_command& first)
    : d_channel(channel), d_number(first.path), d_fading(channel.seed, first.path)
{
    apply(first, 0);
}

void path::apply(const path_command& command, uint64_t now)
{
    if (command.delay || command.rate || command.gain)
        follow(nullptr, now);
    const double delay = std::clamp(delay_at(now), 0.0, d_channel.max_delay);
    if (command.delay || (command.rate && now >= d_delay.end)) {
        d_delay = { delay };
        d_delay.aim(command.delay.value_or(delay), now, command.delay ? command.ramp : 0);
    }
    d_last_set = command.delay.value_or(d_last_set);
    d_rate = command.rate.value_or(d_rate);
    if (command.gain)
        d_gain.aim(*command.gain, now, command.ramp);
    if (command.shift)
        d_shift = d_shift.retuned(
            fixed_cycles(double_double(*command.shift) / d_channel.clock.rate), now);

    d_periods +=
        double(now - std::exchange(d_periods_at, now)) * d_doppler / d_channel.clock.rate;
    d_doppler = command.doppler.value_or(d_doppler);
    d_k_factor = command.k_factor.value_or(d_k_factor);
    d_spectrum = command.spectrum.value_or(d_spectrum);
    const double fades = d_doppler > 0 ? 1 / (1 + d_k_factor) : 0; // Of the power.
    if (const std::complex shares(std::sqrt(1 - fades), std::sqrt(fades));
        shares != d_shares.to)
        d_shares.aim(shares, now, command.ramp);
    d_piece.end = now;
}

void path::follow(const std::vector<path_row>* rows, uint64_t now)
{
    if (!rows && !d_rows)
        return;
    d_delay = { delay_at(now), delay_at(now), double(now), double(now) };
    d_gain = { d_gain.at(now) };
    d_rate = 0;
    d_rows = rows;
    reconsider(now);
}

void path::reconsider(uint64_t now)
{
    if (d_rows)
        seek_row(now);
    d_piece.end = now;
}

void path::restart()
{
    d_delay = { d_last_set };
    d_gain = { d_gain.to };
    d_shares = { d_shares.to };
    d_shift.phase = d_periods = d_periods_at = 0;
    d_fading = { d_channel.seed, d_number };
    reconsider(0);
}

bool path::is_still() const
{
    return !d_rows && d_rate == 0 && d_doppler == 0 && d_shift.increment == 0 &&
           std::max({ d_delay.end, d_gain.end, d_shares.end }) == 0;
}

//! Glides from the row before \p now to the next. Outside the rows, it holds the nearest.
void path::seek_row(uint64_t now)
{
    const sample_clock& clock = d_channel.clock;
    const auto place = [&](const path_row& row) {
        return clock.sample + clock.samples_until(row.time, clock.sample);
    };
    const auto next = std::partition_point(
        d_rows->begin(), d_rows->end(), [&](auto& row) { return place(row) <= now; });
    const path_row &from = *(next - (next != d_rows->begin())),
                   &to = *(next - (next == d_rows->end()));
    const double start = next == d_rows->begin() ? now : place(from);
    d_delay = { from.delay * clock.rate, to.delay * clock.rate, start, place(to) };
    if (from.gain && to.gain)
        d_gain = { *from.gain, *to.gain, start, place(to) };
}

double path::delay_at(double n) const
{
    return d_delay.at(n) + d_rate * std::max(n - d_delay.end, 0.0);
}

//! But for the turning that its shift and its delay give it.
std::complex<double> path::gain_at(uint64_t n)
{
    const std::complex<double> shares = d_shares.at(n);
    std::complex<double> factor = shares.real();
    if (shares.imag() != 0) {
        const double periods =
            d_periods + double(n - d_periods_at) * d_doppler / d_channel.clock.rate;
        factor += shares.imag() *
                  d_fading.at(periods, d_channel.shaping[size_t(d_spectrum)].data());
    }
    return d_gain.at(n) * factor;
}

void path::begin_piece(uint64_t now)
{
    if (d_rows && now >= d_delay.end)
        seek_row(now);
    const double samp_rate = d_channel.clock.rate, limit = d_channel.max_delay;
    const uint64_t longest =
        now < std::max(d_gain.end, d_shares.end) ? longest_in_a_glide : longest_piece;
    double length = longest - now % longest;
    const auto end_by = [&](double samples) {
        length = std::clamp(std::floor(samples), 1.0, length);
    };
    // A corner that lies between two samples gets a piece of its own.
    for (const double corner : { d_delay.end, d_gain.end, d_shares.end })
        if (corner > now)
            end_by(corner - now);
    if (d_doppler > 0)
        end_by(samp_rate / d_doppler / pieces_in_a_period);

    // The delay, as far as the next whole number or limit.
    const double asked = delay_at(now), delay = std::clamp(asked, 0.0, limit);
    double slope = now < d_delay.end ? d_delay.slope() : d_rate;
    const bool held = asked != delay;
    const double whole = std::floor(delay);
    const double bound = held ? delay : slope > 0 ? std::min(whole + 1, limit) : whole;
    if (const double until = (bound - asked) / slope; slope != 0 && until >= 0)
        end_by(until + 1);
    slope *= !held;

    const double per_delay = -d_channel.center_freq / samp_rate;
    const double cycles =
        std::ldexp(double(int64_t(d_shift.increment)), -64) + per_delay * slope;
    const bool is_flat =
        std::abs(cycles) * std::min(length, fewest_in_an_arc) <= flat_arc;
    if (is_flat && cycles != 0)
        end_by(flat_arc / std::abs(cycles));
    const auto turn =
        phasor(d_shift.at(now) + (per_delay ? fixed_cycles(per_delay * delay) : 0));
    const auto first = gain_at(now) * turn;
    auto last = gain_at(now + uint64_t(length)) * turn;
    if (is_flat && cycles != 0)
        last *= std::polar(1.0, 2 * pi * cycles * length);
    d_piece = {
        now,   now + uint64_t(length),  size_t(whole),        delay - whole, slope,
        first, (last - first) / length, is_flat ? 0 : cycles, held
    };
}

} // namespace gr::polyfir::kernel
