import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import hotroll
from hotroll.cli import main
from hotroll.cli.parser import build_parser

DOCS = Path(__file__).parents[2] / "docs"
HOTROLL = [sys.executable, "-m", "hotroll"]
SOLVE = "solve slabs.csv --rules rules.toml --out run --backend threads --islands 1"
SLABS = "slab_id,width_mm,thickness_mm,hardness,length_m,unit\n{},1200,3,2,500,1\nb,1210,3,2,500,1\nc,1190,3,2,500,1\n"
INPUT_FLAGS = "--rules --units --rounding --sheet --encoding --decimal --out --overwrite --json --baseline"
INPUT_FLAGS += " --language --print-columns"
FLAGS = {
    "solve": f"{INPUT_FLAGS} --resume --time-limit --generations --no-improvement --target --start --keep-units "
    "--keep-slabs --move-penalty "
    "--bound --bound-time-limit --seed --islands --backend --address --algorithm --population --topology "
    "--migration-interval --migrants --no-anneal-elite --no-share --p-i --p-e --k --r --t0 --tf --repeats --cooling",
    "check": INPUT_FLAGS,
    "init": "--out --overwrite --column --sheet --encoding --decimal",
    "report": "--baseline --language --print-columns",
    "board": "--port",
    "sweep": "--out --address",
    "generate": "--out --overwrite --slabs --seed --units --distinct-temps --windows --optional --plant-rules "
    "--named-rules --clock",
}


@pytest.fixture(autouse=True)
def _desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("slabs.csv").write_text(SLABS.format("a"))
    Path("rules.toml").write_text("[units]\ncount = 1\n")


@pytest.fixture
def cli(capsys):
    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return run


@pytest.mark.parametrize("command", FLAGS)
def test_the_flags_are_these_and_the_manual_has_each(command):
    arguments = {"generate": "--out x", "report": "x", "board": "x"}.get(command, "x --out x")
    flags = set(build_parser().parse_args([command, *arguments.split()]).flags) - {"-h", "--help"}
    assert flags == set(FLAGS[command].split())
    assert flags <= set(re.findall(r"--[\w-]+", (DOCS / "cli.md").read_text(encoding="utf-8")))


def test_solve_shows_the_units_and_saves_a_plan_that_check_accepts(cli):
    status, out, err = cli(f"{SOLVE} --generations 5")
    assert status == 0
    assert re.search(r"1 +3 +0 +1,500 +1,210 +1,190 +4 +0", out)
    assert "Feasible: 1 unit, penalty 4." in out
    assert "width_mm" in err
    assert "generation" in err
    status, out, _ = cli("check slabs.csv --rules rules.toml run/plan.csv --json")
    assert (status, json.loads(out)) == (
        0,
        {"feasible": True, "penalty": 4, "objective": 4, "units": 1, "breaches": {}},
    )


def test_json_is_the_stored_summary_and_a_result_is_replaced_only_when_asked(cli):
    status, out, _ = cli(f"{SOLVE} --generations 5 --json")
    stored = Path("run/summary.json").read_text()
    assert (status, json.loads(out)) == (0, json.loads(stored))
    status, out, err = cli(f"{SOLVE} --generations 5 --json --seed 9")
    assert (status, out, Path("run/summary.json").read_text()) == (2, "", stored)
    assert "--overwrite" in err
    assert json.loads(cli(f"{SOLVE} --generations 5 --json --seed 9 --overwrite")[1])["seed"] == 9


def test_a_search_that_ends_with_a_breach_exits_1_and_saves_the_plan(cli):
    status, out, _ = cli(f"{SOLVE} --generations 5 --start slabs.csv --keep-units 1")
    assert (status, hotroll.load("run").feasible) == (1, False)
    assert "(to allow it, set a price in soft.width_rise)" in out
    assert "Keep no unit of the start." in out
    assert "slabs a to b" in out
    assert "NOT FEASIBLE" in out


def test_a_priced_breach_is_shown_and_exits_0(cli):
    Path("rules.toml").write_text("[units]\ncount = 1\n[soft]\nwidth_rise = 100\n")
    status, out, _ = cli("check slabs.csv --rules rules.toml")
    assert status == 0
    assert "penalty 7, objective 107 (with priced breaches 100)" in out


def test_replanning_names_the_inserted_and_dropped_slabs_and_the_baseline_has_its_caveat(cli):
    Path("old.csv").write_text("unit,slab_id\n1,b\n1,gone\n1,c\n")
    out = cli(f"{SOLVE} --generations 5 --start old.csv --baseline slabs.csv")[1]
    assert re.search(r"Inserted.*: a\nDropped.*: gone\nBaseline: penalty 7.*\n.*overstates", out)


def test_check_out_and_report_draw_a_hand_made_plan(cli):
    assert cli("check slabs.csv --rules rules.toml --out run")[0] == 1
    assert "overstates" not in Path("run/report.html").read_text(encoding="utf-8")
    Path("slabs.csv").rename("mill.csv")
    assert cli("report run --baseline mill.csv")[0] == 0
    assert "overstates" in Path("run/report.html").read_text(encoding="utf-8")


def test_a_solution_with_a_wrong_cost_fails_with_both_numbers(cli):
    header = "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    Path("a.tsp").write_text(header + "1 0 0\n2 0 3\n3 4 0\n")
    for cost, status in ((12, 0), (11, 1)):
        Path("a.sol").write_text(f"Route #1: 1 2\nCost {cost}\n")
        assert cli("check a.tsp a.sol")[0] == cli("check a.tsp a.sol --json")[0] == status
    assert "11, but its routes cost 12" in cli("check a.tsp a.sol")[1]
    assert "11, but its routes cost 12" in cli("check a.tsp a.sol --json")[2]


