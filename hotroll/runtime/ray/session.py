"""Makes this process the driver of a Ray: of a cluster, or of a private one that talks only to this machine.

Doing so disturbs the process, so hotroll does it only in a helper of its own; see `runtime/driver.py`.
"""

import contextlib
import logging
import os
import re
import secrets
import signal
import site
import sys
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hotroll.islands.cache import cache_root
from hotroll.model.errors import HotrollError, InputError
from hotroll.runtime.cores import usable_cores
from hotroll.runtime.ray import cleanup, internals
from hotroll.runtime.ray.address import knock

_LONGEST_TEMP_FOLDER = 24  # Ray's sockets lie below it, and their paths may have about 104 bytes


class NoRayError(HotrollError):
    """Ray cannot be imported or started on this machine."""


@dataclass(frozen=True)
class Session:
    private: bool  # started by hotroll on this machine, so nothing else competes for its CPUs
    address: str | None = None


_ours: Session | None = None


@contextlib.contextmanager
def ray_session(address: str | None = None, workers: int = 0) -> Iterator[Session]:
    """Join the Ray that is running in this process, else the cluster at `address` or RAY_ADDRESS, else start one.

    Only what is started here is stopped here. The address "local" asks for a private Ray in spite of RAY_ADDRESS.
    That has a CPU and a waiting process for each of `workers`, by default for each usable core.
    """
    global _ours
    if "ray" in sys.modules and sys.modules["ray"].is_initialized():
        yield _running(address)
        return
    address = address or os.environ.get("RAY_ADDRESS") or "local"
    with (
        _private_ray(workers or usable_cores()) if address == "local" else _cluster(address),
        internals.quiet_about_lost_workers(),
    ):
        _ours = Session(True) if address == "local" else Session(False, address)
        try:
            yield _ours
        finally:
            _ours = None


def _running(address: str | None) -> Session:
    import ray

    session = _ours or Session(private=False)
    if address not in (None, "auto", "local", session.address):
        current = session.address or ray.get_runtime_context().gcs_address
        if address != current:
            raise InputError(
                f"this process is already connected to Ray at {current}, so it cannot use {address}: "
                "leave the address out, or call ray.shutdown() first"
            )
    return session


@contextlib.contextmanager
def _private_ray(workers: int) -> Iterator[None]:
    parent = None if len(tempfile.gettempdir()) <= _LONGEST_TEMP_FOLDER or os.name != "posix" else "/tmp"
    with contextlib.ExitStack() as stack:
        try:
            home = Path(tempfile.mkdtemp(prefix="hotroll", dir=parent))
            stack.enter_context(cleanup.cleared_afterwards(str(home), internals.bundled_libraries()))
            with _environment(_private_environment(home, workers)):  # Ray's processes inherit it
                import ray

                if not internals.is_supported(ray.__version__):
                    raise NoRayError(f"it is version {ray.__version__}, and hotroll works with {internals.SUPPORTED}")
                stack.callback(internals.reload_authentication)
                stack.callback(ray.shutdown)
                # With no accelerators stated, Ray would look for them, and ask a cloud about any TPU.
                size = {"num_cpus": workers, "num_gpus": 0, "resources": {"TPU": 0}}
                with internals.starting_privately(), contextlib.chdir(home):  # Ray's workers import from this folder
                    _init("local", include_dashboard=False, _temp_dir=str(home), **size)
        except Exception as error:
            raise NoRayError(gist(error)) from error
        yield


