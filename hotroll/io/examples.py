"""Writes a generated pool as the files that `solve` and `check` read."""

from pathlib import Path

from hotroll.io.folder import Folder
from hotroll.io.rules import rules_toml
from hotroll.io.text import csv_text
from hotroll.model.errors import InputError
from hotroll.model.plan import Plan
from hotroll.model.problem import SLAB_NUMBERS, Pool


def write_generated(pool: Pool, plan: Plan, folder: str | Path, overwrite: bool = False) -> None:
    files, target = generated_files(pool, plan), Folder(folder)
    if not overwrite and (present := [name for name in files if target.exists(name)]):
        raise InputError(f"{target}: already holds {', '.join(present)}; choose another folder, or pass `overwrite`")
    target.write_all({name: text.encode() for name, text in files.items()})


def generated_files(pool: Pool, plan: Plan) -> dict[str, str]:
    own = ["slab_id", *SLAB_NUMBERS]
    used = [name for name in own if any(getattr(slab, name) is not None for slab in pool.slabs)]
    slabs = ([*(getattr(slab, name) for name in used), *slab.extra.values()] for slab in pool.slabs)
    places = (
        (number, position, pool.slabs[index].slab_id)
        for number, unit in plan.units.items()
        for position, index in enumerate(unit, start=1)
    )
    origin = "# The slabs beside this file are generated, not a mill's. known_plan.csv keeps these rules.\n"
    return {
        "slabs.csv": csv_text([[*used, *pool.slabs[0].extra], *slabs], line_end="\n"),
        "rules.toml": origin + rules_toml(pool.rules),
        "known_plan.csv": csv_text([["unit", "position", "slab_id"], *places], line_end="\n"),
    }
