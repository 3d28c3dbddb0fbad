"""`generate`: a made-up pool, with rules that some plan is known to meet."""

from pathlib import Path

from hotroll._api.problem import Problem
from hotroll.model import arguments
from hotroll.model.arguments import Location
from hotroll.model.problem import MAX_SIZE


def generate(
    slabs: int,
    *,
    seed: int = 0,
    units: int | None = None,
    distinct_temps: bool = False,
    windows: bool = False,
    optional: float = 0.0,
    plant_rules: bool = False,
    named_rules: bool = False,
    clock: bool = False,
    out: Location | None = None,
    overwrite: bool = False,
) -> Problem:
    """Generate a pool of `slabs` slabs. `check(problem)` scores the plan that is known to keep its rules.

    `distinct_temps` gives each slab temperatures of its own, `windows` adds unit and position windows, `optional` is
    the share of slabs that may stay in the yard, and `plant_rules` adds transitions and unit totals.
    `named_rules` adds hard rules of every shape, and `clock` a clock with arrivals, due dates and hot charging. `out`
    is a folder for slabs.csv, rules.toml and known_plan.csv.
    """
    from hotroll.io.examples import write_generated
    from hotroll.model.generate import generate as make

    arguments.flag("overwrite", overwrite)
    folder = None if out is None else arguments.location("out", out)
    pool, plan = make(
        arguments.whole("slabs", slabs, 1, MAX_SIZE),
        arguments.whole("seed", seed, 0, 2**63 - 1),
        units=None if units is None else arguments.whole("units", units, 1, MAX_SIZE),
        distinct_temps=arguments.flag("distinct_temps", distinct_temps),
        windows=arguments.flag("windows", windows),
        optional=arguments.probability("optional", optional),
        plant_rules=arguments.flag("plant_rules", plant_rules),
        named_rules=arguments.flag("named_rules", named_rules),
        clock=arguments.flag("clock", clock),
    )
    if folder is not None:
        write_generated(pool, plan, Path(folder), overwrite)
    return Problem._of(pool, plan)
