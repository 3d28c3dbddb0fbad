import numpy as np

from hotroll.islands.antibody import Antibody
from hotroll.islands.selection import clones, difference, reselect

LABELS = np.arange(6)


def antibody(cost, *units):
    return Antibody.of(units).scored(cost, 0)


A, B, C = antibody(10, [0, 1, 2], [3, 4, 5]), antibody(20, [0, 2, 4], [1, 3, 5]), antibody(30, [0, 5, 2], [3, 4, 1])


def test_clones_follow_affinity():
    assert clones("abc", 11, pressure=1) == list("aaaaaabbbcc")
    assert clones("abc", 3, pressure=0) == list("abc")


def test_the_order_of_units_and_of_like_slabs_makes_no_difference():
    assert difference(A, antibody(10, [3, 4, 5], [0, 1, 2]), LABELS) == 0
    assert difference(A, antibody(10, [1, 0, 2], [3, 4, 5]), np.array([0, 0, 2, 3, 4, 5])) == 0
    assert difference(A, B, LABELS) == 1


def test_a_newcomer_takes_free_room_but_a_near_copy_is_kept_out():
    assert reselect([A, C], [B, A], LABELS, room=4) == ([A, B, C], [True, False])


def test_in_a_full_population_a_newcomer_must_beat_the_antibody_most_like_it():
    better, worse = antibody(15, [0, 2, 4], [1, 5, 3]), antibody(25, [0, 2, 4], [1, 5, 3])
    assert reselect([B, C], [worse], LABELS, room=2) == ([B, C], [False])
    assert reselect([B, C], [better], LABELS, room=2) == ([better, C], [True])
