"""The coordinator: holds the global elite, anneals it, and decides what each island does next.

Each island has its own population and passes on its best by migration. Where a plan is large for the time
allowed, the islands share one antibody instead, and each searches a different part of it in every epoch.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hotroll.coordinator.migration import routes
from hotroll.coordinator.schedule import schedule_for
from hotroll.coordinator.state import IslandState, SearchState
from hotroll.islands.antibody import Antibody, best_of, joined
from hotroll.islands.encode import Encoded
from hotroll.islands.engine import Engine
from hotroll.islands.messages import Budget, EpochResult, EpochTask, Migrant
from hotroll.islands.parts import Part, PartChain, divide, most_parts, with_spare_units
from hotroll.islands.tuning import ELITE_FINES, MENDING_FINES, ROUND, SLICES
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
        if snapshot is None:
            first = engine.build(encoded.start, options.seed)
            islands = [IslandState(first, engine.first_fines) for _ in range(options.islands)]
            self.state = SearchState(first, islands, most_parts(engine, first), unsent=encoded.start is not None)
        else:
            genes = np.arange(len(encoded.members) - engine.size, len(encoded.members))
            self.state = SearchState.from_arrays(snapshot, genes, engine.first_fines)
        self._tasks: dict[int, EpochTask] = {}  # the open epoch's
        self._parts: list[Part] = []
        self._planned = 0  # generations

    def plan(self) -> Plan:
        return self._encoded.plan(self.state.elite)

    def standings(self) -> list[Standing]:
        state, encoded = self.state, self._encoded
        rows = [(COORDINATOR, state.elite, state.steps), *((i, s.best, s.steps) for i, s in enumerate(state.islands))]
        return [Standing(i, encoded.objective(best), encoded.feasible(best), steps) for i, best, steps in rows]

    def tasks(self, budget: Budget, islands: Sequence[int]) -> list[EpochTask]:
        """Open an epoch for these islands."""
        state, started = self.state, self._encoded.start is not None
        schedule = schedule_for(self._engine, self._options, budget.total_generations, state.parts, started)
        self._enter_round(int(budget.start))
        progress, random = budget.start - state.round, self._random(_PLANNING)
        self._planned = budget.generations or 1
        self._parts = self._cut_shared(len(islands), random) if schedule.shared else []
        immigrants = self._immigrants(random) if progress >= schedule.migrate_from else {}
        self._tasks = {}
        for place, island in enumerate(sorted(islands)):
            own = state.islands[island]
            slots, part = self._parts[place % len(self._parts)] if self._parts else (None, None)
            self._tasks[island] = EpochTask(
                island=island,
                epoch=state.epoch,
                budget=budget,
                population=(part,) if part else tuple(map(self._with_spare_units, own.population or [state.elite])),
                slots=slots,
                immigrants=tuple(immigrants.get(island, ())),
                survivors=schedule.survivors(progress),
                pressure=schedule.pressure(progress),
                last=schedule.recombining(budget.end - state.round),
                recombining=schedule.recombining(progress),
                temperatures=(schedule.temperature(progress), schedule.temperature(budget.end - state.round)),
                fines=own.fines,
            )
        return [self._tasks[island] for island in islands]

    def refine(self) -> None:
        """Anneal the elite, briefly and cold, while the islands run."""
        state, engine = self.state, self._engine
        if not self._options.anneal_elite or self._options.algorithm != "islands":
            return
        fines = np.max([island.fines for island in state.islands], axis=0)
        fines *= MENDING_FINES if state.elite.excess else ELITE_FINES
        part = PartChain(engine, self._with_spare_units(state.elite), None, fines, self._random(_REFINING))
        rounds = engine.rounds // SLICES
        part.chain.anneal(rounds, engine.cold)
        state.steps += rounds * ROUND
        state.unsent |= self._offer(part.results()[1])

    def absorb(self, results: Sequence[EpochResult]) -> list[MigrationRow]:
        """Close the epoch with the results that have come in."""
        state = self.state
        results = sorted(results, key=lambda result: (result.island, result.epoch))
        timely = [result for result in results if result.epoch == state.epoch and result.island in self._tasks]
        state.generations += max((result.generations for result in timely), default=self._planned)
        for result in results:
            state.islands[result.island].steps += result.steps
            state.islands[result.island].fines = result.fines
        rows = self._absorb_parts(timely) if self._parts else self._absorb_populations(results)
        state.epoch += 1
        self._tasks, self._parts = {}, []
        return rows

    def _random(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self._options.seed, stream, self.state.epoch])

    def _with_spare_units(self, antibody: Antibody) -> Antibody:
        return with_spare_units(antibody, self._engine.divisible) if self._encoded.count is None else antibody

    def _offer(self, antibody: Antibody) -> bool:
        state = self.state
        better = antibody.rank < state.elite.rank
        if better:
            state.elite, state.improved_at = antibody, state.generations
        return better

    def _enter_round(self, number: int) -> None:
        """Each round of cooling starts again from the elite."""
        state = self.state
        if number > state.round:
            state.round, state.shared = number, None
            for island in state.islands:
                island.population = ()

    def _cut_shared(self, islands: int, random: np.random.Generator) -> list[Part]:
        state, engine = self.state, self._engine
        shared = self._with_spare_units(state.shared or state.elite)
        parts = divide(engine, shared, min(max(islands, 1), most_parts(engine, shared)), random)
        return [Part(slots, engine.score(part, slots)) for slots, part in parts]

    def _immigrants(self, random: np.random.Generator) -> dict[int, list[Migrant]]:
        state, migration = self.state, self._options.migration
        ranked = sorted(range(len(state.islands)), key=lambda i: state.islands[i].best.rank)
        arrivals: dict[int, list[Migrant]] = {}
        for source, target in routes(migration.topology, ranked, random):
            own = state.islands[source].population
            first = state.epoch // 2 if state.epoch % 2 and self._options.algorithm == "islands" else 0
            # The best go in every other epoch; the rest take turns between, so that all can give grafts.
            leaving = [own[(first + i) % len(own)] for i in range(min(migration.migrants, len(own)))]
            arrivals.setdefault(target, []).extend(Migrant(source, self._with_spare_units(a)) for a in leaving)
        if state.unsent and migration.migrants:
            state.unsent = False
            arrivals.setdefault(ranked[-1], []).append(Migrant(COORDINATOR, self._with_spare_units(state.elite)))
        return arrivals

    def _absorb_populations(self, results: Sequence[EpochResult]) -> list[MigrationRow]:
        state, rows = self.state, []
        for result in results:
            island = state.islands[result.island]
            island.population, island.best = result.population, best_of([island.best, result.best])
            self._offer(result.best)
            if result.epoch == state.epoch and result.island in self._tasks:
                immigrants = self._tasks[result.island].immigrants
                for (source, antibody), accepted in zip(immigrants, result.accepted, strict=True):
                    objective = self._encoded.objective(antibody)
                    rows.append(MigrationRow(state.epoch, source, result.island, objective, accepted))
        return rows

    def _absorb_parts(self, results: Sequence[EpochResult]) -> list[MigrationRow]:
        """Each part comes back as its best island left it, or unchanged if none reported."""
        state, current, best, winners = self.state, [], [], []
        for slots, part in self._parts:
            rivals = [result for result in results if self._tasks[result.island].slots is slots]
            winner = min(rivals, key=lambda result: result.best.rank, default=None)
            current.append((slots, winner.population[0] if winner else part))
            best.append((slots, winner.best if winner else part))
            winners += [winner.island] if winner else []
        state.shared, found = joined(current), joined(best)
        self._offer(found)
        for result in results:
            state.islands[result.island].best = best_of([state.islands[result.island].best, found])
        objective = self._encoded.objective(state.shared)
        return [MigrationRow(state.epoch, r.island, COORDINATOR, objective, r.island in winners) for r in results]
