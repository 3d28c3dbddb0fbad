"""What an epoch costs beyond the islands' own search, for 2 to 256 islands: python -m benchmarks.coordinator_cost

One in-process island stands in for all of them and writes real results, and two real Ray actors carry that many
messages of the real sizes. The pools are generated.
"""

import argparse
import time
from dataclasses import asdict, replace
from statistics import median
from typing import NamedTuple

from hotroll.coordinator.schedule import schedule_for
from hotroll.io.run.checkpoint import Setup
from hotroll.islands.encode import encode
from hotroll.islands.loading import ready_engine
from hotroll.islands.messages import Budget
from hotroll.islands.parts import most_parts
from hotroll.model.generate import generate
from hotroll.model.options import SearchOptions, Stop
from hotroll.model.problem import Pool
from hotroll.runtime.coordinator_actor import CoordinatorActor
from hotroll.runtime.island_actor import IslandActor
from hotroll.runtime.pace import Pace, default_time_limit
from hotroll.runtime.ray.session import ray_session
from hotroll.runtime.run import search


class Cost(NamedTuple):
    share: float  # of the run that this phase takes
    epoch_ms: float  # that the schedule gives the islands
    turn_ms: float  # taking in the results and writing the tasks, while the islands wait
    tasks: list[bytes]
    results: list[bytes]


class Hurried(Pace):
    """Notes each epoch's length, and then lets it last one generation: only its messages matter here."""

    epoch_ms = 0.0

    def observe(self, generations: float, seconds: float) -> None:
        """The pace is set once, from a real island."""

    def budget(self, generation: int, seconds: float, interval: int) -> Budget:
        budget = super().budget(generation, seconds, interval)
        self.epoch_ms = 1000 * budget.seconds
        return replace(budget, generations=1, seconds=None)


class Echo:
    def answer(self, message: object, sizes: list[int]) -> list[bytes]:
        return [bytes(size) for size in sizes]


def generation_seconds(pool: Pool) -> float:
    outcome = search(pool, SearchOptions(), Stop(generations=100), backend="inline")
    return outcome.search_seconds / outcome.generations


def coordinator_costs(pool: Pool, islands: int, epochs: int, generation: float) -> list[Cost]:
    """While a run of the default length cools, and while it recombines."""
    encoded, options, limit = encode(pool), SearchOptions(islands=islands), default_time_limit(pool.size)
    pace = Hurried(Stop(time_limit=limit), pool.size)
    Pace.observe(pace, 1, generation)
    coordinator = CoordinatorActor(encoded, Setup(options, asdict(pace.stop)), pace, None)
    engine = ready_engine(encoded)
    parts = most_parts(engine, engine.build(None, 0))
    cooling = schedule_for(engine, options, pace.horizon(), parts, has_start=False).cooling
    actor, results, costs = IslandActor(encoded, options), [], []
    for share, progress in ((cooling, cooling / 2), (1 - cooling, cooling)):
        turns = []
        for _ in range(epochs + 2):  # the first two are the change of phase
            began = time.perf_counter()
            tasks = list(coordinator.turn(results, range(islands), progress * limit, False).tasks.values())
            turns.append(time.perf_counter() - began)
            coordinator.meanwhile()
            results = [actor.epoch(task) for task in tasks]
        costs.append(Cost(share, pace.epoch_ms, 1000 * median(turns[2:]), tasks, results))
    return costs


def messages_ms(hosts: list, cost: Cost, epochs: int) -> float:
    """An epoch's round trips through Ray: to the coordinator with all results, then to each island."""
    times = []
    for _ in range(epochs + 1):
        began = time.perf_counter()
        hosts[0].call("answer", cost.results, [len(task) for task in cost.tasks]).result()
        pairs = enumerate(zip(cost.tasks, cost.results, strict=True))
        for answer in [hosts[i % len(hosts)].call("answer", task, [len(result)]) for i, (task, result) in pairs]:
            answer.result()
        times.append(time.perf_counter() - began)
    return 1000 * median(times[1:])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slabs", type=int, nargs="+", default=[640, 3_300])
    parser.add_argument("--islands", type=int, nargs="+", default=[2, 4, 16, 64, 256])
    parser.add_argument("--epochs", type=int, default=3, help="the median of this many is given")
    arguments = parser.parse_args()
    pools = {slabs: generate(slabs)[0] for slabs in arguments.slabs}
    paces = {slabs: generation_seconds(pool) for slabs, pool in pools.items()}
    costs = {
        (s, n): coordinator_costs(pools[s], n, arguments.epochs, paces[s]) for s in pools for n in arguments.islands
    }
    with ray_session("local") as session:
        from hotroll.runtime.ray.hosts import RayBackend

        backend = RayBackend(session)
        hosts = [backend.host(i, Echo) for i in range(2)]
        messages = {
            key: [messages_ms(hosts, cost, 3 * arguments.epochs) for cost in both] for key, both in costs.items()
        }

    print("Milliseconds while cooling, and while recombining.\n")
    print("| slabs | islands | epoch | coordinator | messages | islands wait |\n|---:|---:|---:|---:|---:|---:|")
    for key, both in costs.items():
        waits = [cost.turn_ms + message for cost, message in zip(both, messages[key], strict=True)]
        share = sum(cost.share * wait / (wait + cost.epoch_ms) for cost, wait in zip(both, waits, strict=True))
        columns = [[cost.epoch_ms for cost in both], [cost.turn_ms for cost in both], messages[key]]
        print(f"| {key[0]:,} | {key[1]} |", *("{:.0f}, {:.0f} |".format(*pair) for pair in columns), f"{share:.0%} |")


if __name__ == "__main__":
    main()
