import os
import signal
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data() -> Path:
    """The folder of public benchmark data, which is not part of the project."""
    folder = os.environ.get("HOTROLL_DATA")
    if not folder:
        pytest.skip("HOTROLL_DATA is not set")
    if not Path(folder).is_dir():
        pytest.skip(f"HOTROLL_DATA names no folder: {folder}")
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_raises():
    """A test run that was started in the background inherits Ctrl-C as ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
