"""The coordinator: holds the global elite, anneals it, and decides what each island does next.

Islands work in teams, each with a sub-population. While a team cools, its islands share its plan, each searching a
different part in every epoch. Then teams migrate their antibodies, and islands look for grafts that improve them,
or help the coordinator to anneal the elite.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hotroll.coordinator.migration import migrants
from hotroll.coordinator.schedule import Schedule, schedule_for
from hotroll.coordinator.state import SearchState, Tally, Team
from hotroll.islands import tuning
from hotroll.islands.antibody import Antibody, joined
from hotroll.islands.encode import Encoded
from hotroll.islands.engine import Engine
from hotroll.islands.messages import Budget, EpochResult, EpochTask, Migrant, moments
from hotroll.islands.parts import Part, PartChain, divide, most_parts, with_spare_units
from hotroll.islands.patches import Patch, compatible, gains, patched
from hotroll.islands.recombination import recombine
from hotroll.islands.selection import affinities, reselect
from hotroll.model.options import SearchOptions
from hotroll.model.outcome import COORDINATOR, MigrationRow
from hotroll.model.plan import Plan

_PLANNING, _REFINING = 1 << 32, 1 << 33  # random streams that no island has


class Standing(NamedTuple):
    island: int
    objective: float
    feasible: bool
    steps: int


class Coordinator:
    def __init__(
        self, encoded: Encoded, options: SearchOptions, engine: Engine, snapshot: dict[str, np.ndarray] | None = None
    ) -> None:
        self._encoded, self._options, self._engine = encoded, options, engine
        self._splits = encoded.count is None and options.algorithm == "islands"
        if snapshot is None:
            first = engine.build(encoded.start, options.seed)
            if self._splits:
                first = self._with_spare_units(engine.split(first))
            tallies = [Tally(encoded.objective(first), first.excess) for _ in range(options.islands)]
            teams, parts = [Team(engine.first_fines)], most_parts(engine, first)
            self.state = SearchState(first, teams, tallies, parts, unsent=encoded.start is not None)
        else:
            genes = np.arange(len(encoded.members) - engine.size, len(encoded.members))
            self.state = SearchState.from_arrays(snapshot, genes, engine.first_fines)
        # Of the open epoch:
        self._budget = Budget(1, None, 0, 0, 1)
        self._tasks: dict[int, EpochTask] = {}
        self._parts: dict[int, list[Part]] = {}  # by team
        self._rows: list[MigrationRow] = []
        self._refined: list[Patch] = []  # of the elite

    def plan(self) -> Plan:
        return self._encoded.plan(self.state.elite)

    def standings(self) -> list[Standing]:
        state, encoded = self.state, self._encoded
        rows = [(COORDINATOR, Tally(encoded.objective(state.elite), state.elite.excess, state.steps))]
        rows += enumerate(state.tallies)
        return [Standing(i, t.objective, encoded.kept_feasible and not t.excess, t.steps) for i, t in rows]

    def interval(self, progress: float, generations: int) -> int:
        """The next epoch's generations, this far into a run whose rounds have about so many."""
        return self._schedule(progress, generations).intervals[self.state.cooled]

    def tasks(self, budget: Budget, islands: Sequence[int]) -> list[EpochTask]:
        """Open an epoch for these islands."""
        state, schedule = self.state, self._schedule(budget.start, budget.total_generations)
        start, end, random = budget.start - state.round, budget.end - state.round, self._random(_PLANNING)
        recombining, paper = bool(state.cooled) and schedule.cooling < 1, self._options.algorithm != "islands"
        state.cooled = state.cooled or paper or end >= schedule.cooling - 1e-9
        arrivals = self._migrants(random) if recombining or paper else {}
        if recombining:
            self._admit(arrivals, schedule.room)
        common = EpochTask(
            island=0,
            epoch=state.epoch,
            budget=budget,
            population=(),
            fines=self._engine.first_fines,
            survivors=schedule.population,
            pressure=schedule.pressure(start),
            last=bool(state.cooled),
            recombining=recombining,
            temperatures=(schedule.temperature(start), schedule.temperature(end)),
        )
        self._budget, self._tasks = budget, {}
        for number, team in enumerate(state.teams):
            members = sorted(island for island in islands if island % schedule.teams == number)
            population = tuple(map(self._with_spare_units, team.population or [state.elite]))
            shared = not recombining and number + schedule.teams < self._options.islands
            if shared and members:
                self._parts[number] = self._cut(population[0], len(members), random)
            for place, island in enumerate(members):
                task = replace(common, island=island, population=population, fines=team.fines)
                if recombining:
                    helps = self._options.anneal_elite and random.random() < tuning.HELPING
                    chosen = (state.elite,) if helps else _host_and_donors(population, common.pressure, random)
                    task = replace(task, population=chosen, fines=team.fines * tuning.GRAFT_FINES)
                elif shared:
                    slots, part = self._parts[number][place % len(self._parts[number])]
                    within = (population[0], len(self._parts[number])) if self._engine.coupled else None
                    task = replace(task, population=(part,), slots=slots, within=within)
                self._tasks[island] = replace(task, immigrants=tuple(arrivals.get(island, ()))) if paper else task
        return [self._tasks[island] for island in islands]

    def refine(self) -> None:
        """Anneal the elite while the islands run, for the longer the more of them there are to spare a core."""
        state, engine, budget = self.state, self._engine, self._budget
        if not self._options.anneal_elite or self._options.algorithm != "islands":
            return
        fines, random = np.max([team.fines for team in state.teams], axis=0), self._random(_REFINING)
        if any(task.recombining for task in self._tasks.values()) and not state.elite.excess:
            share = tuning.ELITE_SHARE * min(1, self._options.islands / tuning.ELITE_ISLANDS)
            clock = moments(budget, tuning.SLICES * share, time.perf_counter(), share)
            better, slices = recombine(engine, state.elite, (), clock, fines * tuning.GRAFT_FINES, random)
        else:
            fines *= tuning.MENDING_FINES if state.elite.excess else tuning.ELITE_FINES
            part = PartChain(engine, state.elite, None, fines, random)
            part.chain.anneal(engine.tuned.rounds // tuning.SLICES, engine.cold)
            better, slices = part.results()[1], 1
        state.steps += slices * (engine.tuned.rounds // tuning.SLICES) * tuning.ROUND
        self._refined = gains(engine, state.elite, better, better.slots)

    def absorb(self, results: Sequence[EpochResult]) -> list[MigrationRow]:
        """Close the epoch with the results that have come in. Of a late one, only the steps count."""
        state, elite = self.state, self.state.elite
        for result in results:
            state.tallies[result.island].steps += result.steps
        timely = sorted(
            (r for r in results if r.epoch == state.epoch and r.island in self._tasks), key=lambda r: r.island
        )
        state.generations += math.ceil(max((r.generations for r in timely), default=self._budget.generations or 1))
        by_team: dict[int, list[EpochResult]] = {}
        for result in timely:
            by_team.setdefault(result.island % len(state.teams), []).append(result)
        if any(task.recombining for task in self._tasks.values()):
            self._absorb_patches(by_team)
        else:
            for number, own in by_team.items():
                state.teams[number].fines = np.median([each.fines for each in own], axis=0) if own[1:] else own[0].fines
                (self._absorb_parts if number in self._parts else self._absorb_population)(number, own)
        self._offer(patched(self._engine, elite, self._refined))
        state.epoch += 1
        rows, self._tasks, self._parts, self._rows, self._refined = self._rows, {}, {}, [], []
        return rows

    def _schedule(self, progress: float, generations: int) -> Schedule:
        """It follows the machine's pace while all plans are still alike. Each round starts again from the elite."""
        state = self.state
        if int(progress) > state.round:
            state.round, state.cooled, state.teams = int(progress), False, [Team(team.fines) for team in state.teams]
        if progress < tuning.SETTLING or not state.horizon:
            state.horizon = generations
        schedule = schedule_for(
            self._engine, self._options, state.horizon, state.parts, self._encoded.start is not None
        )
        if schedule.teams != len(state.teams):
            state.teams = [replace(state.teams[i % len(state.teams)]) for i in range(schedule.teams)]
        return schedule

    def _random(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self._options.seed, stream, self.state.epoch])

    def _with_spare_units(self, antibody: Antibody) -> Antibody:
        engine = self._engine
        return with_spare_units(antibody, engine.divisible, engine.timed) if self._encoded.count is None else antibody

    def _offer(self, antibody: Antibody, finders: Sequence[EpochResult] = ()) -> None:
        state, objective = self.state, self._encoded.objective(antibody)
        for tally in (state.tallies[result.island] for result in finders):
            tally.excess, tally.objective = min((tally.excess, tally.objective), (antibody.excess, objective))
        if antibody.rank < state.elite.rank:
            if self._splits and (antibody.excess or self._budget.end >= state.round + 1 - 1e-9):
                antibody = self._engine.split(antibody)  # this may be the plan that the user gets
            state.elite, state.improved_at = self._with_spare_units(antibody), state.generations

    def _record(self, source: int, target: int, antibody: Antibody, accepted: bool) -> None:
        self._rows.append(MigrationRow(self.state.epoch, source, target, self._encoded.objective(antibody), accepted))

    def _cut(self, antibody: Antibody, islands: int, random: np.random.Generator) -> list[Part]:
        return divide(self._engine, antibody, islands if self._engine.divisible else 1, random)

    def _migrants(self, random: np.random.Generator) -> dict[int, list[Migrant]]:
        state, migration = self.state, self._options.migration
        ranked = sorted(range(len(state.teams)), key=lambda i: (state.tallies[i].excess, state.tallies[i].objective))
        if self._options.algorithm == "islands":
            # Teams send their antibodies in turn, as donors. The elite goes to all at once, so that grafts add up.
            first, key = state.epoch * migration.migrants, state.elite.key
            lacking = [i for i, team in enumerate(state.teams) if all(each.key != key for each in team.population)]
        else:
            first, lacking = 0, ranked[-1:] * state.unsent
        arrivals, state.unsent = migrants(state.teams, ranked, migration, first, random), False
        for number in lacking if migration.migrants else ():
            arrivals.setdefault(number, []).append(Migrant(COORDINATOR, state.elite))
        return {team: [Migrant(s, self._with_spare_units(a)) for s, a in own] for team, own in arrivals.items()}

    def _admit(self, arrivals: dict[int, list[Migrant]], room: int) -> None:
        for number, immigrants in arrivals.items():
            accepted = self._reselect(number, [migrant.antibody for migrant in immigrants], room)
            for (source, antibody), taken in zip(immigrants, accepted, strict=True):
                self._record(source, number, antibody, taken)

    def _reselect(self, number: int, newcomers: list[Antibody], room: int = 0) -> list[bool]:
        team = self.state.teams[number]
        population = team.population or (self.state.elite,)
        members, accepted = reselect(population, newcomers, self._engine.labels, room or len(population))
        team.population = tuple(members)
        return accepted

    def _absorb_population(self, number: int, results: list[EpochResult]) -> None:
        (result,) = results
        self.state.teams[number].population = result.population
        self._offer(result.best, results)
        for (source, antibody), accepted in zip(self._tasks[result.island].immigrants, result.accepted, strict=True):
            self._record(source, result.island, antibody, accepted)

    def _absorb_parts(self, number: int, results: list[EpochResult]) -> None:
        """Each part comes back as its best island left it, or unchanged if none reported."""
        current, best, winners = [], [], []
        for slots, part in self._parts[number]:
            rivals = [result for result in results if self._tasks[result.island].slots is slots]
            if winner := min(rivals, key=lambda result: result.best.rank, default=None):
                winners.append(winner)
            else:
                part = self._engine.score(part, slots)
            current.append((slots, winner.population[0] if winner else part))
            best.append((slots, winner.best if winner else part))
        shared, found = joined(current), joined(best)
        if self._engine.coupled:
            shared, found = (self._engine.score(plan, plan.slots) for plan in (shared, found))
        self.state.teams[number].population = (shared,)
        self._offer(found, results)
        for result in results:
            self._record(result.island, COORDINATOR, shared, result in winners)

    def _absorb_patches(self, by_team: dict[int, list[EpochResult]]) -> None:
        """Patches to one host add up, whichever teams found them, and the child is a newcomer to each of those."""
        hosts: dict[object, list[EpochResult]] = {}
        for result in (result for own in by_team.values() for result in own):
            hosts.setdefault(self._tasks[result.island].population[0].key, []).append(result)
        elite = self.state.elite
        for key, results in hosts.items():
            patches = [patch for result in results for patch in result.patches] + self._refined * (key == elite.key)
            if patches:
                child = patched(self._engine, self._tasks[results[0].island].population[0], compatible(patches))
                child = self._with_spare_units(child)
                self._offer(child, results)
                for number, team in enumerate(self.state.teams):
                    if any(member.key == key for member in team.population):
                        self._reselect(number, [child])


def _host_and_donors(
    population: Sequence[Antibody], pressure: float, random: np.random.Generator
) -> tuple[Antibody, ...]:
    """Equation 8: an antibody is the host in proportion to its affinity."""
    host = random.choice(len(population), p=affinities(len(population), pressure))
    others = [i for i in random.permutation(len(population)) if i != host]
    return tuple(population[i] for i in (host, *others[: tuning.DONORS]))
