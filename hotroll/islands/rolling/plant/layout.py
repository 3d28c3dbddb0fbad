"""The records and arrays for a plant's rules. Times are in working milliseconds: from the start, with stops out."""

from typing import Any, NamedTuple

from hotroll.islands.jit.records import record

HOUR = 3_600_000
HELD_FINE, HELD_EXCESS = 1 << 50, 1 << 36  # of a unit that breaks a hold: more than anything that it could gain
IN_WARM_UP, IN_BODY = 1, 2
BY_COUNT, BY_LENGTH, BY_SLAB = range(3)  # how a block's share of a total is found
NO_HOME, YARD_HOME = 0, -1  # in place of a unit's number

FACTS = record(
    "zones runs deadlines holds move_penalty timed roll_change typical_time "
    "unit_totals first_plan_total totals "  # the counts for `if_any` lie between the two kinds of total
    "lines first_number rigid "  # of the whole plan; `rigid` forbids shifting the units that the chain does not have
    "time_cost early late total_cost total_excess"  # what the plan now pays, and its excess, by rule
)
_PRICED = "hard soft rate cap mark "  # `cap` limits the miss, against overflow; `mark` is its bit in `unit.broken`
_PLACE = "from_m to_m first last sections "
ZONE = record(_PRICED + _PLACE)
RUN = record(_PRICED + "least most longest")
# Of a plan total, `outside` is in units that the chain does not have, and `next` is the sum under the drafts.
TOTAL = record(_PRICED + "least most typical source witness first last outside sum next")
DEADLINE = record(_PRICED + "flat")  # whether it costs the same however far it is missed
TRAIT = record(
    _PLACE + "zoned "  # what all its zones leave to a kind, if it has any
    "shares plan_shares end "  # where `shares` lists its unit totals, and then its plan totals
    "home locked pinned most_slabs"  # its unit in the start; a pinned kind keeps its place, and may close its unit
)
TIMES = record("duration ready due urgency offset owed")  # `offset` is from its unit's start; a block's head owes
DUE = record("worked wall pause")  # `pause` is the first one that does not begin before it
PAUSE = record("worked paused")  # when it begins, and how long all before it last
LINE = record(
    "slot head count "  # the chain's slot, or -1 and then the unit's slabs
    "begin duration cost early late "  # the duration includes the roll change after it
    "earliest latest shift"  # when it may begin at no change in cost; how far the drafts move it
)


class Plant(NamedTuple):
    facts: Any
    traits: Any  # by kind
    classes: Any  # by kind and entry, zones before runs: 0 if it is not selected, else a number for its `same`
    zones: Any
    runs: Any
    totals: Any
    shares: Any
    amounts: Any  # by slab and total
    pins: Any  # by slab: the position that it keeps
    deadlines: Any
    dues: Any  # by slab and deadline
    pauses: Any  # and a last one that never comes
    times: Any  # by slab
    lines: Any  # every slot of the whole plan, in the order of rolling
