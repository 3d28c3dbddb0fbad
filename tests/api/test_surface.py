"""What is public must keep working, so a change here is a decision: add, but never remove or rename."""

import inspect
import pydoc
import subprocess
import sys
from dataclasses import fields

import pytest

import hotroll
from hotroll.model.options import OPTIONS

SIGNATURES = {
    hotroll.Problem: "source * rules units rounding sheet encoding decimal",
    hotroll.Problem.from_matrix: "costs * demands capacity units forbidden open",
    hotroll.solve: "problem * time_limit generations no_improvement target on_progress seed islands backend address "
    "out overwrite resume start keep_units baseline bound bound_time_limit algorithm population anneal_elite "
    "keep_slabs locked_slabs locked_units move_penalty "
    "topology migration_interval migrants p_i p_e k r t0 tf repeats cooling share language print_columns started_at",
    hotroll.check: "problem plan * baseline out overwrite language print_columns",
    hotroll.sweep: "campaign * out address on_progress",
    hotroll.generate: "slabs * seed units distinct_temps windows optional plant_rules named_rules clock out overwrite",
    hotroll.init: "slabs * out overwrite columns sheet encoding decimal",
    hotroll.report: "folder * baseline language print_columns",
    hotroll.columns: "slabs * rules sheet encoding",
    hotroll.WorkingPlan: "source * rules start keep_slabs",
    hotroll.WorkingPlan.move: "self slabs unit before *",
    hotroll.WorkingPlan.move_unit: "self unit to *",
    hotroll.WorkingPlan.lock: "self * slabs units locked keep_slabs",
    hotroll.WorkingPlan.places: "self slabs unit *",
    hotroll.WorkingPlan.result: "self * language print_columns",
    hotroll.WorkingPlan.view: "self part * language",
    hotroll.load: "folder *",
    hotroll.Result.save: "self out * overwrite",
}
MEMBERS = {
    hotroll.Problem: "from_matrix name kind size notes warnings",
    hotroll.WorkingPlan: "state restore move move_unit lock places solve result view",
    hotroll.Result: "feasible penalty objective breaches summary sequences plan units history migrations yard save "
    "folder files displaced",
}
FIELDS = {
    hotroll.Breach: "rule unit slabs value limit key hard message entry cost",
    hotroll.Progress: "phase seconds fraction generation objective feasible",
    hotroll.SweepProgress: "done failed total",
    hotroll.SweepResult: "results summary missing folder files displaced",
}


def test_the_public_names_are_these():
    classes = {"Breach", "HotrollError", "InputError", "Problem", "Progress", "Result", "SweepProgress", "SweepResult"}
    classes |= {"WorkingPlan"}
    functions = {"check", "columns", "generate", "init", "load", "report", "solve", "sweep"}
    assert set(hotroll.__all__) == classes | functions | {"__version__"}


@pytest.mark.parametrize("function", SIGNATURES, ids=lambda function: function.__name__)
def test_arguments_keep_their_names_and_settings_are_keyword_only(function):
    parameters = inspect.signature(function).parameters.values()
    positional, keywords = map(str.split, SIGNATURES[function].split("*"))
    assert [p.name for p in parameters if p.kind != p.KEYWORD_ONLY] == positional
    assert {p.name for p in parameters if p.kind == p.KEYWORD_ONLY} == set(keywords)


def test_classes_keep_their_attributes():
    for kind, names in MEMBERS.items():
        assert {name for name in dir(kind) if not name.startswith("_")} == set(names.split())
    for kind, names in FIELDS.items():
        assert [field.name for field in fields(kind)] == names.split()


def test_solve_takes_every_setting_that_a_campaign_does():
    assert OPTIONS.keys() <= inspect.signature(hotroll.solve).parameters.keys()
    assert all(f"{name}: " in pydoc.render_doc(hotroll.solve) for name in OPTIONS)


def test_solve_refuses_an_unknown_keyword():
    with pytest.raises(TypeError, match="unexpected keyword argument 'generation'"):
        hotroll.solve(hotroll.generate(5), generation=None)


def test_importing_loads_no_heavy_library():
    code = "import sys, hotroll; print(*{'ray', 'numba', 'numpy', 'pyarrow', 'rich', 'plotly'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []
