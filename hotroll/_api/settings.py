"""The solver's settings under the flat names that `solve`, the command line and a campaign's grid share."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import partial
from typing import TYPE_CHECKING, Any, get_args

from hotroll.model.arguments import choice, flag, named, number, positive, probability, refuse, whole
from hotroll.model.errors import InputError
from hotroll.model.options import Algorithm, Migration, PaperOptions, SearchOptions, Topology

if TYPE_CHECKING:
    from hotroll.model.stop import Stop


def _cooling(name: str, value: object) -> float:
    if not 0 < (factor := number(name, value)) < 1:
        refuse(name, "above 0 and below 1", value)
    return factor


SETTINGS: dict[str, Callable[[str, Any], Any]] = {
    "time_limit": positive,
    "generations": partial(whole, least=1),
    "no_improvement": partial(whole, least=1),
    "target": number,
    "seed": partial(whole, least=0, most=2**63 - 1),
    "islands": partial(whole, least=1, most=4096),
    "algorithm": partial(choice, choices=get_args(Algorithm)),
    "population": partial(whole, least=1, most=10_000),
    "anneal_elite": flag,
    "topology": partial(choice, choices=get_args(Topology)),
    "migration_interval": partial(whole, least=1),
    "migrants": partial(whole, least=0, most=10_000),
    "p_i": probability,
    "p_e": probability,
    "k": partial(whole, least=0, most=10_000),
    "r": partial(whole, least=0, most=10_000),
    "t0": positive,
    "tf": positive,
    "repeats": partial(whole, least=1, most=1_000_000),
    "cooling": _cooling,
}

STOPS = ("time_limit", "generations", "no_improvement", "target")
_ANNEALING = ("t0", "tf", "repeats", "cooling")
_PAPER = tuple(field.name for field in fields(PaperOptions))
_UNUSED = {"islands": _PAPER, "hdaic": (), "daic": _ANNEALING}


def checked(given: Mapping[str, Any]) -> dict[str, Any]:
    """The settings among `given` that have a value, each validated."""
    return {name: check(name, given[name]) for name, check in SETTINGS.items() if given.get(name) is not None}


def unused(settings: Mapping[str, Any]) -> list[str]:
    """The settings that the chosen algorithm would ignore."""
    return [name for name in _UNUSED[settings.get("algorithm", "islands")] if name in settings]


def search_options(settings: Mapping[str, Any]) -> SearchOptions:
    """Group `checked` settings; with no `islands`, there is one for each usable core."""
    if ignored := unused(settings):
        algorithm = settings.get("algorithm", "islands")
        raise InputError(f"`algorithm` {algorithm} does not use {named(ignored)}; choose `algorithm` hdaic")
    options = SearchOptions(
        islands=settings.get("islands", 0),
        migration=Migration(**_pick(settings, "topology", "migrants", interval="migration_interval")),
        paper=PaperOptions(**_pick(settings, *_PAPER)),
        **_pick(settings, "seed", "algorithm", "population", "anneal_elite"),
    )
    _refuse_conflicts(options)
    return options


def stop_of(settings: Mapping[str, Any]) -> Stop:
    from hotroll.model.stop import Stop

    return Stop(**_pick(settings, *STOPS))


def _pick(settings: Mapping[str, Any], *names: str, **renamed: str) -> dict[str, Any]:
    wanted = {name: name for name in names} | renamed
    return {field: settings[name] for field, name in wanted.items() if name in settings}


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
