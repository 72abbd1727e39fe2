// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <atomic>
#include <cstdint>

namespace gr::polyfir::kernel {

//! A centre frequency that any thread may move, and that the streaming thread takes up.
class live_centre
{
public:
    //! What some part of the stream is tuned to.
    struct setting {
        double hertz = 0;
        uint64_t moves = 0; //!< How many of the moves it has seen.
    };

    void set(double hertz)
    {
        d_hertz = hertz;
        ++d_moves;
    }
    double get() const { return d_hertz; }
    //! Another centre, which holds until the next move.
    setting overruled(double hertz) const { return { hertz, d_moves }; }

    //! Returns whether there was a move that \p held had not seen.
    bool update(setting& held) const
    {
        const uint64_t moves = d_moves;
        if (moves == held.moves)
            return false;
        held = { d_hertz, moves };
        return true;
    }

private:
    std::atomic<double> d_hertz{ 0 };
    std::atomic<uint64_t> d_moves{ 0 };
};

} // namespace gr::polyfir::kernel
