# SPDX-License-Identifier: GPL-3.0-or-later
# Written by `./run python -m scripts.grc_definitions`. Edit that, and not this.
id: polyfir_design
label: Polyfir Design
category: '[Polyfir]/Filters'
flags:
- show_id
- python
parameters:
- id: holds
  label: Holds
  dtype: enum
  options:
  - design
  - taps
  option_labels:
  - The Design
  - Its Taps
  hide: part
- id: response
  label: Response
  dtype: enum
  options:
  - lowpass
  - highpass
  - bandpass
  - bandstop
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate
- id: pass_edge
  label: Pass Edge (Hz)
  dtype: real
  default: samp_rate/40
  hide: "${ 'none' if response in ('lowpass', 'highpass') else 'all' }"
- id: stop_edge
  label: Stop Edge (Hz)
  dtype: real
  default: samp_rate/20
  hide: "${ 'none' if response in ('lowpass', 'highpass') else 'all' }"
- id: stop_low
  label: Lower Stop Edge (Hz)
  dtype: real
  default: samp_rate*0.09
  hide: "${ 'none' if not response in ('lowpass', 'highpass') else 'all' }"
- id: pass_low
  label: Lower Pass Edge (Hz)
  dtype: real
  default: samp_rate*0.1
  hide: "${ 'none' if not response in ('lowpass', 'highpass') else 'all' }"
- id: pass_high
  label: Upper Pass Edge (Hz)
  dtype: real
  default: samp_rate*0.12
  hide: "${ 'none' if not response in ('lowpass', 'highpass') else 'all' }"
- id: stop_high
  label: Upper Stop Edge (Hz)
  dtype: real
  default: samp_rate*0.13
  hide: "${ 'none' if not response in ('lowpass', 'highpass') else 'all' }"
- id: ripple_db
  label: Ripple (dB)
  dtype: real
  default: '0.1'
- id: atten_db
  label: Attenuation (dB)
  dtype: real
  default: '60'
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
  label: "${ polyfir._editor.latency('variable', locals()) }"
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
- id: check
  label: Settings
  dtype: "${ polyfir._editor.check('variable', locals()) }"
  default: ''
  hide: all
value: >-
  ${ polyfir._editor.preview(polyfir.grc.Variable(str(holds), str(response), {'samp_rate': samp_rate,
  'pass_edge': pass_edge, 'stop_edge': stop_edge, 'stop_low': stop_low, 'pass_low': pass_low, 'pass_high':
  pass_high, 'stop_high': stop_high, 'ripple_db': ripple_db, 'atten_db': atten_db, 'phase': str(phase),
  'structure': str(structure), 'minimize': str(minimize), 'max_latency': max_latency or None})) }
templates:
  imports: from gnuradio import polyfir
  var_make: >-
    self.${id} = ${id} = polyfir.grc.Variable('${holds}', '${response}', {'samp_rate': ${samp_rate}, 'pass_edge':
    ${pass_edge}, 'stop_edge': ${stop_edge}, 'stop_low': ${stop_low}, 'pass_low': ${pass_low}, 'pass_high':
    ${pass_high}, 'stop_high': ${stop_high}, 'ripple_db': ${ripple_db}, 'atten_db': ${atten_db}, 'phase':
    '${phase}', 'structure': '${structure}', 'minimize': '${minimize}', 'max_latency': ${max_latency}
    or None}).held_by(self, '${id}')
  callbacks:
  - >-
    polyfir.grc.Variable('${holds}', '${response}', {'samp_rate': ${samp_rate}, 'pass_edge': ${pass_edge},
    'stop_edge': ${stop_edge}, 'stop_low': ${stop_low}, 'pass_low': ${pass_low}, 'pass_high': ${pass_high},
    'stop_high': ${stop_high}, 'ripple_db': ${ripple_db}, 'atten_db': ${atten_db}, 'phase': '${phase}',
    'structure': '${structure}', 'minimize': '${minimize}', 'max_latency': ${max_latency} or None}).hand_to(self.set_${id})
documentation: |-
  A variable that holds a design, for Polyfir Filter, or its taps, for any stock block. The direct structure gives the fewest taps.

  When the spec changes, it is solved in the background and then handed on. The editor never solves, so until the flowgraph has run once it shows a single tap.

  Max Latency, in samples at the higher rate, gives the fastest design within it. 0 is no limit.
file_format: 1
