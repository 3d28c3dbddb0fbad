from dataclasses import replace
from decimal import Decimal

from hotroll.islands.encode import encode
from hotroll.model.holds import Holds
from hotroll.model.plan import Plan
from hotroll.model.problem import Rolled
from tests.model.pools import pool_of, slab

POOL = replace(pool_of([slab()] * 7, "units.count = 6"), rolled=Rolled(units=(("x",), ("y",))))
START = Plan({3: (1,), 4: (3, 0, 2), 6: (5, 4)})


def test_holds_are_given_by_slab_after_the_rolled_and_kept_units():
    encoded = encode(POOL, START, Holds(1, 2, frozenset({1, 2, 6}), frozenset({3, 6}), Decimal("0.5")))
    held = encoded.held
    assert (len(encoded.kept), encoded.count, encoded.start.sizes.tolist()) == (3, 3, [3, 0, 2])
    assert (encoded.members.tolist(), held.homes.tolist()) == ([0, 2, 3, 4, 5, 6], [4, 4, 4, 6, 6, -1])
    assert (held.pins.tolist(), held.locked.all()) == ([2, 0, 1, 2, 1, 0], True)
    assert (held.most_slabs[3:5].tolist(), held.move_penalty / encoded.scale) == ([2, 2], 0.5)


def test_plans_are_numbered_on_from_the_rolled_units():
    encoded = encode(POOL, START, Holds(1))
    assert (encoded.held, encoded.plan(encoded.start).units) == (None, {3: (1,), 4: (3, 0, 2), 5: (5, 4)})
