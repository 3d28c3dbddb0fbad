"""What the tests of tables share. The files in cases/ are made up."""

from pathlib import Path

import hotroll
from hotroll.io.rules import read_rules
from hotroll.io.source import rules_of
from hotroll.io.tables.slabs import read_slabs

CASES = Path(__file__).parent / "cases"


def table_of(path, rules=None, **options):
    return read_slabs(path, rules_of(rules), **options)


def score(path, **options):
    """Slabs, units and penalty of a table's own plan; the clean table gives `CLEAN_SCORE`."""
    problem = hotroll.Problem(path, rules=CASES / "rules.toml", **options)
    result = hotroll.check(problem)
    return problem.size, result.summary["units"], result.penalty


CLEAN_SCORE = (12, 2, 521)


def write_csv(folder, content, encoding="utf-8"):
    """`content` is text, or rows."""
    if not isinstance(content, str):
        content = "".join(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in content)
    (folder / "slabs.csv").write_bytes(content.encode(encoding))
    return folder / "slabs.csv"


def write_rules(folder, text, encoding="utf-8"):
    (folder / "rules.toml").write_bytes(text.encode(encoding))
    return read_rules(folder / "rules.toml")
