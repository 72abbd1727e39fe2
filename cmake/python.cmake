# SPDX-License-Identifier: GPL-3.0-or-later
# Finds Python and pybind11, and decides where the package goes.

if(POLYFIR_BLOCKS)
    # GNU Radio's configuration has set PYTHON_EXECUTABLE to the Python that it was built for.
    set(PYBIND11_PYTHON_VERSION 3)
    # Another release of pybind11, such as pip's, gives "unknown base type" at import.
    find_package(pybind11 CONFIG REQUIRED NO_CMAKE_PATH)
else()
    find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
    find_package(pybind11 CONFIG REQUIRED)
    set(PYTHON_EXECUTABLE ${Python_EXECUTABLE})
endif()

if(SKBUILD)
    set(POLYFIR_PACKAGE_DIR gnuradio/polyfir)
else()
    if(NOT GR_PYTHON_DIR)
        set(GR_PYTHON_DIR lib/python3/dist-packages)
    endif()
    set(POLYFIR_PACKAGE_DIR ${GR_PYTHON_DIR}/gnuradio/polyfir)
endif()
