"""What an epoch costs beyond the islands' own search, for 2 to 256 islands: python -m benchmarks.coordinator_cost

One in-process island stands in for all of them and writes real results, and two real Ray actors carry that many
messages of the real sizes. The pools are generated.
"""

import argparse
import time
from dataclasses import asdict, replace
from statistics import median
from typing import NamedTuple

import numpy as np

from hotroll.io.run.checkpoint import Setup
from hotroll.islands.encode import encode
from hotroll.islands.messages import Budget
from hotroll.islands.tuning import GENERATION_SECONDS
from hotroll.model.generate import generate
from hotroll.model.options import Migration, SearchOptions, Stop
from hotroll.model.problem import Pool
from hotroll.runtime.coordinator_actor import CoordinatorActor
from hotroll.runtime.island_actor import IslandActor
from hotroll.runtime.pace import Pace, default_time_limit
from hotroll.runtime.ray.session import ray_session

EPOCH_MS = Migration().interval * GENERATION_SECONDS * 1000


class Cost(NamedTuple):
    turn_ms: float  # taking in the results and writing the tasks, while the islands wait
    refine_ms: float  # while they run
    tasks: list[bytes]
    results: list[bytes]


class Hurried(Pace):
    """Islands stop at once, since only the size of what they result matters here."""

    def budget(self, generation: int, seconds: float) -> Budget:
        return replace(super().budget(generation, seconds), seconds=0.0)


class Echo:
    def answer(self, message: object, sizes: list[int]) -> list[bytes]:
        return [bytes(size) for size in sizes]


def coordinator_cost(pool: Pool, islands: int, epochs: int) -> Cost:
    """Measured 60% of the way through a default run, when migration is under way."""
    encoded, options, limit = encode(pool), SearchOptions(islands=islands), default_time_limit(pool.size)
    stop = Stop(time_limit=limit)
    coordinator = CoordinatorActor(
        encoded, Setup(options, asdict(stop)), Hurried(stop, options.migration.interval, pool.size), None
    )
    actor, results, turns, refines = IslandActor(encoded, options), [], [], []
    for _ in range(epochs + 1):
        began = time.perf_counter()
        tasks = list(coordinator.turn(results, range(islands), 0.6 * limit, False).tasks.values())
        turned = time.perf_counter()
        coordinator.meanwhile()
        turns.append(turned - began)
        refines.append(time.perf_counter() - turned)
        results = [actor.epoch(task) for task in tasks]
    return Cost(1000 * median(turns[1:]), 1000 * median(refines[1:]), tasks, results)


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
    costs = {(s, n): coordinator_cost(pools[s], n, arguments.epochs) for s in pools for n in arguments.islands}
    with ray_session("local") as session:
        from hotroll.runtime.ray.hosts import RayBackend

        backend = RayBackend(session)
        hosts = [backend.host(i, Echo) for i in range(2)]
        messages = {key: messages_ms(hosts, cost, 3 * arguments.epochs) for key, cost in costs.items()}

    print("| slabs | islands | coordinator, ms | messages, ms | islands wait | annealing meanwhile, ms |")
    print("|---:|---:|---:|---:|---:|---:|")
    waits = {key: cost.turn_ms + messages[key] for key, cost in costs.items()}
    for key, cost in costs.items():
        share = waits[key] / (waits[key] + EPOCH_MS)
        print(
            f"| {key[0]:,} | {key[1]} | {cost.turn_ms:.1f} | {messages[key]:.1f} | {share:.0%} | {cost.refine_ms:.1f} |"
        )
    for slabs in pools if len(arguments.islands) > 1 else ():
        measured = np.array([waits[slabs, n] for n in arguments.islands])
        each, fixed = np.polyfit(arguments.islands, measured, 1, w=1 / measured)
        tenth, half = (max(1, (wait - fixed) / each) for wait in (EPOCH_MS / 9, EPOCH_MS))
        print(
            f"\n{slabs:,} slabs: about {fixed:.1f} ms + {each:.2f} ms an island. With epochs of {EPOCH_MS:.0f} ms, "
            f"islands wait a tenth of the time at {tenth:.0f} islands, and half of it at {half:.0f}."
        )


if __name__ == "__main__":
    main()
