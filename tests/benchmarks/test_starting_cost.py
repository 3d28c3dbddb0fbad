import numpy as np

import hotroll
from benchmarks.starting_cost import starting_routes
from benchmarks.suites import Case
from benchmarks.verify import verify
from hotroll.islands.antibody import best_of
from hotroll.islands.paper.evolution import PaperEvolution


def test_it_is_the_start_of_a_real_run(tmp_path, monkeypatch):
    points = np.random.default_rng(0).integers(0, 1000, (41, 2))
    lines = ["NAME : generated", "TYPE : CVRP", "DIMENSION : 41", "EDGE_WEIGHT_TYPE : EUC_2D", "CAPACITY : 9"]
    lines += ["NODE_COORD_SECTION", *(f"{node} {x} {y}" for node, (x, y) in enumerate(points, 1))]
    lines += ["DEMAND_SECTION", *(f"{node} {int(node > 1)}" for node in range(1, 42)), "DEPOT_SECTION", "1", "-1"]
    case = Case("generated", tmp_path / "generated.vrp", 0, routes=5)
    case.path.write_text("\n".join(lines) + "\n")
    build, populations = PaperEvolution._first_population, []

    def recorded(*arguments):
        populations.append(build(*arguments))
        return populations[-1]

    monkeypatch.setattr(PaperEvolution, "_first_population", recorded)
    problem = hotroll.Problem(case.path, units=5)
    hotroll.solve(problem, algorithm="hdaic", seed=3, islands=1, generations=1, backend="threads")
    cost = verify(case, starting_routes(case, 3)).objective
    real, measured = ([antibody.cost for antibody in population] for population in populations)
    assert measured == real
    assert cost == best_of(populations[0]).cost
