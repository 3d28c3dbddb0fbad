"""The cost from which `daic` and `hdaic` start on the paper's Table 1: the best of their first population."""

import argparse
import os
import statistics
from pathlib import Path

import numpy as np

import hotroll
from benchmarks.suites import SUITES, Case
from benchmarks.verify import verify
from hotroll.coordinator.coordinator import Coordinator
from hotroll.islands.antibody import best_of
from hotroll.islands.encode import encode
from hotroll.islands.loading import ready_engine
from hotroll.islands.messages import Budget
from hotroll.islands.paper.evolution import PaperEvolution
from hotroll.model.options import SearchOptions


def starting_routes(case: Case, seed: int) -> list[tuple[int, ...]]:
    """The best first antibody of a run with this seed and one island."""
    encoded = encode(hotroll.Problem(case.path, units=case.routes)._instance)
    options, engine = SearchOptions(seed=seed, algorithm="hdaic"), ready_engine(encoded)
    (task,) = Coordinator(encoded, options, engine).tasks(Budget(1, None, 0, 1, 1), [0])
    random = np.random.default_rng([seed, task.island, task.epoch])  # as the island seeds it
    population = PaperEvolution(encoded, options, engine)._first_population(task.population[0], random)
    return list(encoded.plan(best_of(population)).units.values())


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.starting_cost", description=__doc__)
    add = parser.add_argument
    add("--seeds", type=int, default=10, metavar="N", help="default 10")
    add("--data", type=Path, default=os.environ.get("HOTROLL_DATA"), metavar="DIR", help="default $HOTROLL_DATA")
    args = parser.parse_args(argv)
    cases = SUITES["table1"](args.data) if args.data else []
    if not cases:
        parser.error("name the folder that holds cvrp/ with --data or HOTROLL_DATA")
    print("| instance | optimum | best start | mean | feasible starts |\n|---|---|---|---|---|")
    for case in cases:
        verdicts = [verify(case, starting_routes(case, seed)) for seed in range(args.seeds)]
        costs = [verdict.objective for verdict in verdicts if verdict.feasible]
        figures = f"{min(costs):,} | {statistics.mean(costs):,.1f}" if costs else " | "
        print(f"| {case.name} | {case.best:,.0f} | {figures} | {len(costs)} of {args.seeds} |")


if __name__ == "__main__":
    main()
