import gc
import os
import shutil
import signal
from pathlib import Path

import pytest

from hotroll.islands import cache

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync", "--no-pings"]
QUIET += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]

gc.set_threshold(100_000)  # the libraries and the collected tests are millions of objects that last


@pytest.fixture(scope="session")
def data() -> Path:
    """The folder of public benchmark data, which is not part of the project."""
    folder = os.environ.get("HOTROLL_DATA")
    if not folder:
        pytest.skip("HOTROLL_DATA is not set")
    if not Path(folder).is_dir():
        pytest.skip(f"HOTROLL_DATA names no folder: {folder}")
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def _needed_data(request):
    """Not everyone has every folder or file, so a test names those that it reads: `@pytest.mark.needs("rolling")`."""
    for mark in request.node.iter_markers("needs"):
        if absent := [name for name in mark.args if not (request.getfixturevalue("data") / name).exists()]:
            pytest.skip(f"HOTROLL_DATA has no {', '.join(absent)}")


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_raises():
    """A test run that was started in the background inherits Ctrl-C as ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="session", autouse=True)
def _kernels_are_verified_once():
    """Each engine would read the whole cache for its checksums. Tests that damage a cache use one of their own."""
    shared, is_ready, verified = cache.kernel_folder(), cache._is_ready, set()

    def remembered(kernels):
        if cache.kernel_folder() != shared:
            return is_ready(kernels)
        if kernels not in verified and is_ready(kernels):
            verified.add(kernels)
        return kernels in verified

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cache, "_is_ready", remembered)
        yield


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("no Chromium on PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)
