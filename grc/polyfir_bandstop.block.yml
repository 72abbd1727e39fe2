# SPDX-License-Identifier: GPL-3.0-or-later
# Written by `./run python -m scripts.grc_definitions`. Edit that, and not this.
id: polyfir_bandstop
label: Polyfir Bandstop
category: '[Polyfir]/Filters'
flags:
- python
parameters:
- id: type
  label: Type
  dtype: enum
  options:
  - ccf
  - fff
  option_labels:
  - Complex
  - Float
  option_attributes:
    io:
    - complex
    - float
  hide: part
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate
- id: pass_low
  label: Lower Pass Edge (Hz)
  dtype: real
  default: samp_rate*0.09
- id: stop_low
  label: Lower Stop Edge (Hz)
  dtype: real
  default: samp_rate*0.1
- id: stop_high
  label: Upper Stop Edge (Hz)
  dtype: real
  default: samp_rate*0.11
- id: pass_high
  label: Upper Pass Edge (Hz)
  dtype: real
  default: samp_rate*0.12
- id: ripple_db
  label: Ripple (dB)
  dtype: real
  default: '0.1'
- id: atten_db
  label: Attenuation (dB)
  dtype: real
  default: '60'
- id: gain
  label: Gain
  dtype: real
  default: '1'
  hide: "${ 'none' if gain != 1 else 'part' }"
- id: decimation
  label: Decimation
  dtype: int
  default: '1'
  hide: "${ 'none' if decimation != 1 else 'part' }"
- id: phase
  label: Phase
  dtype: enum
  options:
  - linear
  - minimum
  option_labels:
  - Linear
  - Minimum
  hide: "${ 'none' if phase == 'minimum' else 'part' }"
- id: delay_shown
  label: "${ polyfir._editor.latency('bandstop', locals()) }"
  dtype: enum
  options:
  - shown
  option_labels:
  - ' '
  hide: part
- id: structure
  label: Structure
  dtype: enum
  options:
  - auto
  - direct
  - spline
  - slicewise
  - blockwise
  - interpolated
  - masking
  - generalized_masking
  - sinusoidal
  - fft
  - multirate
  category: Design
  hide: part
- id: minimize
  label: Minimize
  dtype: enum
  options:
  - time
  - multipliers
  option_labels:
  - Time
  - Multipliers (slow to solve)
  category: Design
  hide: part
- id: max_latency
  label: Max Latency (samples)
  dtype: real
  default: '0'
  category: Design
  hide: part
- id: latency
  label: Fixed Latency (samples)
  dtype: real
  default: '0'
  category: Design
  hide: part
- id: bursts
  label: Bursts
  dtype: bool
  default: 'False'
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
  category: Control
  hide: part
- id: length_tag
  label: Length Tag Key
  dtype: string
  default: packet_len
  category: Control
  hide: part
- id: buffers
  label: Buffers
  dtype: enum
  options:
  - sized
  - stock
  option_labels:
  - Sized for the rate
  - Left alone
  category: Control
  hide: part
- id: check
  label: Settings
  dtype: "${ polyfir._editor.check('bandstop', locals()) }"
  default: ''
  hide: all
inputs:
- domain: stream
  dtype: ${ type.io }
- domain: message
  id: spec
  optional: true
outputs:
- domain: stream
  dtype: ${ type.io }
templates:
  imports: from gnuradio import polyfir
  make: |-
    polyfir.filter_${type}(polyfir.design.bandstop(${samp_rate}, ${pass_low}, ${stop_low}, ${stop_high}, ${pass_high}, ${ripple_db}, ${atten_db}, **{'phase': '${phase}', 'structure': '${structure}', 'minimize': '${minimize}', 'max_latency': ${max_latency} or None}).scaled(${gain}), ${decimation}, **{'latency': ${latency} or None, 'bursts': ${bursts}, 'length_tag': ${length_tag}})
    % if buffers == 'stock':
    self.${id}.leave_buffers_alone()
    % endif
  callbacks:
  - >-
    self.${id}.redesign(polyfir.design.bandstop, ${samp_rate}, ${pass_low}, ${stop_low}, ${stop_high},
    ${pass_high}, ${ripple_db}, ${atten_db}, **{'phase': '${phase}', 'structure': '${structure}', 'minimize':
    '${minimize}', 'max_latency': ${max_latency} or None})
  - polyfir.try_to(self.${id}.set_gain, ${gain})
documentation: |-
  Attenuates the band between the stop edges, on both sides of 0 Hz.

  The spec can change while the flowgraph runs, by a variable or by a dict on the spec port. The new design is solved in the background, and takes over at a sample tagged polyfir_retune.

  Minimum phase meets the same spec with far less delay, but delays the passband's edge more than its middle. It suits listening, and no modem.

  Max Latency, in samples at the higher rate, gives the fastest design within it. 0 is no limit.

  Fixed Latency, in samples at the higher rate, pads every design to one delay, so that parallel branches stay aligned. 0 leaves each design its own.

  Length tags, tx_sob, tx_eob and tx_time keep their place in the stream. With Bursts, each burst is filtered from silence and grows by its tail, as a transmitter needs.
file_format: 1
