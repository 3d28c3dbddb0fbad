"""What a run records of its problem, and the checks before it goes on from a checkpoint."""

import json
import logging
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from hotroll.io.folder import Folder
from hotroll.io.rules import rules_to_dict
from hotroll.io.run.checkpoint import Checkpoint, Setup, read_checkpoint
from hotroll.io.run.layout import CHECKPOINT
from hotroll.io.run.problem_table import fingerprint, routing_rules
from hotroll.io.run.table_hash import table_hash
from hotroll.model.errors import InputError
from hotroll.model.nested import flattened
from hotroll.model.options import SearchOptions, Stop
from hotroll.model.problem import Instance, Pool
from hotroll.model.rules import Rules
from hotroll.model.wording import listed

log = logging.getLogger(__name__)


def identified(setup: Setup, instance: Instance) -> Setup:
    rules = _rule_keys(instance.rules) if isinstance(instance, Pool) else _dotted(routing_rules(instance))
    by_value = table_hash(instance) if isinstance(instance, Pool) else ""
    return replace(setup, input_hash=fingerprint(instance)["input"], rules=rules, table_hash=by_value)


def stored_checkpoint(folder: Folder, instance: Instance, asked: Setup) -> Checkpoint | None:
    """The folder's checkpoint, if it has one; refused if it is for another problem than `asked`."""
    if not folder.exists(CHECKPOINT):
        log.warning("%s has no checkpoint to resume from, so the search starts from the beginning.", folder)
        return None
    saved = read_checkpoint(folder.read(CHECKPOINT), str(folder.sub(CHECKPOINT)))
    remedy = "resume with the same input and rules, or start again with `overwrite`"
    defaults = _rule_keys(Rules()) if isinstance(instance, Pool) else {}  # for keys that came with a later release
    if changes := _changes(defaults | saved.setup.rules, defaults | asked.rules):
        raise InputError(f"{folder}: the rules have changed since its checkpoint ({listed(changes)}); {remedy}")
    is_same_table = bool(asked.table_hash) and asked.table_hash == saved.setup.table_hash
    if asked.input_hash != saved.setup.input_hash and not is_same_table:
        raise InputError(f"{folder}: the input ({instance.name}) has changed since its checkpoint; {remedy}")
    _warn_of_ignored(asked, saved.setup)
    return saved


def _warn_of_ignored(asked: Setup, stored: Setup) -> None:
    unset = _settings(Setup(SearchOptions(islands=0), asdict(Stop())))
    given = {key: value for key, value in _settings(asked).items() if value != unset.get(key)}
    kept = _settings(stored)
    ignored = [
        f"{key} = {kept.get(key, 'none')}, not {value}" for key, value in given.items() if value != kept.get(key)
    ]
    if asked.start is not None and (stored.start is None or asked.start.units != stored.start.units):
        ignored.append("its own start plan" if stored.start else "no start plan")
    if ignored:
        log.warning("A resumed run keeps the settings that it began with: %s.", "; ".join(ignored))


def _settings(setup: Setup) -> dict[str, Any]:
    holds = {"keep_units": setup.holds.keep_units, "move_penalty": float(setup.holds.move_penalty)}
    return _dotted({**asdict(setup.options), **setup.stop, **holds, "keep_slabs": setup.holds.keep_slabs})


def _rule_keys(rules: Rules) -> dict[str, Any]:
    """`[columns]` is left out: what it selects shows in the input's hash."""
    keys = _dotted(rules_to_dict(replace(rules, columns={})))
    return keys | {"warm_up": rules.warm_up is not None}  # an empty table still gives units a warm-up


def _dotted(tree: Mapping[str, Any]) -> dict[str, Any]:
    """As it will come back from a checkpoint."""
    return json.loads(json.dumps({key: value for key, value in flattened(tree) if value is not None}))


def _changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    def describe(key: str) -> str:
        old, new = before.get(key, "not set"), after.get(key, "not set")
        return key if isinstance(old, list | bool) or isinstance(new, list) else f"{key} was {old} and is {new}"

    return [describe(key) for key in sorted(before.keys() | after.keys()) if before.get(key) != after.get(key)]
