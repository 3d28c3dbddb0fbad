"""`check`: score a plan made elsewhere."""

from collections.abc import Iterable
from typing import Any

from hotroll._api.plans import GivenPlan, given_plan, optional_plan, own_plan
from hotroll._api.problem import Problem, instance_of
from hotroll._api.result import Result
from hotroll._api.rolled import rolled_before
from hotroll.model import arguments
from hotroll.model.arguments import Location
from hotroll.model.errors import InputError
from hotroll.model.problem import Pool


def check(
    problem: Problem,
    plan: Any = None,
    *,
    baseline: Any = None,
    out: Location | None = None,
    overwrite: bool = False,
    language: str | None = None,
    print_columns: str | Iterable[str] | None = None,
) -> Result:
    """Score a plan by the rules, and save it as a run folder if `out` is given.

    `plan` and `baseline` are each a plan file, a run folder, a table, a `Result`, or a list of units, each a list of
    slab ids or customer numbers. Without `plan`, a table's own `unit` column and row order are scored, or a run
    folder's plan with any edits. A plan from a run folder goes on from what that run had as rolled.
    """
    from hotroll.io.run.printing import printing_facts
    from hotroll.io.run.results import build_run, previous_units

    instance = instance_of(problem)
    arguments.flag("overwrite", overwrite)
    given = _own_plan(problem) if plan is None else given_plan("plan", plan, problem)
    if isinstance(instance, Pool) and (pool := rolled_before(given, instance)) is not instance:
        instance, given, problem = pool, given.read_for(pool), problem._with(pool)
    compared = optional_plan("baseline", baseline, problem)
    # A run's marks and its choices for the mill's sheet outlive an edit. Its plan alone, as a table, lacks the yard.
    run = problem._run or (None if plan is None else given.run)
    facts = printing_facts(instance, language, print_columns, run.summary if run else None)
    facts |= {"by_hotroll": True} if given.by_hotroll else {}
    previous = previous_units(run) if run and "changes" in run.tables else None
    cost = given.stated_cost
    result = Result(
        build_run(instance, given.plan, facts=facts, baseline=compared, stated_cost=cost, previous=previous)
    )
    if out is not None:
        result.save(out, overwrite=overwrite)
    return result


def _own_plan(problem: Problem) -> GivenPlan:
    if given := own_plan(problem):
        return given
    if isinstance(problem._instance, Pool):
        raise InputError(f"{problem.name}: has no unit column, so there is no plan to check; give a plan as well")
    raise InputError(
        f"{problem.name}: is a routing problem, with no plan of its own; give a .sol file or a tour as well"
    )
