"""How many islands a Ray cluster has room for, and how long to wait for that room."""

import logging
import time
from typing import NamedTuple

import ray

from hotroll.model.errors import InputError
from hotroll.runtime.hosts import NoRoomError
from hotroll.runtime.ray import internals

log = logging.getLogger(__name__)

PLACING_SECONDS = 45.0
"""For a CPU, while the cluster shows no sign of growing."""

SLOW_START_SECONDS = 900.0
"""For a node that the autoscaler is starting, or for a machine that is starting many actors."""


class Autoscaler(NamedTuple):
    present: bool = False
    launching: bool = False  # it has asked the provider for nodes
    booting: bool = False  # the provider has granted nodes, which have not joined yet
    failures: frozenset[tuple[int, str]] = frozenset()  # each failed launch's time and cause


class Capacity:
    def __init__(self) -> None:
        autoscaler = _autoscaler()
        self._autoscaled, self._seen = autoscaler.present, autoscaler.failures  # earlier ones are other jobs' news
        self._failure = ""
        self._asked_at = self._grew_at = 0.0

    def islands(self, wanted: int) -> int:
        """An autoscaler does not say how far it would go, so there the refusal comes only once it has stopped."""
        total = int(ray.cluster_resources().get("CPU", 0))
        if max(wanted, 1) > total and not self._autoscaled:
            raise InputError(
                f"islands is {wanted or 1} and each needs a CPU, but the Ray cluster has {total}: "
                "ask for fewer islands, or add nodes"
            )
        return wanted or max(1, _free_cpus(total))

    def check_wait(self, name: str, since: float) -> None:
        """Raise NoRoomError if an actor that has waited since then, on the monotonic clock, is waiting in vain."""
        now = time.monotonic()
        if now - since < SLOW_START_SECONDS:
            self.watch()
        if now - max(since, self._grew_at) < PLACING_SECONDS:
            return
        cause = self._failure or "the cluster is at its largest, busy with other jobs or has lost nodes"
        raise NoRoomError(
            f"Ray found no free CPU for {name} in {now - since:.0f} s: {cause} (see `ray status`); ask for fewer "
            "islands, or try again later"
        )

    def watch(self) -> None:
        """Now and then, see whether the cluster is growing, and warn of launches that failed."""
        now = time.monotonic()
        if not self._autoscaled or now - self._asked_at <= PLACING_SECONDS / 10:
            return
        self._asked_at, autoscaler = now, _autoscaler()
        if new := autoscaler.failures - self._seen:
            self._seen |= new
            if (failure := max(new)[1]) != self._failure:
                log.warning("%s", failure)
            self._failure = failure
        # An autoscaler asks again and again for what it was refused, and that is no sign of growth.
        if autoscaler.booting or (autoscaler.launching and not self._failure):
            self._grew_at = now


def _autoscaler() -> Autoscaler:
    if internals.is_client():
        return ray.get(ray.remote(num_cpus=0)(_ask_autoscaler).remote())
    return _ask_autoscaler()


def _ask_autoscaler() -> Autoscaler:
    if (status := internals.autoscaler_status()) is None:
        return Autoscaler()
    failures = frozenset(
        (
            launch.failed_ts_s or 0,
            f"the autoscaler could not launch a node {launch.ray_node_type_name!r}: {launch.details}",
        )
        for launch in status.failed_launches
    )
    present = any(node.instance_id for node in (*status.active_nodes, *status.idle_nodes))
    return Autoscaler(present, bool(status.pending_launches), bool(status.pending_nodes), failures)


def _free_cpus(total: int) -> int:
    """Ray takes a moment to count the CPUs of a run that has just ended as free."""
    deadline = time.monotonic() + 1.5
    while (free := int(ray.available_resources().get("CPU", 0))) < total and time.monotonic() < deadline:
        time.sleep(0.1)
    return free
