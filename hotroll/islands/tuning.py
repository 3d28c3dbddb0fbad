"""Every constant that tunes the search, with its reason. Changing one changes the pinned plans.

Temperatures are in usual steps: the cost of going to a near neighbour. A `_ONE_IN` is a power of two.
"""

import math
from typing import NamedTuple


class Family(NamedTuple):
    """What is tuned apart for rolling and for routing, outside the kernels."""

    hot: float  # hotter only scrambles...
    cold: float  # ...and colder nothing moves
    rounds: int  # in a generation, so that both families' take about as long
    patience: int  # rounds for which a chain may break rules; one that stays longer comes back spoilt
    largest_part: int  # slabs or customers that stay in the processor's cache
    smallest_part: int  # units; fewer have too little to trade
    graft_units: int  # at most; larger grafts are hardly ever mended
    reheated_units: tuple[int, ...]  # one of these; a pool gains from many small groups, and routes need more company
    slice_blocks: int  # a group of so many blocks or customers needs a slice of cooling
    reheat: float  # how much of the way from cold to hot it is heated; beyond that it is lost
    plans: float  # a run cools (this × effort) ** PLANS_POWER of them: a pool's soon stop gaining, and routes do not
    grafting: float  # cooling takes plans ** -this of the run, since each more plan has grafts to give
    spent: float = math.inf  # recombination finds no more after so much of an island's effort for each part


ROLLING = Family(3.5, 0.2, 8, 60, 4000, 12, 7, (2, 3, 3, 4, 4, 5, 7), 18, reheat=1, plans=8, grafting=0.35, spent=1.35)
ROUTING = Family(1.3, 0.05, 64, 120, 2000, 8, 12, (6, 9, 14), 80, reheat=0.5, plans=1, grafting=0.24)

# Effort
ROUND = 100  # steps between changes of the temperature and of the fines
SLICES = 4  # a generation is cut this fine, so that islands finish a timed epoch together
GENERATION_SECONDS = 0.01  # a guess, until the machine's pace has been measured, and where the clock must have no say
SETTLING = 0.05  # the share of a run for which the schedule follows that pace; all plans are then still alike
COPY_RATE = 256  # genes of a new best plan that a step may copy, or a long descent would be spent on copying
COPY_CREDIT = 1000  # steps for which that allowance is saved up
SPOILT = 2.0  # a chain that comes back worse by so many times its thermal noise returns to its foothold

# The schedule. Effort is islands times generations, for each thing to arrange.
PLANS_POWER = 0.8  # below 1, so that more effort also cools each plan more slowly
WINDOWS_BULK = 5  # times as much is there to arrange where slabs have windows, which slow a chain down
MOST_ANTIBODIES = 32  # in a team: a small pool gains from many short coolings, but more would get too few grafts
MOST_DONORS = 8  # that a team makes room for, where its own are fewer
LEAST_COOLING, MOST_COOLING = 0.45, 0.88  # of a run; even a lone plan gains from being annealed afresh in places
AMPLE_EFFORT = 1.35  # with less, a start is not heated fully
PRESSURES = 1.0, 4.0  # as recombination begins and ends: at first any plan may turn out best
ELITE_FINES, MENDING_FINES = 4, 1000  # times the islands': the user gets the elite on stopping, so it must be feasible
ELITE_SHARE, ELITE_ISLANDS = 0.8, 4  # of an epoch that the coordinator anneals, with so many islands; less with fewer
HELPING = 0.3  # the chance that a recombining island spends an epoch on that too

# Epochs, in generations
EPOCH_COST, ISLAND_COST = 0.3, 0.06  # of an epoch's messages on Ray: in all, and for each island
MESSAGE_GENES = 5000  # each so many that an island is sent cost another ISLAND_COST
WAITS = 0.25, 0.05  # the share of time that messages may take in a short run, and in a long one
CUTS = 30  # of a shared plan for each island of a team; with fewer, the parts stand still between cuts
FEWEST_CUTS = 12  # shortest epochs that a run has room for, for each island of a team...
PART_BULK = 50  # ...unless each part has so much to arrange for each generation of an epoch
STALENESS = 1.5  # about so many epochs' work is lost in an unshared phase, as gains spread only between them
USUAL_INTERVAL = 10  # where nothing speaks for another
GRAFT_INTERVAL = 8  # at least, for a graft to be annealed to its end

# Selection and grafting
DONORS = 3  # sent to an island with its host
GRAFT_FINES = 3  # times those at the end of cooling, which are too low to mend a graft
SINGLE_CUTS = 8  # of units tried one by one, where all at once are no gain
NEAR_COPY = 0.1  # antibodies that differ in a smaller share of their steps count as one
GRAFT_CANDIDATES = 3  # looked at for each one that is annealed
GRAFT_SLICES = (4, 4, 4, 8, 16, 32)  # of annealing: most grafts mend quickly, and a few need heat
GRAFT_HEAT = 7  # doublings of that length after which a graft would start fully hot
GRAFT_RARITY = 0.7  # the power by which common kinds weigh less in matching units, since they are everywhere
GRAFT_NOISE = 0.3  # so that one seed unit grows into different groups
YARD_RUN = 16  # the yard is dealt to the parts in runs, so that like slabs stay together
SPARE_UNITS = 10  # one empty unit is kept ready for so many, where their number is free

# Reheating groups of units
REHEAT_POWER = 1.5  # a larger group needs more slices for each of its blocks...
LONGEST_REHEAT = 24  # ...and one that needs more than these, which fit an epoch, is heated less
LEAST_TROUBLE = 0.1  # usual steps, so that a place that costs nothing gets its turn
TIMED_CLOSENESS = 0.1  # on a clock, the next unit has time to trade even if it has no like slab

