# SPDX-License-Identifier: GPL-3.0-or-later
# Written by `./run python -m scripts.grc_definitions`. Edit that, and not this.
id: polyfir_align_channels
label: Polyfir Align Channels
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
- id: align_phase
  label: Align Phase
  dtype: bool
  default: 'True'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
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
- id: bandwidth
  label: Bandwidth (of Nyquist)
  dtype: real
  default: '0.8'
- id: error_db
  label: Error (dB)
  dtype: real
  default: '-60'
- id: delay_shown
  label: "${ polyfir._editor.latency('variable_delay', locals()) }"
  dtype: enum
  options:
  - shown
  option_labels:
  - ' '
  hide: part
- id: check
  label: Settings
  dtype: "${ polyfir._editor.check('variable_delay', locals()) }"
  default: ''
  hide: all
inputs:
- domain: stream
  dtype: complex
  multiplicity: ${ channels }
- domain: message
  id: spec
  optional: true
outputs:
- domain: stream
  dtype: complex
  multiplicity: ${ channels }
- domain: message
  id: estimate
  optional: true
templates:
  imports: from gnuradio import polyfir
  make: >-
    polyfir.align_channels_cc(polyfir.design.variable_delay(${bandwidth}, ${error_db}), ${channels}, ${max_offset},
    **{'window': ${window}, 'interval': ${interval}, 'align_phase': ${align_phase}})
  callbacks:
  - self.${id}.redesign(polyfir.design.variable_delay, ${bandwidth}, ${error_db})
documentation: |-
  Lines receivers up with the first, to a fraction of a sample, and follows their drift. It finds offsets of either sign up to the maximum. All outputs are that maximum, and a few samples, behind the first input.

  It correlates one window in every interval. The estimate port gives a dict of delay, rate, phase, confidence and locked. With no common signal, a channel is unlocked and holds its last value.
file_format: 1
