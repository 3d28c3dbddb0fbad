from pathlib import Path

import pytest

from hotroll.io.examples import generated_files, write_generated
from hotroll.io.rules import read_rules
from hotroll.io.tables.plan import read_plan
from hotroll.io.tables.slabs import read_slabs
from hotroll.model.errors import InputError
from hotroll.model.generate import generate

EXAMPLES = Path(__file__).parents[2] / "examples"
LIVE_YARD = {"windows": True, "optional": 0.3, "plant_rules": True}


@pytest.mark.parametrize(("folder", "size", "options"), [(".", 200, {}), ("live-yard", 400, LIVE_YARD | {"seed": 1})])
def test_the_examples_are_the_generators_output(folder, size, options):
    for name, text in generated_files(*generate(size, **options)).items():
        assert (EXAMPLES / folder / name).read_text() == text
    assert not read_slabs(EXAMPLES / folder / "slabs.csv", read_rules(EXAMPLES / folder / "rules.toml")).warnings


def test_written_files_read_back_unchanged(tmp_path):
    pool, plan = generate(150, distinct_temps=True, **LIVE_YARD)
    write_generated(pool, plan, tmp_path / "new", False)
    assert read_rules(tmp_path / "new/rules.toml") == pool.rules
    assert read_slabs(tmp_path / "new/slabs.csv", pool.rules).slabs == pool.slabs
    assert read_plan(tmp_path / "new/known_plan.csv", pool) == plan


def test_existing_files_are_replaced_only_when_asked(tmp_path):
    (tmp_path / "rules.toml").write_text("mine")
    with pytest.raises(InputError, match=r"already holds rules\.toml"):
        write_generated(*generate(5), tmp_path, False)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"rules.toml": "mine"}
    write_generated(*generate(5), tmp_path, True)
    assert read_rules(tmp_path / "rules.toml").units.count == 1
