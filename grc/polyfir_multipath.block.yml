# SPDX-License-Identifier: GPL-3.0-or-later
# Written by `./run python -m scripts.grc_definitions`. Edit that, and not this.
id: polyfir_multipath
label: Polyfir Multipath
category: '[Polyfir]/Delay'
flags:
- python
parameters:
- id: standard
  label: Channel
  dtype: enum
  options:
  - list
  - EPA
  - EVA
  - ETU
  - TDL-A
  - TDL-B
  - TDL-C
  - TDL-D
  - TDL-E
  - HF-low-quiet
  - HF-low-moderate
  - HF-low-disturbed
  - HF-mid-quiet
  - HF-mid-moderate
  - HF-mid-disturbed
  - HF-mid-NVIS
  - HF-high-quiet
  - HF-high-moderate
  - HF-high-disturbed
  option_labels:
  - List of Paths
  - EPA
  - EVA
  - ETU
  - TDL-A
  - TDL-B
  - TDL-C
  - TDL-D
  - TDL-E
  - HF-low-quiet
  - HF-low-moderate
  - HF-low-disturbed
  - HF-mid-quiet
  - HF-mid-moderate
  - HF-mid-disturbed
  - HF-mid-NVIS
  - HF-high-quiet
  - HF-high-moderate
  - HF-high-disturbed
- id: paths
  label: Paths
  dtype: raw
  default: '[(0, 1), (2.5, 0.5)]'
  hide: "${ 'none' if standard == 'list' else 'all' }"
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: samp_rate
- id: doppler
  label: Doppler (Hz)
  dtype: real
  default: '0'
  hide: "${ 'none' if not standard == 'list' else 'all' }"
- id: delay_spread
  label: Delay Spread (s)
  dtype: real
  default: 100e-9
  hide: "${ 'none' if str(standard).startswith('TDL') else 'all' }"
- id: max_delay
  label: Max Delay (samples)
  dtype: real
  default: '1024'
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
- id: glide
  label: Glide Time (s)
  dtype: real
  default: '0.02'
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
- id: center_freq
  label: Carrier (Hz)
  dtype: real
  default: '0'
  category: Control
  hide: part
- id: profile
  label: Profile File
  dtype: file_open
  default: ''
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
  dtype: "${ polyfir._editor.check('variable_delay', locals()) }"
  default: ''
  hide: all
inputs:
- domain: stream
  dtype: complex
- domain: message
  id: dly
  optional: true
- domain: message
  id: spec
  optional: true
outputs:
- domain: stream
  dtype: complex
templates:
  imports: from gnuradio import polyfir
  make: |-
    polyfir.multipath_cc(polyfir.design.variable_delay(${bandwidth}, ${error_db}), polyfir.grc.paths('${standard}', ${paths}, ${samp_rate}, ${doppler}, ${delay_spread}), ${samp_rate}, **{'max_delay': ${max_delay}, 'seed': ${seed}, 'center_freq': ${center_freq}, 'profile': ${profile}, 'default_ramp': ${glide} * ${samp_rate}})
    % if buffers == 'stock':
    self.${id}.leave_buffers_alone()
    % endif
  callbacks:
  - self.${id}.redesign(polyfir.design.variable_delay, ${bandwidth}, ${error_db})
  - polyfir.try_to(self.${id}.set_default_ramp, ${glide} * ${samp_rate})
  - >-
    polyfir.try_to(lambda: self.${id}.set_paths(polyfir.grc.paths('${standard}', ${paths}, ${samp_rate},
    ${doppler}, ${delay_spread})))
  - polyfir.try_to(self.${id}.set_profile, ${profile})
documentation: |-
  A radio channel of up to 64 paths, each with its own delay, Doppler shift and fading. Choose a standard's, with a Doppler of 0 for its usual one, or list your own.

  A path is (delay, gain), with the delay in samples and a plain gain that may be complex; or a dict with any of delay, gain, rate, shift, doppler, k_factor and spectrum. A slider's name may stand for any number: the path then glides, with no click. The number of paths and the sample rate cannot change while it runs.

  The dly port, and dly tags, take such a dict with the key path, and perhaps ramp, and offset or time. A profile file has rows of a time, a path, a delay in seconds and perhaps a gain. It begins at its first row, unless rx_time tags give the time.
file_format: 1
