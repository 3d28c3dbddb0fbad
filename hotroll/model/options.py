"""What shapes a search, and when it ends. These decide the plan; where it runs does not.

Each field made by `option` becomes a keyword of `solve`, a flag and a campaign's key, and is stored with every run.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from functools import partial
from typing import Any, Literal, NamedTuple, get_args

from hotroll.model.arguments import choice, flag, fraction, named, number, positive, probability, whole
from hotroll.model.errors import InputError
from hotroll.model.problem import Rounding

Algorithm = Literal["islands", "hdaic", "daic"]
Topology = Literal["ring", "all-to-best", "random"]
Check = Callable[[str, Any], Any]  # from a name and a value to the clean value

ALGORITHMS = get_args(Algorithm)
BACKENDS = ("ray", "threads")
LANGUAGES = ("en", "zh")
ROUNDINGS = get_args(Rounding)
BOUND_SECONDS = 60.0


def option(
    default: Any, check: Check, help: str, metavar: str = "N", *, name: str = "", used_by: tuple[str, ...] = ALGORITHMS
) -> Any:
    """`{}` in `help` stands for the default. `name` is what users write, if that is not the field's name."""
    declared = {"name": name, "check": check, "help": help.format(default), "metavar": metavar, "used_by": used_by}
    return field(default=default, metadata=declared)


def _count(least: int, most: int = 10**15) -> Check:
    return partial(whole, least=least, most=most)


def _one_of(words: Any) -> Check:
    return partial(choice, choices=get_args(words))


_paper = partial(option, used_by=("hdaic", "daic"))
_annealing = partial(option, used_by=("hdaic",))


@dataclass(frozen=True)
class Stop:
    """Any one of these ends the search. With none, it gets a time limit that suits the problem's size."""

    time_limit: float | None = option(None, positive, "of search, without start-up", "SECONDS")
    generations: int | None = option(None, _count(1), "on each island; without a time limit, the run is repeatable")
    no_improvement: int | None = option(None, _count(1), "generations without a better plan")
    target: float | None = option(None, number, "a feasible plan this good is enough", "OBJECTIVE")


@dataclass(frozen=True)
class Migration:
    """How islands pass on their best antibodies."""

    topology: Topology = option("ring", _one_of(Topology), "where migrants go (default {})")
    interval: int | None = option(  # of an epoch
        None, _count(1), "in generations (default: suits the islands and the run)", name="migration_interval"
    )
    migrants: int = option(1, _count(0, 10_000), "from each team of islands; 0 turns migration off (default {})")


@dataclass(frozen=True)
class PaperOptions:
    """The parameters of `hdaic` and `daic`."""

    p_i: float = _paper(0.9, probability, "probability of inversion (default {})", "P")
    p_e: float = _paper(0.9, probability, "probability of a swap (default {})", "P")
    k: int = _paper(15, _count(0, 10_000), "newcomers in reselection (default {})")
    r: int = _paper(3, _count(0, 10_000), "antibodies that they replace (default {})")
    t0: float | None = _annealing(None, positive, "first temperature of annealing (default: from the problem)", "T")
    tf: float | None = _annealing(None, positive, "last temperature (default: from the problem)", "T")
    repeats: int = _annealing(20, _count(1, 1_000_000), "the paper's R: tries at each temperature (default {})")
    cooling: float = _annealing(0.9, fraction, "between temperatures (default {})", "FACTOR")


@dataclass(frozen=True)
class SearchOptions:
    seed: int = option(0, _count(0, 2**63 - 1), "of the random numbers (default {})")
    islands: int = option(1, _count(1, 4096), "default: one for each usable core")  # `search_options` asks that by 0
    algorithm: Algorithm = option("islands", _one_of(Algorithm), "default: {}; hdaic and daic are the paper's")
    population: int | None = option(None, _count(1, 10_000), "antibodies on each island (default: suits the size)")
    anneal_elite: bool = option(True, flag, "the coordinator does not anneal")  # the help of turning it off
    migration: Migration = Migration()
    paper: PaperOptions = PaperOptions()
    share: bool = option(True, flag, "islands never work on parts of one plan")


class Option(NamedTuple):
    """A field above, as the API, the command line and campaigns see it."""

    group: type
    type: Any
    default: Any
    name: str
    check: Check
    help: str
    metavar: str
    used_by: tuple[str, ...]


def _declared(group: Any) -> Iterator[Option]:
    for each in fields(group):
        if is_dataclass(each.type):
            yield from _declared(each.type)
        else:
            name = each.metadata["name"] or each.name
            yield Option(group, each.type, each.default, **{**each.metadata, "name": name})


OPTIONS = {each.name: each for group in (Stop, SearchOptions) for each in _declared(group)}


def checked(given: Mapping[str, Any]) -> dict[str, Any]:
    """The options among `given` that have a value, each validated: the settings that the functions below take."""
    return {name: each.check(name, given[name]) for name, each in OPTIONS.items() if given.get(name) is not None}


def unused(settings: Mapping[str, Any]) -> list[str]:
    """The settings that the chosen algorithm would ignore."""
    return [name for name in settings if settings.get("algorithm", "islands") not in OPTIONS[name].used_by]


def search_options(settings: Mapping[str, Any]) -> SearchOptions:
    """With no `islands`, there is one for each usable core."""
    if ignored := unused(settings):
        algorithm, other = settings.get("algorithm", "islands"), OPTIONS[ignored[0]].used_by[0]
        raise InputError(f"`algorithm` {algorithm} does not use {named(ignored)}; choose `algorithm` {other}")
    options = grouped(SearchOptions, {"islands": 0, **settings})
    _refuse_conflicts(options)
    return options


def grouped(group: Any, settings: Mapping[str, Any]) -> Any:
    """One of the classes above, filled from `settings`."""
    values = {}
    for each in fields(group):
        if is_dataclass(each.type):
            values[each.name] = grouped(each.type, settings)
        else:
            values[each.name] = settings.get(each.metadata["name"] or each.name, each.default)
    return group(**values)


def _refuse_conflicts(options: SearchOptions) -> None:
    paper, population = options.paper, options.population
    if paper.r > paper.k:
        raise InputError(f"`r` is {paper.r} but `k` is {paper.k}: reselection keeps the best r of k newcomers")
    if paper.t0 is not None and paper.tf is not None and paper.tf >= paper.t0:
        raise InputError(f"`tf` is {paper.tf:g} but `t0` is {paper.t0:g}: annealing cools from t0 down to tf")
    if population is None:
        return
    if options.algorithm != "islands" and paper.r >= population:
        raise InputError(f"`r` is {paper.r} but `population` is {population}: reselection must leave some antibodies")
    if options.migration.migrants > population:
        raise InputError(f"`migrants` is {options.migration.migrants}, more than the `population` of {population}")
