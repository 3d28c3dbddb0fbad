"""Explains, before any search, hard rules that no plan can meet.

Every argument here is a proof: a problem that has a feasible plan is never refused. So a priced rule
counts as no limit, and an optional slab counts only where it would help. A proof shows what is needed but not what is
enough, so these give no advice: that comes from `trials`.
"""

from collections.abc import Iterator, Sequence

from hotroll.model.check.routing import as_decimal, exact_sum
from hotroll.model.diagnose.pool import pool_obstacles
from hotroll.model.errors import InputError
from hotroll.model.problem import Instance, Pool, Routing
from hotroll.model.wording import counted, figure, listed

_UNCHECKED = "Each of these must be mended, though that alone may not give a plan."
_HOW = " Change a key or column that it names, or price its rule under [soft]."


def diagnose(instance: Instance) -> None:
    """Raise `InputError`, with the numbers, where arithmetic rules out every plan."""
    if reasons := obstacles(instance):
        raise refusal(instance, reasons)


def obstacles(instance: Instance) -> list[str]:
    return list(pool_obstacles(instance) if isinstance(instance, Pool) else _routing_obstacles(instance))


def refusal(instance: Instance, reasons: Sequence[str], advice: Sequence[str] = ()) -> InputError:
    ending = advice or [_UNCHECKED + _HOW * isinstance(instance, Pool)]
    lines = [f"{instance.name}: no plan can keep the hard rules:", *(f"  - {reason}" for reason in reasons[:10])]
    return InputError("\n".join([*lines, *ending]))


def _routing_obstacles(routing: Routing) -> Iterator[str]:
    routes = routing.routes
    if routes is not None and routes > routing.size:
        yield f"{counted(routes, 'route')} need as many {routing.noun}s, but there are {routing.size:,}. Lower `units`."
    if routes is not None and routing.vehicles is not None and routes > routing.vehicles:
        yield f"{counted(routes, 'route')} are asked for, but VEHICLES is {routing.vehicles:,}. Lower `units`."
    if routing.capacity is not None:
        yield from _overloads(routing, routing.capacity)
    if routing.matrix is not None:
        allowed = routing.matrix < float("inf")
        for steps, way in ((allowed, "from the depot to"), (allowed.T, "back to the depot from")):
            reached, frontier = {0}, [0]
            while frontier and len(reached) < len(steps):
                found = set(steps[frontier.pop()].nonzero()[0].tolist()) - reached
                reached |= found
                frontier += found
            if cut_off := [str(node) for node in range(len(steps)) if node not in reached]:
                yield f"No allowed steps lead {way} these customers: {listed(cut_off)}. Forbid fewer steps."
            elif routes is not None and routes > (doors := int(steps[0, 1:].sum())):
                yield f"Only {counted(doors, 'step')} may lead {way} a customer, too few for {routes} routes."
        for steps, end in ((allowed, "end"), (allowed.T, "start")):
            alone = (steps[1:, 1:].sum(axis=1) <= steps.diagonal()[1:]).nonzero()[0].tolist()
            if routing.most_routes is not None and len(alone) > routing.most_routes:
                yield (
                    f"Each of {listed([str(routing.label(row + 1)) for row in alone])} can only {end} a route, but "
                    f"the plan may have only {counted(routing.most_routes, 'route')}. Forbid fewer steps."
                )


def _overloads(routing: Routing, capacity: float) -> Iterator[str]:
    demands, limit = [as_decimal(load) for load in routing.demands[1:]], as_decimal(capacity)
    routes = routing.most_routes
    if heavy := [f"{routing.label(n)} ({figure(load)})" for n, load in enumerate(demands, start=1) if load > limit]:
        yield f"These {routing.noun}s each need more than the capacity of {figure(limit)}: {listed(heavy)}. Raise it."
    elif routes is not None and (total := exact_sum(demands)) > routes * limit:
        yield (
            f"The demands add up to {figure(total)}, but {counted(routes, 'route')} of capacity {figure(limit)} "
            f"can carry only {figure(routes * limit)}. Allow more routes, or raise the capacity."
        )
    elif routes is not None and (large := sum(2 * load > limit for load in demands)) > routes:
        yield (
            f"{large:,} {routing.noun}s each need more than half the capacity of {figure(limit)}, so no two can share "
            f"one of the {counted(routes, 'route')}. Allow more routes, or raise the capacity."
        )
