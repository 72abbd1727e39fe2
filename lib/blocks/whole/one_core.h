// SPDX-License-Identifier: GPL-3.0-or-later
// Keeping a light flowgraph on one core. Linux wakes a thread on an idle core if it can,
// and to rouse that core costs more than most blocks' work. On one core, each block
// simply follows the one before, and finds its input in the cache.
#pragma once

namespace gr::polyfir::one_core {

//! Whether that can be done here, and the environment has not said POLYFIR_ONE_CORE=0.
bool is_possible();

//! For as long as it lives, the calling thread moves with the others that have joined: to
//! the idlest core while the process is light, and apart again once that core is busy.
void join();

} // namespace gr::polyfir::one_core
