"""How many islands a Ray cluster has room for, and how long to wait for that room."""

import time

import ray

from hotroll.model.errors import InputError

PLACING_SECONDS = 45.0
"""For a CPU, while the cluster shows no sign of growing."""

SLOW_START_SECONDS = 900.0
"""For a node that the autoscaler is starting, or for a machine that is starting many actors."""


class Capacity:
    def __init__(self) -> None:
        self._autoscaled, _ = _autoscaler()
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

    def may_have_room(self, since: float) -> bool:
        """For an actor that has waited since then, on the monotonic clock."""
        now = time.monotonic()
        if self._autoscaled and now - self._asked_at > PLACING_SECONDS / 10 and now - since < SLOW_START_SECONDS:
            self._asked_at = now
            if _autoscaler()[1]:
                self._grew_at = now
        return now - max(since, self._grew_at) < PLACING_SECONDS


def _autoscaler() -> tuple[bool, bool]:
    """Whether the cluster has one, and whether it is starting nodes."""

    def ask() -> tuple[bool, bool]:
        from ray.autoscaler.v2.sdk import get_cluster_status

        status = get_cluster_status(ray.get_runtime_context().gcs_address)
        managed = any(node.instance_id for node in (*status.active_nodes, *status.idle_nodes))
        return managed, bool(status.pending_launches or status.pending_nodes)

    from_outside = ray.util.client.ray.is_connected()  # by a ray:// address
    return ray.get(ray.remote(num_cpus=0)(ask).remote()) if from_outside else ask()


def _free_cpus(total: int) -> int:
    """Ray takes a moment to count the CPUs of a run that has just ended as free."""
    deadline = time.monotonic() + 1.5
    while (free := int(ray.available_resources().get("CPU", 0))) < total and time.monotonic() < deadline:
        time.sleep(0.1)
    return free
