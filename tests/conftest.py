# SPDX-License-Identifier: GPL-3.0-or-later
import atexit
import os
import shutil
import signal
import tempfile

import pytest
from hypothesis import HealthCheck, settings

# The workers and their children share one home, so that no test touches the user's caches.
if "POLYFIR_TEST_HOME" not in os.environ:
    home = tempfile.mkdtemp(prefix="polyfir-tests-")
    atexit.register(shutil.rmtree, home, ignore_errors=True)
    os.environ.update(
        POLYFIR_TEST_HOME=home,
        HOME=home,
        XDG_CACHE_HOME=f"{home}/.cache",
        XDG_CONFIG_HOME=f"{home}/.config",
        MPLBACKEND="agg",
        OPENBLAS_NUM_THREADS="1",
        QT_QPA_PLATFORM="offscreen",
        GR_SATELLITES_SUBMIT_TLM="0",
    )

# A shell's background job ignores Ctrl-C, and so would the programs that tests send it to.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
    print_blob=True,
)
settings.load_profile("seeded")


@pytest.fixture
def polyfir(tmp_path, monkeypatch, capsys):
    """Runs a command line in a new folder, and returns all that it printed."""
    from gnuradio.polyfir._cli import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def run(line, status=0):
        found = main(line.split())
        printed = "".join(capsys.readouterr())
        assert status is None or found == status, printed
        return printed

    return run


def pytest_generate_tests(metafunc):
    if "every_target" in metafunc.fixturenames:
        from gnuradio.polyfir import kernel  # Only now that the environment is set.

        metafunc.parametrize("every_target", kernel.simd_targets(), indirect=True)


@pytest.fixture
def every_target(request, monkeypatch):
    monkeypatch.setenv("POLYFIR_SIMD", request.param)
