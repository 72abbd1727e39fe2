// SPDX-License-Identifier: GPL-3.0-or-later
#include "kinds.h"
#include "blocks/messages.h"
#include <gnuradio/basic_block.h>
#include <gnuradio/block_registry.h>

namespace gr::polyfir {
namespace {

//! Every tag that a block of GNU Radio 3.10, gr-uhd, gr-soapy or gr-osmosdr sends or
//! obeys, and that a filter or a change of rate would spoil. A length tag, whose key the
//! user names, keeps its place too. docs/tags.md shows this table, and the tests walk it.
const std::pair<pmt::pmt_t, tag_kind> table[] = {
    { pmt::intern("rx_rate"), { placement::rides, correction::rate } },
    { pmt::intern("rx_time"), { placement::rides, correction::time } },
    { pmt::intern("rx_freq"), { placement::rides, correction::frequency } },
    { pmt::intern("time_est"), { placement::rides, correction::timing } },
    { pmt::intern("clock_est"), { placement::rides, correction::timing } },
    { pmt::intern("tx_sob"), { placement::keeps_place, correction::none } },
    { pmt::intern("tx_time"), { placement::keeps_place, correction::launch_time } },
    { pmt::intern("tx_eob"), { placement::ends_burst, correction::none } },
    { pmt::intern("tx_freq"), { placement::keeps_either_end, correction::none } },
    { pmt::intern("tx_command"), { placement::keeps_either_end, correction::none } },
};

//! The Frequency Xlating FIR Filter tells of each retune by a `freq` tag, with its alias.
bool is_xlating_filter(const pmt::pmt_t& srcid)
{
    const auto is_its_name = [](const std::string& name) {
        return name.rfind("freq_xlating_fir_filter", 0) == 0;
    };
    if (!srcid || !pmt::is_symbol(srcid))
        return false;
    try { // The alias is its name and a number, unless the user has given it another.
        return is_its_name(pmt::symbol_to_string(srcid)) ||
               is_its_name(global_block_registry.block_lookup(srcid)->name());
    } catch (const std::exception&) { // No block has that name.
        return false;
    }
}

//! `time_est` is a number, and `clock_est` a tuple of that and a symbol's period.
std::optional<double> timing_part(const tag_t& tag, size_t index)
{
    if (pmt::is_tuple(tag.value) && pmt::length(tag.value) == 2)
        return as_number(pmt::tuple_ref(tag.value, index));
    return index == 0 ? as_number(tag.value) : std::nullopt;
}

} // namespace

tag_kind kind_of(const tag_t& tag)
{
    for (const auto& [key, kind] : table)
        if (pmt::eq(tag.key, key))
            return kind;
    return {};
}

bool is_command(const tag_t& tag, const pmt::pmt_t& key)
{
    return pmt::eq(tag.key, key) && !pmt::eq(tag.srcid, keys().obeyed) &&
           !is_xlating_filter(tag.srcid);
}

tag_t as_notice(tag_t obeyed)
{
    obeyed.srcid = keys().obeyed;
    return obeyed;
}

double timing_of(const tag_t& tag)
{
    const double part =
        kind_of(tag).value == correction::timing ? timing_part(tag, 0).value_or(0) : 0;
    return std::abs(part) <= 1 ? part : 0;
}

void move_timing(tag_t& tag, double late, double outputs)
{
    const auto part = timing_part(tag, 0), period = timing_part(tag, 1);
    if (!part || !(std::abs(*part) <= 1)) // Symbol Sync would ignore it anyway.
        return;
    double ahead = (*part - late) * outputs;
    const double whole = std::max(std::ceil(ahead - 1), 0.0);
    tag.offset += whole;
    ahead -= whole;
    tag.value = period ? pmt::make_tuple(pmt::from_double(ahead),
                                         pmt::from_double(*period * outputs))
                       : pmt::from_double(ahead);
}

const tag_keys& keys()
{
    static const tag_keys all;
    return all;
}

pmt::pmt_t key_named(const std::string& name)
{
    return name.empty() ? pmt::PMT_NIL : pmt::intern(name);
}

tag_t number_tag(uint64_t offset, const pmt::pmt_t& key, double value)
{
    tag_t tag;
    tag.offset = offset;
    tag.key = key;
    tag.value = pmt::from_double(value);
    return tag;
}

double tagged_rate(const tag_t& tag)
{
    const double rate =
        pmt::eq(tag.key, keys().rx_rate) ? as_number(tag.value).value_or(0) : 0;
    return rate > 1e-9 && rate < 1e15 ? rate : 0;
}

void move_time(tag_t& tag, double seconds)
{
    const auto time = pmt::is_tuple(tag.value) ? as_time(tag.value) : std::nullopt;
    if (!time || seconds == 0)
        return;
    const auto moved = time->plus(seconds);
    // UHD's seconds are unsigned: just before zero, the fraction carries the sign.
    const int64_t debt = std::min<int64_t>(moved.seconds, 0);
    tag.value = pmt::make_tuple(pmt::from_uint64(moved.seconds - debt),
                                pmt::from_double(moved.fraction + debt));
}

} // namespace gr::polyfir
