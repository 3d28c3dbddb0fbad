"""Every private name of Ray's that hotroll uses, for what Ray has no setting for.

A name that has gone costs only what it was for. What keeps a private Ray off the network and behind its token is
set in its environment too, and only the versions that have been traced are started.
"""

import contextlib
import importlib
import importlib.util
import os
import re
import socket
import subprocess
import sys
from collections.abc import Collection, Iterator
from typing import Any

OLDEST, NEWEST = (2, 52), (2, 61)  # as in pyproject.toml; token authentication came with 2.52
SUPPORTED = "{}.{} to {}.{}".format(*OLDEST, *NEWEST)

_AGENTS = ("--dashboard_agent_command", "--runtime_env_agent_command")
_AGENTS_PORTS = ("metrics_agent_port", "metrics_export_port", "dashboard_agent_listen_port", "runtime_env_agent_port")
_NO_PORT = -1


def is_supported(version: str) -> bool:
    return OLDEST <= tuple(map(int, re.findall(r"\d+", version)[:2])) <= NEWEST


def bundled_libraries() -> str:
    """The folder of the psutil that comes with Ray, found without importing Ray."""
    spec = importlib.util.find_spec("ray")
    return os.path.join(os.path.dirname(spec.origin), "thirdparty_files") if spec and spec.origin else ""


def reload_authentication() -> None:
    """Ray keeps the first mode and token that it reads for the life of the process."""
    config, loader = _find("ray._raylet", "Config"), _find("ray._raylet", "AuthenticationTokenLoader")
    if config and loader:
        config.initialize("")
        loader.instance().reset_cache()


@contextlib.contextmanager
def starting_privately() -> Iterator[None]:
    """Leave out the processes that a private Ray has no use for. Each would take a second to import Ray."""
    with contextlib.ExitStack() as stack:
        for name in ("start_api_server", "start_monitor", "start_log_monitor"):
            stack.enter_context(_replaced("ray._private.node", f"Node.{name}", lambda *args, **options: None))
        for name in ("ENABLE_RAY_CLUSTER", "RAY_ENABLE_UV_RUN_RUNTIME_ENV"):  # read on import, which may be past
            stack.enter_context(_replaced("ray._private.ray_constants", name, False))
        stack.enter_context(_replaced("ray._private.node", "Node._get_unused_port", _free_port))
        stack.enter_context(_without_agents())
        yield


def _free_port(_node: Any, taken: Collection[int] | None = None) -> int:
    """Before 2.54, Ray tries ports on every interface, which can wake a firewall."""
    while True:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            if (port := probe.getsockname()[1]) not in (taken or ()):
                return port


def _without_agents() -> contextlib.AbstractContextManager[None]:
    """A node's agents serve the dashboard and runtime environments."""
    start = _find("ray._private.services", "start_ray_process")
    idle = subprocess.list2cmdline([sys.executable, "-I", "-S", os.path.join(os.path.dirname(__file__), "idle.py")])

    def start_with_stand_ins(command: list[str], *args: Any, **options: Any) -> Any:
        flags = dict(word.split("=", 1) for word in command if "=" in word)
        if {*_AGENTS, "--session_dir", "--node_id"} <= flags.keys():
            command = [f"{flag}={idle}" if (flag := word.partition("=")[0]) in _AGENTS else word for word in command]
            if announce := _find("ray._raylet", "persist_port"):  # in later versions, the node waits for their ports
                for name in _AGENTS_PORTS:
                    announce(flags["--session_dir"], flags["--node_id"], name, _NO_PORT)
        return start(command, *args, **options)

    return _replaced("ray._private.services", "start_ray_process", start_with_stand_ins)


@contextlib.contextmanager
def joining() -> Iterator[None]:
    """Fail early, and with an exception."""
    connect = _find("ray._private.worker", "connect")
    reach = _find("ray._private.node", "Node._init_gcs_client")
    await_address = _find("ray._private.node", "Node._wait_and_get_for_node_address")

    def reach_and_compare(node: Any) -> None:
        """Ray compares versions last, and what comes before can fail on their differences."""
        reach(node)
        if compare := getattr(node, "check_version_info", None):
            compare()

    def await_address_briefly(node: Any) -> Any:
        """Before 2.54, Ray waits a minute for a file that only its nodes have."""
        try:
            return await_address(node, timeout_s=2)
        except ValueError as error:
            raise OSError("this machine is not one of its nodes") from error

    def connect_from_a_node(node: Any, *args: Any, **options: Any) -> Any:
        """Elsewhere Ray would pick the head's socket as if it were on this machine, and abort the process."""
        if os.name == "posix" and not os.path.exists(getattr(node, "raylet_socket_name", os.curdir)):
            raise ConnectionError("this machine is not one of its nodes")
        return connect(node, *args, **options)

    with (
        _replaced("ray._private.ray_constants", "NUM_REDIS_GET_RETRIES", 1),
        _replaced("ray._private.node", "Node._init_gcs_client", reach_and_compare),
        _replaced("ray._private.node", "Node._wait_and_get_for_node_address", await_address_briefly),
        _replaced("ray._private.worker", "connect", connect_from_a_node),
    ):
        yield


def quiet_about_lost_workers() -> contextlib.AbstractContextManager[None]:
    """Ray would print them to standard output."""
    return _replaced("ray._private.worker", "_worker_logs_enabled", False)


def autoscaler_status() -> Any:
    """None where this Ray does not tell."""
    if not (status := _find("ray.autoscaler.v2.sdk", "get_cluster_status")):
        return None
    import ray

    return status(ray.get_runtime_context().gcs_address)


def is_client() -> bool:
    """Whether this process is connected from outside, by a ray:// address."""
    connected = _find("ray.util.client", "ray.is_connected")
    return bool(connected and connected())


def _find(module: str, path: str) -> Any:
    """None if it is not there."""
    try:
        found = importlib.import_module(module)
        for name in filter(None, path.split(".")):
            found = getattr(found, name)
    except (ImportError, AttributeError):
        return None
    return found


@contextlib.contextmanager
def _replaced(module: str, path: str, value: object) -> Iterator[None]:
    before = _find(module, path)
    if before is None:
        yield
        return
    parent, _, name = path.rpartition(".")
    owner = _find(module, parent)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, before)
