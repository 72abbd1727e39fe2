# SPDX-License-Identifier: GPL-3.0-or-later
"""What pip installs, for ./run (which names a list) and for a wheel's metadata.

Left to itself, pip brings a NumPy that breaks GNU Radio's bindings. Where there is a GNU Radio,
every list therefore holds NumPy at the version that it has, and pip fits the rest around it.
Where there is none, the blocks are not built. POLYFIR_BLOCKS=ON or OFF decides that outright.
"""

import os
import subprocess
import sys
from contextlib import suppress

LISTS = {
    "runtime": [
        "cvxpy>=1.4",
        "matplotlib>=3.6",
        "scipy>=1.8",
        "soundfile>=0.10",
        "threadpoolctl>=3",
    ],
    "test": ["hypothesis>=6.100", "pytest>=8", "pytest-timeout>=2.2", "pytest-xdist>=3.5"],
    # The standard's own validator. conda-forge lacks it, and the tests do without.
    "validators": ["sigmf>=1.2.2"],
    "docs": ["furo", "myst-parser", "sphinx"],
    "wheel": ["auditwheel", "build", "patchelf"],
    "bench": ['ipp; platform_machine == "x86_64" and sys_platform == "linux"'],
    "lint": ["mypy==1.14.1", "ruff==0.14.0", "types-PyYAML"],
}

PROBE = """
import gnuradio.gr, numpy
print(f"numpy=={numpy.__version__}")
try:
    import scipy
    print(f"scipy=={scipy.__version__}")
except ImportError:
    pass
"""


def held() -> list[str]:
    """The versions that GNU Radio needs; none if the blocks are not to be built."""
    wish = os.environ.get("POLYFIR_BLOCKS", "").upper()
    for python in {"ON": [sys.executable, "/usr/bin/python3"], "OFF": []}.get(
        wish, [sys.executable]
    ):
        # First without PYTHONPATH, through which pip hides the environment from a build.
        for flags in (["-I"], []):
            with suppress(OSError, subprocess.CalledProcessError):
                command = [python, *flags, "-c", PROBE]
                return subprocess.check_output(
                    command, text=True, stderr=subprocess.DEVNULL
                ).split()
    if wish == "ON":
        raise SystemExit(
            "the blocks need a Python that can import gnuradio.gr; see docs/installation.md"
        )
    return []


def dynamic_metadata(field: str, settings: object = None, project: object = None) -> list[str]:
    """scikit-build-core calls this for the field `dependencies`."""
    return (held() or ["numpy>=1.22"]) + LISTS["runtime"]


def get_requires_for_dynamic_metadata(settings: object = None) -> list[str]:
    """The blocks must be built with GNU Radio's own pybind11, and the kernels alone need not."""
    return [] if held() else ["pybind11>=2.12"]


if __name__ == "__main__":
    if sys.argv[1] == "--blocks":
        print("ON" if held() else "OFF")
    else:
        print("\n".join(held() + LISTS[sys.argv[1]]))
