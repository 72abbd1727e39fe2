# SPDX-License-Identifier: GPL-3.0-or-later
# Built only when asked for by name, since only this needs liquid-dsp and libsoxr.
pybind11_add_module(_race NO_EXTRAS EXCLUDE_FROM_ALL module.cc ours.cc peak.cc peers.cc
                    resampling_peers.cc)
target_link_libraries(_race PRIVATE polyfir-kernel gnuradio::gnuradio-filter
                                    gnuradio::gnuradio-fft liquid soxr)
set_target_properties(_race PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/site)
set_source_files_properties(peak.cc PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
