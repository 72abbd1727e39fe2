// SPDX-License-Identifier: GPL-3.0-or-later
// The stream tags whose meaning the blocks know, and what becomes of each.
#pragma once

#include <gnuradio/tags.h>

#include <vector>

namespace gr::polyfir {

//! Where a tag goes.
enum class placement {
    //! With the signal: to the output nearest to where its sample went.
    rides,
    //! It describes the stream, and stays on the first output of its own sample.
    keeps_place,
    //! The same, on the last output of the burst that it ends.
    ends_burst,
    //! A command to a radio. On a burst's first or last sample it stays there, so that
    //! the radio does not obey while it sends. Anywhere else it rides.
    keeps_either_end,
};

//! What is done to its value.
enum class correction {
    none,
    rate,        //!< It becomes the output's.
    time,        //!< It moves by the rounding of the tag's place.
    frequency,   //!< It says what lies at the output's 0 Hz.
    launch_time, //!< It moves earlier by the latency.
    timing,      //!< A part of a sample from the tag, and perhaps a period, in samples.
};

struct tag_kind {
    placement place = placement::rides;
    correction value = correction::none;
};

//! By the table in kinds.cc. Any other tag rides, unchanged.
tag_kind kind_of(const tag_t& tag);

struct tag_keys {
    const pmt::pmt_t rx_time = pmt::intern("rx_time");
    const pmt::pmt_t rx_rate = pmt::intern("rx_rate");
    const pmt::pmt_t rx_freq = pmt::intern("rx_freq");
    const pmt::pmt_t tx_sob = pmt::intern("tx_sob");
    //! Marks the first output of a new design. Its value is the latency.
    const pmt::pmt_t retune = pmt::intern("polyfir_retune");
    //! Marks where a clock bridge resumes. Its value is the seconds inserted, less
    //! dropped.
    const pmt::pmt_t slip = pmt::intern("polyfir_slip");
    //! Tells the output_gate whether a port is open from here on. It leaves no block.
    const pmt::pmt_t gate = pmt::intern("polyfir_gate");
    //! The srcid of a command that one of our blocks has obeyed.
    const pmt::pmt_t obeyed = pmt::intern("polyfir_obeyed");
};
const tag_keys& keys();

//! A key that the user named. An empty name matches no tag.
pmt::pmt_t key_named(const std::string& name);

//! Whether \p tag has \p key and asks for something. One that only tells of what a block
//! upstream has done is a *notice*, and is known by its srcid.
bool is_command(const tag_t& tag, const pmt::pmt_t& key);
tag_t as_notice(tag_t obeyed);

tag_t number_tag(uint64_t offset, const pmt::pmt_t& key, double value);

//! The rate in an `rx_rate` tag, or 0 for any other.
double tagged_rate(const tag_t& tag);

//! Adds \p seconds to a tag that holds a time as UHD writes it, and leaves any other.
void move_time(tag_t& tag, double seconds);

//! For correction::timing: the tag now lies \p late inputs further on, and each input has
//! become \p outputs. It moves by whole outputs to stay within one of its instant.
void move_timing(tag_t& tag, double late, double outputs);
//! How far after its sample such a tag's instant lies, in samples; 0 for any other tag.
double timing_of(const tag_t& tag);

//! A tag on its way to one output, or to all.
struct routed_tag {
    static constexpr int all_ports = -1;
    tag_t tag;
    int port = all_ports;
};

} // namespace gr::polyfir