def test_generate_and_init_write_files_that_check_reads(cli):
    assert cli("generate --slabs 80 --windows --optional 0.2 --plant-rules --distinct-temps --out pool")[0] == 0
    assert cli("check pool/slabs.csv pool/known_plan.csv --rules pool/rules.toml")[0] == 0
    assert cli("init slabs.csv --out fitted.toml --column width_mm=width_mm")[0] == 0
    assert cli("init slabs.csv --out - --column width_mm=width_mm")[1] == Path("fitted.toml").read_text("utf-8")
    assert json.loads(cli("check slabs.csv --rules fitted.toml --json")[1])["penalty"] == 7


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "usage: hotroll"),
        ("plan", "invalid choice"),
        ("solve slabs.csv", "--out"),
        (f"{SOLVE} --time-limt 3", "did you mean --time-limit?"),
        (f"{SOLVE} --time-limit soon", "--time-limit"),
        (f"{SOLVE} --time-limit -1", "--time-limit must be above 0"),
        (f"{SOLVE} --keep-units 1", "--keep-units needs --start"),
        (f"{SOLVE} --start none.csv", "none.csv: no such file"),
        (f"{SOLVE} --units 4", "units.count"),
        (f"{SOLVE} --out slabs.csv", "is a file"),
        (f"{SOLVE} --out run\udcff", "not valid UTF-8"),
        ("check a.sol a.vrp", "is a solution, not a problem"),
        ("check none.csv", "none.csv: no such file"),
        ("check slabs.csv a.sol", "is a routing solution"),
        ("check slabs.csv --rules slabs.csv", "not a valid TOML"),
        ("check slabs.csv --encoding klingon", "klingon"),
        ("check slabs.csv extra words", "unrecognized arguments: words"),
        ("init slabs.csv", "already exists"),
        ("init slabs.csv --out slabs.csv --overwrite", "the slab table itself"),
        ("init slabs.csv --out new.toml --column width", "NAME=HEADER"),
        ("report .", "has no summary.json"),
        ("sweep rules.toml --out run", "`inputs` must be"),
        ("generate --slabs 0 --out pool", "--slabs must be a whole number"),
        ("generate --out .", "--overwrite"),
    ],
)
def test_bad_input_exits_2_with_a_message_and_changes_nothing(cli, line, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, out, err = cli(line)
    assert (status, out) == (2, "")
    assert message in err
    assert "Traceback" not in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("slab_id", ["[bold]x[/]", "[/oops]", ":smile:", "=1+1", "<b>x</b>", "板坯"])
def test_a_slab_id_is_shown_as_it_is(cli, slab_id):
    Path("slabs.csv").write_text(SLABS.format(slab_id), encoding="utf-8")
    assert f"slabs {slab_id} to b" in cli("check slabs.csv")[1]


@pytest.mark.parametrize(
    "line", ["check slabs.csv", "check \x1b[2J.csv", "check slabs.csv --\x1b[2J", "init slabs.csv --out -"]
)
def test_an_escape_sequence_never_reaches_the_terminal(cli, line):
    Path("slabs.csv").write_text(SLABS.format("a\x1b[2J\x9b").replace("_mm,", "_mm\x1b[2J,", 1), encoding="utf-8")
    shown = "".join(cli(line)[1:])
    assert "[2J" in shown
    assert not re.search("[\x1b\x9b]", shown)


@pytest.mark.parametrize("arguments", ["--help", "--version", "check slabs.csv --rules rules.toml"])
def test_help_and_check_import_neither_ray_nor_numba(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "hotroll", *arguments.split()]
    imported = re.findall(r"\| +([\w.]+)$", subprocess.run(command, capture_output=True, text=True).stderr, re.M)
    assert "hotroll.cli" in imported
    assert not {"ray", "numba"} & set(imported)


def test_an_ascii_terminal_gets_no_traceback():
    Path("slabs.csv").write_text(SLABS.format("板坯"), encoding="utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([*HOTROLL, "check", "slabs.csv"], capture_output=True, text=True, env=environment)
    assert (done.returncode, "\\u677f" in done.stdout) == (1, True)


def test_sigterm_saves_and_reports_the_best_plan_so_far():
    command = [*HOTROLL, *SOLVE.split(), "--time-limit", "100", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "best" in line)
        process.send_signal(signal.SIGTERM)
        summary = json.loads(process.communicate(timeout=60)[0])
    assert (process.returncode, summary["stopped_by"]) == (0, "interrupt")
    assert summary["total_seconds"] > summary["search_seconds"] + summary["startup_seconds"]
    assert hotroll.load("run").penalty == summary["penalty"]


def test_settings_are_spelled_as_flags_in_errors_warnings_and_breaches(cli):
    Path("two.csv").write_text("id,Width,width (mm),thickness,hardness,length\nA,1200,1250,4,2,600\n")
    assert "--column width_mm=" in cli("init two.csv --out -")[2]
    assert "give the --out folder" in cli("report .")[2]
    Path("old.csv").write_bytes(Path("slabs.csv").read_bytes().replace(b"\n", b",caf\xe9\n"))
    assert "--encoding cp1250" in cli("init old.csv --out -")[2]
    header = "TYPE : TSP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n"
    Path("x.tsp").write_text(f"{header}1 0 0\n2 1 1\n3 2 0\n")
    Path("x.sol").write_text("Route #1: 1 2\nCost 4.83\n")
    assert "pass --rounding exact" in cli("check x.tsp x.sol")[1]
