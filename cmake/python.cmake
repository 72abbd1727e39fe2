# SPDX-License-Identifier: GPL-3.0-or-later
# Finds Python and pybind11, and decides where the package goes.

if(POLYFIR_BLOCKS)
    # GNU Radio's configuration has set PYTHON_EXECUTABLE to the Python that it was built for.
    set(PYBIND11_PYTHON_VERSION 3)
    set(PYBIND11_FINDPYTHON OFF)
    # Another release of pybind11, such as pip's, gives "unknown base type" at import.
    find_package(pybind11 CONFIG REQUIRED NO_CMAKE_PATH HINTS ${Gnuradio_DIR}/../../..)
    # So do other tags for the compiler. conda-forge's GNU Radio blanks them, and no other does.
    file(STRINGS ${Gnuradio_DIR}/GrPybind.cmake blanks_tags REGEX "PYBIND11_BUILD_ABI=\"\"")
    if(blanks_tags)
        set(POLYFIR_PYBIND_TAGS PYBIND11_COMPILER_TYPE="" PYBIND11_BUILD_ABI="")
    endif()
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
    file(TO_CMAKE_PATH "${GR_PYTHON_DIR}/gnuradio/polyfir" POLYFIR_PACKAGE_DIR)
endif()
