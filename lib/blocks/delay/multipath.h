// SPDX-License-Identifier: GPL-3.0-or-later
// The channel of many paths. It is made from Python, which has its paths and spectra.
#pragma once

#include "kernel/multipath/path.h"
#include <gnuradio/block.h>
#include <gnuradio/polyfir/buffers.h>
#include <gnuradio/polyfir/design.h>

namespace gr::polyfir {

class POLYFIR_API multipath_cc : public gr::block, public sizes_buffers
{
public:
    using sptr = std::shared_ptr<multipath_cc>;
    static sptr make(const design& d,
                     const kernel::channel_setup& setup,
                     const std::vector<kernel::path_command>& paths);

    virtual void set_design(const design& d) = 0;
    virtual double latency() const = 0;
    virtual std::string explain() const = 0;
    virtual void post(const kernel::path_command& command) = 0;
    virtual void set_profile(const std::vector<std::vector<kernel::path_row>>& rows) = 0;
    //! Of messages and tags that give none.
    virtual void set_default_ramp(double ramp) = 0;

protected:
    using gr::block::block;
};

} // namespace gr::polyfir
