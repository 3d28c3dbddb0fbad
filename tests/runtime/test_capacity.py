"""The waiting rules, against a scripted autoscaler and clock."""

from types import SimpleNamespace

import pytest

from hotroll.runtime.ray import capacity


@pytest.fixture
def cluster(monkeypatch):
    state = SimpleNamespace(now=1000.0, growing=True)
    monkeypatch.setattr(capacity, "_autoscaler", lambda: (True, state.growing))
    monkeypatch.setattr(capacity, "time", SimpleNamespace(monotonic=lambda: state.now))
    monkeypatch.setattr(capacity, "ray", SimpleNamespace(cluster_resources=dict, available_resources=dict))
    return state


def seconds_waited(cluster, grows_for):
    room, since = capacity.Capacity(), cluster.now
    while room.may_have_room(since):
        cluster.now += 1
        cluster.growing = cluster.now - since < grows_for
    return cluster.now - since


def test_an_autoscaled_cluster_may_be_asked_for_more_than_it_has(cluster):
    assert [capacity.Capacity().islands(wanted) for wanted in (64, 0)] == [64, 1]


def test_the_wait_lasts_while_nodes_are_starting_but_not_for_ever(cluster):
    assert seconds_waited(cluster, grows_for=300) == pytest.approx(300 + capacity.PLACING_SECONDS, abs=6)
    assert seconds_waited(cluster, grows_for=10**6) <= capacity.SLOW_START_SECONDS + capacity.PLACING_SECONDS
