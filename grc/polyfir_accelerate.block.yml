# SPDX-License-Identifier: GPL-3.0-or-later
# Written by `./run python -m scripts.grc_definitions`. Edit that, and not this.
id: polyfir_accelerate
label: Polyfir Accelerate
category: '[Polyfir]'
flags:
- python
parameters:
- id: report
  label: Report
  dtype: enum
  options:
  - 'False'
  - 'True'
  option_labels:
  - 'No'
  - 'Yes'
- id: latency
  label: Latency (ms)
  dtype: real
  default: '0'
templates:
  imports: |-
    from gnuradio import polyfir
    if '__name__' in globals():  # Not in GRC's editor, which runs imports too.
        polyfir.accelerate(${report})
  make: "polyfir.accelerate(**{'latency_ms': ${latency} or None})"
documentation: |-
  Put this anywhere on the canvas, and the flowgraph's stock FIR filters, FFT filters, resamplers, filterbanks, de-emphasis and quadrature demodulators run on Polyfir's engine, with the same samples and tags. So do those inside WBFM Receive and other hierarchical blocks. Disable it to get the stock flowgraph back.

  Latency allows so many milliseconds more from a source to a sink. The whole flowgraph then works in batches, for far less CPU: try 20. With 0, nothing waits.

  With Report, the console lists each filter block as it is made, and whether it is ours; then the batches; and at the end, each block's share of the CPU.
file_format: 1
