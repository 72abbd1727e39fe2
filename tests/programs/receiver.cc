// SPDX-License-Identifier: GPL-3.0-or-later
// An FM receiver that is built as Gqrx builds its own: with one tap at first, and
// reconnected under lock(). It writes its audio, and prints what it sees of itself.
//
//     receiver IN.cf32 OUT.f32
#include <gnuradio/analog/quadrature_demod_cf.h>
#include <gnuradio/blocks/file_sink.h>
#include <gnuradio/blocks/file_source.h>
#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/blocks/throttle.h>
#include <gnuradio/filter/firdes.h>
#include <gnuradio/filter/freq_xlating_fir_filter.h>
#include <gnuradio/filter/iir_filter_ffd.h>
#include <gnuradio/filter/rational_resampler.h>
#include <gnuradio/top_block.h>

#include <cstdio>
#include <fstream>

int main(int, char** words)
{
    using namespace gr;
    constexpr double rate = 2.4e6;
    const auto top = make_top_block("receiver");
    const auto tuner = filter::freq_xlating_fir_filter_ccf::make(10, { 1 }, 0, rate);
    tuner->set_taps(filter::firdes::low_pass(1, rate, 90e3, 30e3));
    const auto radio = blocks::throttle::make(8, rate);
    const auto recording = blocks::file_source::make(8, words[1]);
    const auto audio = blocks::file_sink::make(4, "/dev/null");
    const std::vector<block_sptr> chain{
        recording,
        radio,
        tuner,
        analog::quadrature_demod_cf::make(1),
        filter::iir_filter_ffd::make({ 0.1 }, { 1, 0.9 }),
        filter::rational_resampler_fff::make(1, 5),
        filter::iir_filter_ffd::make({ 0.25, 0.25, 0.25, 0.25 }, { 1 }),
        audio
    };
    for (size_t i = 1; i < chain.size(); ++i)
        top->connect(chain[i - 1], 0, chain[i], 0);
    top->start();
    top->lock();
    top->connect(chain[3], 0, blocks::null_sink::make(4), 0);
    top->unlock();
    top->wait();
    // GNU Radio empties its buffers at unlock(), so only a second run is the same each
    // time.
    recording->seek(0, SEEK_SET);
    audio->open(words[2]);
    top->run();

    std::ifstream maps("/proc/self/maps");
    const std::string libraries(std::istreambuf_iterator<char>(maps), {});
    std::printf("history %u, buffer %ld, python %d\n",
                tuner->history(),
                radio->max_output_buffer(0),
                libraries.find("python") != libraries.npos);
    return 5;
}