# Rolling
ROLLING_EXCHANGES = 25  # swaps and inversions in a step, which together cost about as much as its mutation
ROLLING_RAISE, ROLLING_LOWER = 0.07, 0.005  # of a fine in a round; a rule is then broken in one round of fourteen
ROLLING_BREADTH = 10  # neighbouring kinds whose units are searched for places
ROLLING_BLINK = 0.03  # the chance of overlooking a place, so that greed does not always repeat itself
BUILD_BREADTH = 64  # as ROLLING_BREADTH, for a first plan, where a bad place is not undone
BUILD_SLACK = 1.15  # units opened at first, over the fewest that can hold the slabs
BUILD_FINES, VARIED_FINES = 5, 50  # times the first fines; the paper's operators cannot mend a breach
PLACES_SCORED = 4  # in full, of those ranked by an estimate
REGROUP = 0.2  # the chance of a move of whole units in a step; few are accepted
COHESION = 1.4  # a change of kind is fined this many temperatures, or heat would scatter like slabs
GUIDING = 0.25  # temperatures by which a priced breach is fined for each point of its size...
GUIDED_SIZE = 64  # ...but so that no smaller one is fined as much as its price
SIDEWAYS = 0.2  # the share of moves at no cost that are tried; most only trade like slabs
CUT_BLOCK_ONE_IN = 8  # a segment ends inside a block seldom, since that adds a step...
CUT_GUEST_ONE_IN = 4  # ...but more often where it may leave a bridge behind
KEEP_DIRECTION_ONE_IN = 4  # what passes between warm-up and body is not inverted, as level widths allow
UNSCREENED_ONE_IN = 64  # a move in a unit is scored in spite of its estimate, which misses a shifted peak
TAILS, INSERTS, SWAPS = 2, 5, 7  # running totals, in 8 moves between units; the last swaps any two segments
LONGEST_BLOCKS, MOST_STRINGS = 6, 2  # in a mutation's string, and strings: larger ones are hardly ever accepted
SAME_UNIT_ONE_IN = 4  # a second string comes from a unit that gave one
PARTIAL = 0.3  # the chance of leaving part of a block behind, as a bridge
SPARING = 0.3  # the chance of placing only a few slabs where a block gains
SPARING_ONE = 0.6  # that those few are one, which is all that a bridge takes
SHUFFLED = 6  # of 8 mutations insert in random order; the others by width or length
ANYWHERE = 0.1  # the chance of mutating around any slab, so that the yard gets its turn
MENDING = 0.5  # the chance of mutating at a breach, until a chain has kept the rules once; at a priced one, while hot
SLOPING = 0.95  # the share of mutations that insert only where widths keep their slope; other places seldom win
TOURNAMENT, LONG_TOURNAMENT = 2, 40  # rivals of a place to mutate, of which the costliest is taken...
WORST_PLACE = 0.15  # ...the many with this chance, since ten steps may hold a third of a plan's cost
PRICED_TROUBLE = 5  # divides a priced breach in the cost of its place, since it may be there to stay
FREEDOM = 0.8  # at the start, a mutation is this hot for each point that its place costs
BREACH_FREEDOM = 0.05  # at a breach it is never less, however cold the chain
MIXING = 6  # noise in cutting a plan, over the number of parts: a few large parts do best mixed

# Rolling by a plant's rules and the clock
INSISTING = 0.1  # the chance that optional slabs are inserted though each alone would do better in the yard
DEALS = 8  # pairs of like slabs looked at in a step; most are turned down in a few instructions
SORTING, UNSORTING = 0.5, 0.01  # the chance of a trade that gains nothing, as it puts two in order of time or not
SHIFTS_GAIN = 0.1  # the chance of trying a move that pays only if the units that it shifts gain
TIME_GRADE = 10  # a miss of so many slabs' time is fined like a second breach
TIMED_SPARE_UNITS = 4  # as SPARE_UNITS, but spread through the plan, since a unit can open only where one is

# Routing
ROUTING_EXCHANGES = 5  # swaps and inversions in a step, beside one mutation
ROUTING_RAISE, ROUTING_LOWER = 0.03, 0.003  # of the fine in a round; a route is then overloaded in one round of eleven
COPIED_WHOLE = 32  # a ruined route with fewer stops offers all its places; a longer one its ends and its strings'
SAMPLED_NEIGHBOURS, SAMPLED_REACH = 2, 16  # of each loose customer, among its nearest, whose places are offered...
OVERLOAD_TOLERANCE = 1  # ...unless the lightest loose one would be fined more than so many usual steps there
SAMPLED_ANYWHERE = 4  # customers too, since a route with room may pass close by without a stop near
ROUTING_BLINK = 0.01  # the chance of overlooking the best place, as in rolling
EXCHANGE_REACH, THIRD_REACH = 24, 8  # neighbours that a move joins; farther ones are hardly ever accepted
LONGEST_STRING, USUAL_LOOSE = 7, 8  # customers; larger mutations cost more than they find
ONE_STRING = 0.08  # the chance of a mutation of one route, which is cheap
SPLIT_STRING, LONG_SPLIT = 0.6, 0.7  # that a string's middle stays, and that more than one customer does
AT_RANDOM, BY_DEMAND, FAR_FIRST, ORDERS = 4, 8, 10, 11  # running totals of their orders of insertion; then near first
WARMTH_REACH, WARMTH_RANGE = 10, 16  # neighbours that tell how sparse a place is, and the most that this counts
BARRED = 0.05  # the share of forbidden steps from which a chain may not get from one good plan to another
MELTS, MOLTEN = 0.4, 0.2  # then, the chance of melting some routes instead of a graft, at this much of a barrier
MELT_SIZE = 25  # customers for each slice of cooling from there
SAVINGS_REACH = 40  # neighbours that a first route may join
