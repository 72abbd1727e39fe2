# All that ./run needs, from conda-forge: conda env create -f environment.yml
name: gr-polyfir
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gnuradio-core 3.10.*
  - gnuradio-grc
  - gnuradio-qtgui
  - gnuradio-uhd
  - gnuradio-zeromq
  # Later builds of Qwt make every Qt flowgraph abort, stock ones too.
  - qwt 6.3.0 *_0
  # To build.
  - pip
  - c-compiler
  - cxx-compiler
  - cmake >=3.24
  - ninja
  - pkg-config
  - libboost-devel
  - libhwy
  - nlohmann_json
  - pybind11
  - gmp
  # To design, and to read recordings.
  - cvxpy >=1.4
  - matplotlib-base >=3.6
  - pysoundfile
  - scipy
  - threadpoolctl
  # To test.
  - hypothesis
  - pytest >=8
  - pytest-timeout
  - pytest-xdist
