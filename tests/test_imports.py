"""Imports run one way. Those inside functions and under TYPE_CHECKING count too."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import hotroll

ROOT = Path(hotroll.__file__).parent
PATHS = {
    ".".join(p.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): p for p in ROOT.rglob("*.py")
}
TREES = {module: ast.parse(path.read_text(encoding="utf-8")) for module, path in PATHS.items()}

SEARCH = {"runtime", "coordinator", "islands", "model"}
MAY_IMPORT = {
    "__main__": {"cli"},
    "cli": {"hotroll", "board", "model"},
    "board": {"hotroll", "io", "model"},
    "hotroll": {"_api", "sweeps", *SEARCH},
    "_api": {"sweeps", "io", "bound", *SEARCH},
    "sweeps": {"io", *SEARCH},
    "runtime": {"io", *SEARCH},
    "coordinator": {"islands", "model"},
    "islands": {"model"},
    "io": {"model"},
    "bound": {"model"},
    "model": set(),
    "_version": set(),
}


def imports(module):
    """Pairs of a module and the name taken from it, which is None where the module itself is taken."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            for alias in node.names:
                whole = f"{node.module}.{alias.name}"
                yield (whole, None) if whole in TREES else (node.module, alias.name)


def layer(module):
    return module.removeprefix("hotroll.").partition(".")[0]


OWN = {module: {source for source, _ in imports(module) if source in TREES} for module in TREES}
LIBRARIES = {module: {source.partition(".")[0] for source, _ in imports(module)} for module in TREES}


def test_each_layer_imports_only_those_below_it():
    for module, sources in OWN.items():
        allowed = {layer(module), "_version", *MAY_IMPORT[layer(module)]}
        assert not {source for source in sources if layer(source) not in allowed}, module


def test_no_modules_import_each_other_in_a_circle():
    assert set(TopologicalSorter(OWN).static_order()) == set(TREES)  # a CycleError names the circle


def test_the_model_needs_no_ray_numba_or_files():
    files = {"pyarrow", "pandas", "polars", "python_calamine", "openpyxl", "xlsxwriter", "csv", "tomllib", "pathlib"}
    for module in TREES:
        if layer(module) == "model":
            assert not LIBRARIES[module] & {"ray", "numba", *files}, module


def test_ray_stays_in_its_place():
    users = {module for module in TREES if "ray" in LIBRARIES[module]}
    assert {module for module in users if not module.startswith("hotroll.runtime.ray.")} == {"hotroll.sweeps.tasks"}


def test_the_command_line_and_the_board_use_only_the_public_interface():
    for module in (module for module in TREES if layer(module) in ("cli", "board")):
        outside = {source for source in OWN[module] if layer(source) != layer(module)} - {"hotroll.board"}
        if layer(module) == "board":  # it edits a rules file as text, and has a field for each declared key
            outside -= {"hotroll.io.text", "hotroll.model.rules"}
        assert outside <= {"hotroll", "hotroll.model.options", "hotroll.model.uri", "hotroll.model.wording"}, module
        names = {name for source, name in imports(module) if source == "hotroll" and name}
        for node in ast.walk(TREES[module]):
            if isinstance(node, ast.Attribute):
                owner, is_private = ast.unparse(node.value), node.attr[0] == "_" and not node.attr.endswith("__")
                assert owner == "self" or not is_private, f"{module}: {ast.unparse(node)}"
                if owner == "hotroll":
                    names.add(node.attr)
        assert names <= set(hotroll.__all__), module
