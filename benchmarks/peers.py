"""One run of PyVRP or HGS-CVRP with default settings, on one core. It prints its routes as JSON."""

import argparse
import json
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.networks import Network, pool_network, routing_network

Routes = list[list[int]]


def pyvrp(network: Network, vehicles: int | None, seconds: float, seed: int) -> tuple[Routes, float]:
    from pyvrp import Client, Depot, Location, ProblemData, VehicleType, solve
    from pyvrp.stop import MaxRuntime

    matrix: Any = network.full_matrix()
    nodes = len(matrix)
    data = ProblemData(
        [Location(x, y) for x, y in (np.zeros((nodes, 2)) if network.coords is None else network.coords)],
        [Client(node, delivery=[int(network.demands[node])]) for node in range(1, nodes)],
        [Depot(0)],
        [VehicleType(vehicles or nodes - 1, capacity=[network.capacity])],
        [matrix],
        [np.zeros(matrix.shape, dtype=np.int64)],
    )
    del matrix
    began = time.perf_counter()
    best = solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
    routes = [[stop.idx + 1 for stop in route if stop.is_client()] for route in best.routes()]
    return routes, time.perf_counter() - began


def hgs(network: Network, vehicles: int | None, seconds: float, seed: int) -> tuple[Routes, float]:
    from hygese import AlgorithmParameters, Solver

    data = {"demands": network.demands, "vehicle_capacity": network.capacity}
    if network.coords is not None:  # its SWAP* move needs them, and none may be negative
        data["x_coordinates"], data["y_coordinates"] = (network.coords - network.coords.min(axis=0)).T
    if network.matrix is not None:
        data["distance_matrix"] = network.full_matrix()
    if vehicles:
        data["num_vehicles"] = vehicles
    parameters = AlgorithmParameters(timeLimit=seconds, seed=seed, useSwapStar=network.coords is not None)
    began = time.perf_counter()
    routes = Solver(parameters, verbose=False).solve_cvrp(data).routes
    return routes, time.perf_counter() - began


PEERS = {"pyvrp": pyvrp, "hgs": hgs}


def using_every_vehicle(network: Network, vehicles: int) -> Network:
    """The peers take an upper limit on routes. Where fewer would do, a toll between customers makes them use all."""
    if vehicles == 1 or network.demands.sum() > (vehicles - 1) * network.capacity:
        return network
    matrix = network.full_matrix()
    matrix[1:, 1:] += matrix[0].max() + matrix[:, 0].max()
    return replace(network, matrix=matrix)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=PEERS)
    parser.add_argument("input", type=Path)
    parser.add_argument("--rules", type=Path)
    parser.add_argument("--units", type=int)
    parser.add_argument("--time-limit", type=float, required=True)
    parser.add_argument("--seed", type=int, required=True)
    args = parser.parse_args()
    network, vehicles = (
        pool_network(args.input, args.rules) if args.rules else (routing_network(args.input), args.units)
    )
    if args.units:
        network = using_every_vehicle(network, args.units)
    routes, seconds = PEERS[args.peer](network, vehicles, args.time_limit, args.seed)
    units = [[network.ids[node - 1] if network.ids else node for node in route] for route in routes if route]
    print(json.dumps({"units": units, "search_seconds": seconds}))


if __name__ == "__main__":
    main()