def _private_environment(home: Path, workers: int) -> dict[str, str | None]:
    (home / "ray_bootstrap_config.yaml").write_text("{}")  # without it Ray asks cloud metadata addresses where it is
    (home / "token").write_text(secrets.token_hex(32))
    return {
        "HOME": str(home),
        "USERPROFILE": str(home),
        "HOTROLL_CACHE_DIR": str(cache_root()),
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        "PYTHONUSERBASE": site.getuserbase(),  # it would move with HOME
        "RAY_ADDRESS": None,
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": None,
        "RAY_AUTH_TOKEN_PATH": str(home / "token"),
        "RAY_ENABLE_K8S_TOKEN_AUTH": None,
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # binds to loopback
        "RAY_JOB_CONFIG_JSON_ENV_VAR": None,
        "RAY_REDIS_ADDRESS": None,
        "RAY_RUNTIME_ENV_HOOK": None,
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_enable_metrics_collection": "0",
        "RAY_preload_python_modules": "numba,hotroll.runtime.island_actor",  # while the driver gets ready
        "RAY_worker_maximum_startup_concurrency": str(workers),
        "SPT_NOENV": "1",  # else a process's new title overwrites the mark
        cleanup.MARK: str(home),
    }


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[None]:
    if address != "auto":
        knock(address)
    with contextlib.ExitStack() as stack:
        with _environment({}):  # importing and starting Ray change it
            try:
                import ray
            except Exception as error:
                raise NoRayError(gist(error)) from error
            stack.callback(ray.shutdown)
            try:
                with internals.joining():
                    _init(address)
            except Exception as error:
                raise InputError(_refusal(address, error)) from error
        yield


def _refusal(address: str, error: BaseException) -> str:
    """Why a cluster could not be joined, and the remedy."""
    cause: BaseException | None = error
    while cause:
        if "AuthenticationError" in repr(cause):  # earlier versions of Ray only quote it
            return (
                f"the Ray cluster at {address} did not accept this machine's token; run `ray get-auth-token` on its "
                "head, put the token in ~/.ray/auth_token or RAY_AUTH_TOKEN here and set RAY_AUTH_MODE=token, or, "
                "for a cluster without authentication, set RAY_AUTH_MODE=disabled"
            )
        if len(versions := re.findall(r"Ray: (\S+)\s+Python: (\S+)", str(cause))) == 2:
            return _mismatch(address, *versions[0], *versions[1])
        cause = cause.__cause__ or cause.__context__
    return (
        f"could not join a Ray cluster at {address} ({gist(error)}); run hotroll on one of its nodes with the "
        "address that `ray start --head` printed, through `ray job submit`, or with an address ray://HEAD:10001"
    )


def _mismatch(address: str, their_ray: str, their_python: str, our_ray: str, our_python: str) -> str:
    if not internals.is_supported(their_ray):
        remedy = f"hotroll works with Ray {internals.SUPPORTED}, so restart the cluster after this on every node"
        remedy += f': pip install "ray[default]=={our_ray}"'
    elif their_python != our_python:
        remedy = f"install hotroll under Python {their_python}, and then run there: pip install ray=={their_ray}"
    else:
        remedy = f"run: pip install ray=={their_ray}"
    return (
        f"the Ray cluster at {address} has Ray {their_ray} on Python {their_python}, and this machine has Ray "
        f"{our_ray} on Python {our_python}. They must be the same; {remedy}"
    )


def _init(address: str, **options: Any) -> None:
    """`ray.init`, quietly, and with the SIGTERM handler left as it was."""
    import ray

    internals.reload_authentication()
    handler = signal.getsignal(signal.SIGTERM)
    try:
        ray.init(address, logging_level=logging.ERROR, log_to_driver=False, **options)
    finally:
        if handler is not None:
            signal.signal(signal.SIGTERM, handler)


def gist(error: BaseException) -> str:
    """The first line of one of Ray's long messages."""
    return (str(error).strip() or type(error).__name__).splitlines()[0].rstrip(".:")


@contextlib.contextmanager
def _environment(changes: Mapping[str, str | None]) -> Iterator[None]:
    before = dict(os.environ)
    _set_environment(changes)
    try:
        yield
    finally:
        _set_environment(dict.fromkeys(os.environ.keys() - before.keys()) | before)


def _set_environment(values: Mapping[str, str | None]) -> None:
    for name, value in values.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
