"""One run of a campaign: what decides it, and how a worker carries it out."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from hotroll.model.errors import HotrollError
from hotroll.model.nested import flattened
from hotroll.model.options import SearchOptions, Stop
from hotroll.model.problem import Instance

# The options and defaults that the keys of stored sweeps were made from. Never add to this, or change it.
_FORMAT_1 = {
    "options": {
        **{"seed": 0, "islands": 1, "algorithm": "islands", "population": None, "anneal_elite": True},
        "migration": {"topology": "ring", "interval": 10, "migrants": 1},
        "paper": {"p_i": 0.9, "p_e": 0.9, "k": 15, "r": 3, "t0": None, "tf": None, "repeats": 20, "cooling": 0.9},
    },
    "stop": dict.fromkeys(("time_limit", "generations", "no_improvement", "target")),
}


@dataclass(frozen=True)
class Job:
    """A search to be made. Jobs share their `base`, which goes to the object store once."""

    base: Instance
    changes: Mapping[str, Any]  # fields of `base` that this run sets otherwise: its rules and slabs, or its routes
    options: SearchOptions
    stop: Stop


@dataclass(frozen=True)
class Entry:
    """A row of the results, before it has a result."""

    input: str
    seed: int
    grid: dict[str, Any] = field(default_factory=dict)
    reference: float | None = None  # the cost of the .sol beside the input
    run: str | None = None  # the job's key
    error: str | None = None  # why there is no job


def job_key(
    fingerprint: Mapping[str, str], options: SearchOptions, stop: Stop, settings_of: Callable[[str], Mapping[str, Any]]
) -> str:
    """Names a run by its content, so that a changed input, rule or setting is never taken for done.

    The options of format 1 always count, and later ones only away from their defaults. Where a default has become
    automatic, automatic keeps the old default's key. Asking for the old value then has a key of its own, unless
    `settings_of` shows that the run stored under the old key was made with that value.
    """
    settings = {"options": asdict(options), "stop": asdict(stop)}
    content = [fingerprint, *_in_format_1(settings, _FORMAT_1).values()]
    old = dict(flattened(_FORMAT_1))
    defaults = dict(flattened({"options": asdict(type(options)()), "stop": asdict(type(stop)())}))
    chosen = {name: value for name, value in flattened(settings) if value != defaults[name]}
    later = {name: value for name, value in chosen.items() if name not in old}
    key = _digest([*content, later] if later else content)
    pinned = {name: value for name, value in chosen.items() if defaults[name] is None and value == old.get(name)}
    if pinned and any(pair not in flattened(settings_of(key)) for pair in pinned.items()):
        return _digest([*content, later | pinned])
    return key


def _in_format_1(value: Any, default: Any) -> Any:
    if isinstance(default, dict):
        return {name: _in_format_1(value[name], default[name]) for name in default}
    return default if value is None else value


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]


def carry_out(
    base: Instance,
    changes: Mapping[str, Any],
    options: SearchOptions,
    stop: Stop,
    on_progress: Callable[[Any], object] | None = None,
) -> dict[str, bytes] | str:
    """On a worker: the files of the run's folder, in the order to write them, or why there are none."""
    from hotroll.io.run.results import build_run
    from hotroll.io.run.store import run_files
    from hotroll.runtime.precision import precision_facts
    from hotroll.runtime.run import search

    try:
        instance = replace(base, **changes)
        outcome = search(instance, options, stop, backend="inline", on_progress=on_progress)
        if outcome.stopped_by == "interrupt":
            raise KeyboardInterrupt
        run = build_run(instance, outcome.plan, outcome=outcome, facts=precision_facts(instance, outcome.plan))
        return run_files(run, documents=False)
    except KeyboardInterrupt:
        return "the worker was told to stop before the run was over"
    except Exception as error:
        return explained(error)


def explained(error: BaseException) -> str:
    return str(error) if isinstance(error, HotrollError) else f"{type(error).__name__}: {error}"
