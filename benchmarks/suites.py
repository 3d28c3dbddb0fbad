"""The instances of each suite, with their search times."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

TABLE_1 = ("A-n32-k5", "A-n54-k7", "A-n80-k10", "B-n78-k10", "M-n101-k10")
ATSP_OPTIMA = {"br17": 39, "ftv33": 1286, "p43": 5620, "ry48p": 14422, "ft53": 6905, "ftv70": 1950}
ATSP_OPTIMA |= {"kro124p": 36230, "ftv170": 2755, "rbg323": 1326}
# By the number of coils: the best in Table 2 of the paper in github.com/shmulib/CGLSP.
GALVANIZING_PUBLISHED = {17: 4422, 28: 2833, 38: 3887, 51: 12670, 60: 10409, 78: 10158, 88: 10952, 107: 5676, 114: 9774}
POOL_SECONDS = {"unit": 5, "shift": 5, "day": 20, "week": 120}
PLANT_SECONDS = {"day": 30, "week": 120}


@dataclass(frozen=True)
class Case:
    name: str
    path: Path
    seconds: float
    peers: tuple[str, ...] = ()  # those that can express it
    rules: Path | None = None  # set for a slab pool
    routes: int | None = None
    best: float | None = None  # the published best cost
    target: float | None = None  # hotroll stops on reaching it
    open: bool = False  # a matrix of changeovers, with no depot


def _cvrp(data: Path, pattern: str, seconds: float, fixed_routes: bool) -> list[Case]:
    cases = []
    for path in sorted(data.glob(f"cvrp/{pattern}.vrp"), key=_natural_order):
        routes = int(path.stem.rpartition("-k")[2]) if fixed_routes else None
        best = float(path.with_suffix(".sol").read_text().split()[-1])
        cases.append(Case(path.stem, path, seconds, ("pyvrp", "hgs"), routes=routes, best=best))
    return cases


def _natural_order(path: Path) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), path.stem)


def _atsp(data: Path) -> list[Case]:
    # HGS-CVRP's moves assume symmetric costs.
    return [Case(n, data / f"atsp/{n}.atsp", 10, ("pyvrp",), routes=1, best=best) for n, best in ATSP_OPTIMA.items()]


def _galvanizing(data: Path) -> list[Case]:
    files = ((data / f"galvanizing/cgl_{coils}.txt", best) for coils, best in GALVANIZING_PUBLISHED.items())
    return [Case(path.stem, path, 5, ("pyvrp",), routes=1, best=best, open=True) for path, best in files]


def _pools(
    data: Path, slabs: str, rules: str, peers: tuple[str, ...] = (), seconds: dict[str, int] = POOL_SECONDS
) -> list[Case]:
    folders = ((data / "rolling" / name, limit) for name, limit in seconds.items())
    return [Case(at.name, at / slabs, limit, peers, at / rules) for at, limit in folders if (at / rules).exists()]


SUITES: dict[str, Callable[[Path], list[Case]]] = {
    "table1": lambda data: [case for name in TABLE_1 for case in _cvrp(data, f"*/{name}", 3, True)],
    "classic": lambda data: _cvrp(data, "[ABEMP]/*", 3, True),
    "x": lambda data: _cvrp(data, "X/*", 10, False),
    "x-test": lambda data: _cvrp(data, "X-test/*", 10, False),  # for reporting only: never tune on it
    "atsp": _atsp,
    "galvanizing": _galvanizing,
    "xxl": lambda data: _cvrp(data, "XXL/*", 120, False),
    "rolling": lambda data: _pools(data, "slabs.csv", "rules.toml"),
    "rolling-basic": lambda data: _pools(data, "slabs.csv", "rules_basic.toml", ("pyvrp",)),
    "windows": lambda data: _pools(data, "slabs_windows.csv", "rules_soft.toml"),
    "plant": lambda data: _pools(data, "slabs_plant.csv", "rules_plant.toml", seconds=PLANT_SECONDS),
    "clock": lambda data: _pools(data, "slabs_clock.csv", "rules_clock.toml", seconds=PLANT_SECONDS),
}
