// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_POLYFIR_BUFFERS_H
#define INCLUDED_POLYFIR_BUFFERS_H

#include <gnuradio/polyfir/api.h>

namespace gr::polyfir {

/*!
 * \brief A block that enlarges the buffers around it, where the rate is high.
 *
 * It never changes one whose size the user has set.
 */
class POLYFIR_API sizes_buffers
{
public:
    //! From the next start on, every buffer keeps the size that the scheduler gave it.
    void leave_buffers_alone() { d_leaves_buffers_alone = true; }

protected:
    bool d_leaves_buffers_alone = false;
};

} // namespace gr::polyfir

#endif
