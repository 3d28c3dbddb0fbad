import pytest

import hotroll
from tests.board.support import serving


@pytest.fixture
def folder(tmp_path):
    """Holds a generated export with its rules, and the plan that keeps them as the run `known`."""
    folder = tmp_path / "mill"
    problem = hotroll.generate(40, seed=2, units=2, optional=0.2, out=folder)
    hotroll.check(problem, out=folder / "known")
    return folder


@pytest.fixture
def board(folder):
    with serving(folder) as client:
        yield client
