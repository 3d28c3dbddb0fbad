"""Every constant that tunes the search, with its reason. Changing one changes the pinned plans.

Temperatures are in usual steps: the cost of going to a near neighbour. A `_ONE_IN` is a power of two.
"""

# Effort
ROUND = 100  # steps between changes of the temperature and of the fines
SLICES = 4  # a generation is cut this fine, so that islands finish a timed epoch together
GENERATION_SECONDS = 0.01  # about how long a generation takes; it turns time limits into effort
COPY_RATE = 256  # genes of a new best plan that a step may copy, or a long descent would be spent on copying
COPY_CREDIT = 1000  # steps for which that allowance is saved up

# The schedule. Effort is generations for each thing to arrange.
SHARE_BELOW = 1.35  # with less effort one chain is far from done, and the islands had better work on it together
EFFORT_OF_ONE = 0.45  # a population of P takes P squared times this
MOST_ANTIBODIES = 8  # more would get too few grafts each
COOLING_SHARES = ((1500, 3000), (0.7, 0.5))  # of the run, by size: in a large plan grafts have more places to improve
HUGE_PARTS = 4  # a plan of more parts than this is too large to keep a population of
ELITE_FINES, MENDING_FINES = 4, 1000  # times the islands': the user gets the elite on stopping, so it must be feasible

# Selection and grafting
NEAR_COPY = 0.1  # antibodies that differ in a smaller share of their steps count as one
GRAFT_CANDIDATES = 2  # looked at for each one that is annealed
GRAFT_UNITS = 10  # at most; a larger graft is little else than its donor
GRAFT_SLICES = (4, 4, 8, 8, 16, 40)  # of annealing: most grafts mend quickly, and a few need heat
GRAFT_HEAT = 7  # doublings of that length after which a graft would start fully hot
GRAFT_RARITY = 0.7  # the power by which common kinds weigh less in matching units, since they are everywhere
GRAFT_NOISE = 0.3  # so that one seed unit grows into different groups
YARD_RUN = 16  # the yard is dealt to the parts in runs, so that like slabs stay together
SPARE_UNITS = 10  # one empty unit is kept ready for so many, where their number is free

# Rolling
ROLLING_HOT, ROLLING_COLD = 3.0, 0.18  # hotter only scrambles, and colder nothing moves
ROLLING_ROUNDS = 8  # in a generation, to take about as long as a routing one
ROLLING_LARGEST_PART = 4000  # slabs that stay in the processor's cache
ROLLING_SMALLEST_PART = 8  # units; fewer have too little to trade
ROLLING_EXCHANGES = 30  # swaps and inversions in a step, which together cost about as much as its mutation
ROLLING_RAISE, ROLLING_LOWER = 0.07, 0.005  # of a fine in a round; a rule is then broken in one round of fourteen
ROLLING_BREADTH = 10  # neighbouring kinds whose units are searched for places
ROLLING_BLINK = 0.03  # the chance of overlooking a place, so that greed does not always repeat itself
BUILD_BREADTH = 64  # as ROLLING_BREADTH, for a first plan, where a bad place is not undone
BUILD_SLACK = 1.15  # units opened at first, over the fewest that can hold the slabs
BUILD_FINES, VARIED_FINES = 5, 50  # times the first fines; the paper's operators cannot mend a breach
PLACES_SCORED = 4  # in full, of those ranked by an estimate
REGROUP = 0.2  # the chance of a move of whole units in a step; few are accepted
COHESION = 0.8  # a change of kind is fined this many temperatures, or heat would scatter like slabs
SIDEWAYS = 0.2  # the share of moves at no cost that are tried; most only trade like slabs
CUT_BLOCK_ONE_IN = 8  # a segment ends inside a block seldom, since that adds a step...
CUT_GUEST_ONE_IN = 4  # ...but more often where it may leave a bridge behind
KEEP_DIRECTION_ONE_IN = 4  # what passes between warm-up and body is not inverted, as level widths allow
UNSCREENED_ONE_IN = 64  # a move in a unit is scored in spite of its estimate, which misses a shifted peak
TAILS, INSERTS, SWAPS = 2, 5, 7  # running totals, in 8 moves between units; the last swaps any two segments
LONGEST_BLOCKS, MOST_STRINGS = 5, 3  # in a mutation's string, and strings: larger ones are hardly ever accepted
SAME_UNIT_ONE_IN = 4  # a second string comes from a unit that gave one
PARTIAL = 0.3  # the chance of leaving part of a block behind, as a bridge
SPARING = 0.3  # the chance of placing only a few slabs where a block gains
SPARING_ONE = 0.6  # that those few are one, which is all that a bridge takes
SHUFFLED = 6  # of 8 mutations insert in random order; the others by width or length
ANYWHERE = 0.1  # the chance of mutating around any slab, so that the yard gets its turn
MENDING = 0.5  # the chance of mutating at a breach, until a chain has kept the rules once
FREEDOM = 0.7  # at the start, a mutation is this hot for each point that its place costs
BREACH_FREEDOM = 0.05  # at a breach it is never less, however cold the chain
MIXING = 6  # noise in cutting a plan, over the number of parts: a few large parts do best mixed

# Routing
ROUTING_HOT, ROUTING_COLD = 1.1, 0.05  # as for rolling
ROUTING_ROUNDS = 52  # in a generation
ROUTING_LARGEST_PART = 900  # customers whose table of costs stays in the processor's cache
ROUTING_SMALLEST_PART = 4  # routes
ROUTING_EXCHANGES = 5  # swaps and inversions in a step, beside one mutation
ROUTING_RAISE, ROUTING_LOWER = 0.03, 0.003  # of the fine in a round; a route is then overloaded in one round of eleven
ROUTING_BREADTH = 10  # neighbours whose routes are searched for places...
EVERYWHERE = 0.1  # ...but for this chance, since a route may pass close by without a stop near
ROUTING_BLINK = 100  # one place in so many is overlooked, as in rolling
EXCHANGE_REACH, THIRD_REACH = 24, 8  # neighbours that a move joins; farther ones are hardly ever accepted
LONGEST_STRING, USUAL_LOOSE = 10, 10  # customers, as Christiaens and Vanden Berghe found best
ONE_STRING = 0.2  # the chance of a mutation of one route, which is cheap
SPLIT_STRING, LONG_SPLIT = 0.6, 0.7  # that a string's middle stays, and that more than one customer does
AT_RANDOM, BY_DEMAND, FAR_FIRST, ORDERS = 4, 8, 10, 11  # running totals of their orders of insertion; then near first
SAVINGS_REACH = 40  # neighbours that a first route may join
