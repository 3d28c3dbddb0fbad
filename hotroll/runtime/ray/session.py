"""A Ray to run on: the caller's own, a cluster, or a private one that talks only to this machine."""

import contextlib
import importlib
import logging
import os
import secrets
import signal
import site
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hotroll.islands.cache import cache_root
from hotroll.model.errors import HotrollError, InputError
from hotroll.runtime.cores import usable_cores
from hotroll.runtime.ray import cleanup
from hotroll.runtime.ray.address import knock

_LONGEST_TEMP_FOLDER = 24  # Ray's sockets lie below it, and their paths may have about 104 bytes


@dataclass
class Session:
    private: bool  # started by hotroll on this machine, so nothing else competes for its CPUs
    address: str | None = None
    guests: int = 0  # nested or concurrent uses, which must end before it does


_ours: Session | None = None
_changing = threading.Condition()


@contextlib.contextmanager
def ray_session(address: str | None = None) -> Iterator[Session]:
    """Join the Ray that is running in this process, else the cluster at `address` or RAY_ADDRESS, else start one.

    Only what is started here is stopped here. The address "local" asks for a private Ray in spite of RAY_ADDRESS.
    """
    with contextlib.ExitStack() as stack:
        with _changing:
            with _environment({}):  # importing Ray changes it
                import ray
            session = stack.enter_context(_joined(address) if ray.is_initialized() else _opened(address))
        yield session


@contextlib.contextmanager
def _joined(address: str | None) -> Iterator[Session]:
    import ray

    session = _ours or Session(private=False)
    if address not in (None, "auto", "local", session.address):
        current = session.address or ray.get_runtime_context().gcs_address
        if address != current:
            raise InputError(
                f"this process is already connected to Ray at {current}, so it cannot use {address}: "
                "leave the address out, or call ray.shutdown() first"
            )
    session.guests += 1
    try:
        yield session
    finally:
        with _changing:
            session.guests -= 1
            _changing.notify_all()


@contextlib.contextmanager
def _opened(address: str | None) -> Iterator[Session]:
    global _ours
    address = address or os.environ.get("RAY_ADDRESS") or "local"
    with contextlib.ExitStack() as stack:
        stack.enter_context(_patched("worker", "_worker_logs_enabled", False))  # Ray prints lost workers to stdout
        stack.enter_context(_private_ray() if address == "local" else _cluster(address))
        session = _ours = Session(True) if address == "local" else Session(False, address)
        try:
            yield session
        finally:
            with _changing:
                _changing.wait_for(lambda: not session.guests)
                _ours = None
                stack.close()


@contextlib.contextmanager
def _private_ray() -> Iterator[None]:
    import ray

    parent = None if len(tempfile.gettempdir()) <= _LONGEST_TEMP_FOLDER or os.name != "posix" else "/tmp"
    with contextlib.ExitStack() as stack:
        home = Path(tempfile.mkdtemp(prefix="hotroll", dir=parent))
        stack.enter_context(cleanup.cleared_afterwards(str(home)))
        stack.enter_context(_patched("ray_constants", "ENABLE_RAY_CLUSTER", False))  # binds to loopback
        stack.enter_context(_patched("ray_constants", "RAY_ENABLE_UV_RUN_RUNTIME_ENV", False))
        if os.name == "posix":
            stack.enter_context(_patched("services", "ConsolePopen", cleanup.Sheltered))
        stack.callback(_forget_token)
        stack.callback(ray.shutdown)
        try:
            with _environment(_private_environment(home)):  # Ray's processes inherit it; ours gets its own back
                _forget_token()
                _init("local", num_cpus=usable_cores(), num_gpus=0, include_dashboard=False, _temp_dir=str(home))
        except Exception as error:
            raise HotrollError(
                f"Ray could not start on this machine ({gist(error)}); `backend` threads runs without it"
            ) from error
        yield


def _private_environment(home: Path) -> dict[str, str | None]:
    (home / "ray_bootstrap_config.yaml").write_text("{}")  # without it Ray asks cloud metadata addresses where it is
    (home / "token").write_text(secrets.token_hex(32))
    return {
        "HOME": str(home),
        "USERPROFILE": str(home),
        "HOTROLL_CACHE_DIR": str(cache_root()),
        "PYTHONUSERBASE": site.getuserbase(),  # it would move with HOME
        "RAY_ADDRESS": None,
        "RAY_AUTH_TOKEN": None,
        "RAY_AUTH_TOKEN_PATH": str(home / "token"),
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_USAGE_STATS_ENABLED": "0",
        "SPT_NOENV": "1",  # else a process's new title overwrites the mark
        cleanup.MARK: str(home),
    }


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[None]:
    import ray

    if address != "auto":
        knock(address)
    try:
        try:
            with _patched("ray_constants", "NUM_REDIS_GET_RETRIES", 1), _only_from_a_node():
                _init(address)
        except ray.exceptions.AuthenticationError as error:
            raise InputError(
                f"the Ray cluster at {address} did not accept this machine's token; run `ray get-auth-token` on its "
                "head and put the token in ~/.ray/auth_token or RAY_AUTH_TOKEN here, or, for a cluster without "
                "authentication, set RAY_AUTH_MODE=disabled"
            ) from error
        except Exception as error:
            raise InputError(
                f"could not join a Ray cluster at {address} ({gist(error)}); run hotroll on one of its nodes with the "
                "address that `ray start --head` printed, through `ray job submit`, or with an address ray://HEAD:10001"
            ) from error
        yield
    finally:
        ray.shutdown()
        _forget_token()


def _only_from_a_node() -> contextlib.AbstractContextManager[None]:
    """Elsewhere Ray would pick the head's socket as if it were on this machine, and abort the process."""
    from ray._private.worker import connect

    def checked(node: Any, *args: Any, **options: Any) -> Any:
        if os.name == "posix" and not os.path.exists(node.raylet_socket_name):
            raise ConnectionError("this machine is not one of its nodes")
        return connect(node, *args, **options)

    return _patched("worker", "connect", checked)


def _init(address: str, **options: Any) -> None:
    """`ray.init`, quietly, and with the SIGTERM handler and the log level left as they were."""
    import ray

    handler, logger = signal.getsignal(signal.SIGTERM), logging.getLogger("ray")
    level = logger.level
    try:
        with contextlib.redirect_stdout(sys.stderr):
            ray.init(address, logging_level=logging.ERROR, log_to_driver=False, **options)
    except SystemExit as error:  # what Ray's handler makes of SIGTERM
        raise KeyboardInterrupt from error
    finally:
        logger.setLevel(level)
        if handler is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, handler)


def gist(error: BaseException) -> str:
    """The first line of one of Ray's long messages."""
    return (str(error).strip() or type(error).__name__).splitlines()[0].rstrip(".:")


def _forget_token() -> None:
    """Ray keeps the first token that it reads for the life of the process."""
    from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]

    AuthenticationTokenLoader.instance().reset_cache()


@contextlib.contextmanager
def _patched(module: str, name: str, value: object) -> Iterator[None]:
    """For what Ray has no setting for, or reads only on import, which the caller may have done already."""
    owner = importlib.import_module(f"ray._private.{module}")
    before = getattr(owner, name, None)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, before)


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
