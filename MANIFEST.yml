title: gr-polyfir
version: 0.4.0
brief: Filters, resamplers and delays from a spec in Hz and dB; verified, fast and retuned live
tags: [filter, fir, resampler, channelizer, down converter, fractional delay, simd]
author: [The gr-polyfir contributors]
copyright_owner: [The gr-polyfir contributors]
license: GPL-3.0-or-later
gr_supported_version: ['3.10']
dependencies: [gnuradio, highway, nlohmann-json, numpy, scipy, cvxpy, matplotlib]
description: |-
  Type a spec in Hz and dB, and get a filter, a resampler, a down or up converter, a channel bank or
  a fractional delay that is verified to meet it, streams on SIMD kernels and retunes while it runs.
