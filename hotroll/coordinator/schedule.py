"""How a run's effort, islands times generations, is spent: some plans cool apart, and then recombine."""

import math
from dataclasses import dataclass

from hotroll.islands import tuning
from hotroll.islands.engine import Engine
from hotroll.model.options import SearchOptions


@dataclass(frozen=True)
class Schedule:
    hot: float
    cold: float
    teams: int  # of islands; island i is in team i % teams
    population: int = 1  # of each team while it cools
    cooling: float = 1.0  # the share of the run before recombination
    intervals: tuple[int, int] = (tuning.USUAL_INTERVAL, tuning.USUAL_INTERVAL)  # of cooling and recombining epochs

    @property
    def room(self) -> int:
        """For a team's antibodies and its immigrants."""
        return max(2 * self.population, min(self.teams * self.population, tuning.MOST_DONORS))

    def temperature(self, progress: float) -> float:
        return self.hot * (self.cold / self.hot) ** min(progress / self.cooling, 1)

    def pressure(self, progress: float) -> float:
        """How steeply affinity falls with rank. Hot antibodies cannot be told apart; at last only the best counts."""
        if progress < self.cooling:
            return float(progress >= self.cooling / 2)
        first, last = tuning.PRESSURES
        return first + (last - first) * min(1, (progress - self.cooling) / max(1 - self.cooling, 1e-9))


def _message_costs(options: SearchOptions, load: int = 0) -> tuple[float, float, float]:
    """In generations: an epoch's messages, and the shortest and the longest epoch that they call for.

    `load` is the genes that each island is sent beyond its first antibody's.
    """
    messages = tuning.EPOCH_COST + tuning.ISLAND_COST * options.islands * (1 + load / tuning.MESSAGE_GENES)
    shortest, longest = (messages * (1 - wait) / wait for wait in tuning.WAITS)
    return messages, shortest, longest


def _largest_team(engine: Engine, options: SearchOptions, generations: int, parts: int) -> int:
    """Small parts soon stand still, so a plan that can be cut only a few times is better cut into fewer."""
    shortest = options.migration.interval or _message_costs(options)[1]
    busy = max(2, round(max(generations / tuning.FEWEST_CUTS, engine.bulk / tuning.PART_BULK) / shortest))
    return min(parts, options.islands, busy) if options.share else 1


def _interval(options: SearchOptions, generations: float, team: int = 1, load: int = 0) -> int:
    """For a phase of so many generations, in which `team` islands share a plan, as far as messages allow.

    Where none do, short epochs lose time to messages and long ones to stale news, and the root balances the two.
    """
    messages, shortest, longest = _message_costs(options, load)
    wanted = generations / (tuning.CUTS * team) if team > 1 else math.sqrt(messages * generations / tuning.STALENESS)
    suited = min(max(wanted, shortest), max(longest, tuning.USUAL_INTERVAL))
    return options.migration.interval or max(1, round(suited))


def schedule_for(engine: Engine, options: SearchOptions, generations: int, parts: int, has_start: bool) -> Schedule:
    """For so many generations on each island, and a plan that can be cut into so many parts."""
    islands = options.islands
    if options.algorithm != "islands":
        interval = options.migration.interval or tuning.USUAL_INTERVAL
        return Schedule(engine.hot, engine.cold, islands, intervals=(interval, interval))
    largest_team = _largest_team(engine, options, generations, parts)
    effort = max(1, generations) / max(1, engine.bulk)  # of one island
    plans = (engine.tuned.plans * effort * islands) ** tuning.PLANS_POWER
    if options.population:
        plans = options.population * islands if options.population > 1 else min(plans, islands)
    fewest = math.ceil(islands / largest_team)
    teams = min(max(round(plans), fewest), islands)
    if teams > islands / 2:  # teams of one beside teams of two would cool plans that hardly count
        teams = islands if teams > islands / math.sqrt(2) else max(islands // 2, fewest)
    population = options.population or min(max(1, round(plans / teams)), tuning.MOST_ANTIBODIES)
    meeting = population * (teams if options.migration.migrants else 1)
    cooling = max(meeting**-engine.tuned.grafting, 1 - engine.tuned.spent * parts / effort)
    cooling = min(max(cooling, tuning.LEAST_COOLING), tuning.MOST_COOLING)
    if meeting == 1 and not options.anneal_elite:  # with no graft, recombination would only anneal the elite
        cooling = 1
    # A start is worth keeping where there is too little time to find as good a plan again.
    heat = min(1, (1 + effort * islands / teams / tuning.AMPLE_EFFORT) / 2) if has_start else 1
    intervals = (
        _interval(options, generations * cooling, math.ceil(islands / teams), (population - 1) * engine.size),
        options.migration.interval or max(_interval(options, generations * (1 - cooling)), tuning.GRAFT_INTERVAL),
    )
    return Schedule(
        engine.cold * (engine.hot / engine.cold) ** heat, engine.cold, teams, population, cooling, intervals
    )
