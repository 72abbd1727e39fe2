# SPDX-License-Identifier: GPL-3.0-or-later
# Written by `./run python -m scripts.grc_definitions`. Edit that, and not this.
id: polyfir_hilbert
label: Polyfir Hilbert
category: '[Polyfir]'
flags:
- python
parameters:
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: samp_rate
- id: edge
  label: Edge (Hz)
  dtype: real
  default: samp_rate/200
- id: error_db
  label: Error (dB)
  dtype: real
  default: '-80'
- id: gain
  label: Gain
  dtype: real
  default: '1'
  hide: "${ 'none' if gain != 1 else 'part' }"
- id: structure
  label: Structure
  dtype: enum
  options:
  - auto
  - direct
  - spline
  - slicewise
  - fft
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
  label: Max Latency
  dtype: real
  default: '0'
  category: Design
  hide: part
- id: latency
  label: Fixed Latency
  dtype: real
  default: '0'
  category: Design
  hide: part
- id: bursts
  label: Bursts
  dtype: bool
  default: 'False'
  category: Control
  hide: part
- id: length_tag
  label: Length Tag Key
  dtype: string
  default: packet_len
  category: Control
  hide: part
inputs:
- domain: stream
  dtype: float
- domain: message
  id: spec
  optional: true
outputs:
- domain: stream
  dtype: complex
asserts:
- ${ samp_rate > 0 }
- ${ 0 < edge < samp_rate / 4 }
- ${ -120 <= error_db < 0 }
- ${ max_latency >= 0 }
- ${ latency >= 0 }
- >-
  ${ polyfir._editor.reachable(polyfir.design.hilbert, samp_rate, edge, error_db, **{'structure': str(structure),
  'minimize': str(minimize), 'max_latency': max_latency or None}) }
templates:
  imports: from gnuradio import polyfir
  make: >-
    polyfir.hilbert_fc(polyfir.design.hilbert(${samp_rate}, ${edge}, ${error_db}, **{'structure': '${structure}',
    'minimize': '${minimize}', 'max_latency': ${max_latency} or None}).scaled(${gain}), **{'latency':
    ${latency} or None, 'bursts': ${bursts}, 'length_tag': ${length_tag}})
  callbacks:
  - >-
    self.${id}.redesign(polyfir.design.hilbert, ${samp_rate}, ${edge}, ${error_db}, **{'structure': '${structure}',
    'minimize': '${minimize}', 'max_latency': ${max_latency} or None})
  - polyfir.try_to(self.${id}.set_gain, ${gain})
documentation: |-
  Gives the analytic signal: the delayed input, plus j times its Hilbert transform. The error holds from the edge to half the sample rate less the edge.

  The spec can change while the flowgraph runs, by a variable or by a dict on the spec port. The new design is solved in the background, and takes over at a sample tagged polyfir_retune.

  Max Latency, in samples at the higher rate, gives the fastest design within it. 0 is no limit.

  Fixed Latency, in samples at the higher rate, pads every design to one delay, so that parallel branches stay aligned. 0 leaves each design its own.

  Length tags, tx_sob, tx_eob and tx_time keep their place in the stream. With Bursts, each burst is filtered from silence and grows by its tail, as a transmitter needs.
file_format: 1
