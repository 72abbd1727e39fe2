# SPDX-License-Identifier: GPL-3.0-or-later
# Written by `./run python -m scripts.grc_definitions`. Edit that, and not this.
id: polyfir_delay_estimator
label: Polyfir Delay Estimator
category: '[Polyfir]/Delay'
flags:
- python
parameters:
- id: channels
  label: Channels
  dtype: int
  default: '2'
- id: max_offset
  label: Max Offset (samples)
  dtype: int
  default: '100000'
- id: window
  label: Window (samples)
  dtype: int
  default: '8192'
  hide: part
- id: interval
  label: Interval (samples)
  dtype: int
  default: '32768'
  hide: part
- id: check
  label: Settings
  dtype: "${ polyfir._editor.check('', locals()) }"
  default: ''
  hide: all
inputs:
- domain: stream
  dtype: complex
  multiplicity: ${ channels }
outputs:
- domain: message
  id: estimate
  optional: true
templates:
  imports: from gnuradio import polyfir
  make: >-
    polyfir.delay_estimator_cc(${channels}, ${max_offset}, **{'window': ${window}, 'interval': ${interval}})
documentation: |-
  Measures how many samples each input lags the first, and its phase.

  It correlates one window in every interval. The estimate port gives a dict of delay, rate, phase, confidence and locked. With no common signal, a channel is unlocked and holds its last value.
file_format: 1
