"""The waiting rules, against a scripted autoscaler and clock."""

from types import SimpleNamespace

import pytest
from ray.autoscaler.v2.schema import ClusterStatus, LaunchRequest, NodeInfo

from hotroll.runtime.hosts import NoRoomError
from hotroll.runtime.ray import capacity, internals

NODE = NodeInfo("c7a.2xlarge", "worker", "i-1", "")


def status(**lists):
    return ClusterStatus(active_nodes=[NODE], stats=None, **lists)


def launch(state, at=None, details=None):
    return LaunchRequest("c7a.2xlarge", "worker", 1, LaunchRequest.Status(state), 0, at, details)


@pytest.fixture
def cluster(monkeypatch):
    state = SimpleNamespace(now=1000.0, status=status())
    monkeypatch.setattr(internals, "autoscaler_status", lambda: state.status)
    monkeypatch.setattr(capacity, "time", SimpleNamespace(monotonic=lambda: state.now))
    monkeypatch.setattr(capacity, "ray", SimpleNamespace(cluster_resources=dict, available_resources=dict))
    return state


def waited(cluster, script):
    """The seconds until the wait is given up, and why. `script` gives the autoscaler's lists after so many seconds."""
    room, since = capacity.Capacity(), cluster.now
    while True:
        cluster.status = status(**script(int(cluster.now - since)))
        try:
            room.check_wait("island 0", since)
        except NoRoomError as error:
            return cluster.now - since, str(error)
        cluster.now += 1


def test_an_autoscaled_cluster_may_be_asked_for_more_than_it_has(cluster):
    assert [capacity.Capacity().islands(wanted) for wanted in (64, 0)] == [64, 1]


def test_the_wait_lasts_while_nodes_are_starting_but_not_for_ever(cluster):
    seconds, _ = waited(cluster, lambda seconds: {"pending_nodes": [NODE] * (seconds < 300)})
    assert seconds == pytest.approx(300 + capacity.PLACING_SECONDS, abs=6)
    seconds, _ = waited(cluster, lambda _: {"pending_launches": [launch("PENDING")]})
    assert seconds == pytest.approx(capacity.SLOW_START_SECONDS + capacity.PLACING_SECONDS, abs=6)


def test_launches_that_keep_failing_are_reported_once_and_not_waited_for(cluster, caplog):
    def refused(seconds):
        failures = [
            launch("FAILED", at, "not authorized to perform ssm:GetParameters") for at in range(10, seconds, 10)
        ]
        return {"pending_launches": [launch("PENDING")], "failed_launches": failures}

    seconds, message = waited(cluster, refused)
    assert seconds == pytest.approx(10 + capacity.PLACING_SECONDS, abs=6)
    assert caplog.messages == [
        "the autoscaler could not launch a node 'worker': not authorized to perform ssm:GetParameters"
    ]
    assert caplog.messages[0] in message


def test_a_failure_from_before_the_run_is_not_blamed(cluster):
    cluster.status.failed_launches = old = [launch("FAILED", 1, "no spot capacity")]
    assert "busy with other jobs" in waited(cluster, lambda _: {"failed_launches": old})[1]
