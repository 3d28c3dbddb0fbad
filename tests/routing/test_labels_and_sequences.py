from itertools import pairwise, permutations

import numpy as np
import pandas
import polars
import pyarrow as pa
import pytest

import hotroll
from tests.routing.support import solved

COSTS = np.array([[0, 9, 2, 8], [7, 0, 9, 9], [9, 8, 0, 1], [6, 3, 9, 0]])  # the best open sequence is 0 2 3 1, at 6
from_matrix = hotroll.Problem.from_matrix


def frame(values, labels, columns=(2, 0, 3, 1)):
    return pandas.DataFrame(values, index=labels, columns=labels).iloc[:, list(columns)]


def identity(problem):
    return hotroll.check(problem, [[1, 2, 3]]).summary["input_hash"]


@pytest.mark.parametrize("labels", [list("DABC"), [40, 10, 30, 20], [0, 1, 2, 3], [3, 1, 0, 2]])
def test_columns_demands_and_forbidden_steps_are_lined_up_by_label(labels):
    wanted = identity(from_matrix(COSTS, demands=[0, 1, 2, 3], capacity=9, forbidden=[(1, 2)]))
    series = pandas.Series([0, 1, 2, 3], index=labels).iloc[::-1]
    mask = frame(np.arange(16).reshape(4, 4) == 6, labels, (3, 2, 0, 1)).iloc[::-1]
    for costs in (frame(COSTS, labels), frame(COSTS, labels).rename(columns=str)):
        for demands in (series, series.to_dict()):
            assert identity(from_matrix(costs, demands=demands, capacity=9, forbidden=mask)) == wanted


def test_forbidden_pairs_are_labels_or_row_numbers_and_doubt_is_warned_of():
    wanted = identity(from_matrix(COSTS, forbidden=[(1, 2)]))
    for labels, pair in ((list("DABC"), ("A", "B")), (list("DABC"), (1, 2)), ([1, 2, 3, 4], ("2", "3"))):
        problem = from_matrix(frame(COSTS, labels), forbidden=[pair])
        assert (identity(problem), problem.warnings) == (wanted, ())
    doubtful = from_matrix(frame(COSTS, [1, 2, 3, 4]), forbidden=[(1, 2)])
    assert identity(doubtful) == wanted
    assert "row numbers" in doubtful.warnings[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"costs": frame(COSTS, list("DABC")).rename(columns={"A": "a"})}, "columns.*lack A, and they have a"),
        ({"costs": frame(COSTS, list("DAAC"))}, "label A more than once"),
        ({"costs": frame(COSTS, list("DAAC"), range(4)), "open": True}, "label A more than once"),
        ({"demands": {"D": 0, "A": 1, "B": 1}, "capacity": 2}, "demands.*lack C"),
        ({"forbidden": [("A", "E")]}, "no row is labelled 'E'"),
        ({"forbidden": frame(COSTS > 8, list("DABE"))}, "forbidden: the rows"),
        ({"demands": [1] * 4, "capacity": 2, "open": True}, "need `units`"),
        ({"costs": frame(-COSTS, list("DABC"))}, r"costs\['D', 'A'\] is -9"),
        ({"open": "yes"}, "`open` must be"),
    ],
)
def test_what_cannot_be_lined_up_is_refused(options, words):
    with pytest.raises(hotroll.InputError, match=words):
        from_matrix(**{"costs": frame(COSTS, list("DABC")), **options})


@pytest.mark.parametrize("seed", range(3))
def test_an_open_sequence_is_the_cheapest_path_through_all_rows(seed):
    random = np.random.default_rng(seed)
    costs = np.where(random.random((6, 6)) < 0.2, np.inf, random.integers(1, 99, (6, 6)))
    result = solved(from_matrix(costs, open=True))
    paths = {path: sum(costs[step] for step in pairwise(path)) for path in permutations(range(6))}
    assert result.objective == paths[tuple(result.sequences[0])] == min(paths.values())


@pytest.mark.parametrize("labels", [[0, 1, 2, 3], [1, 2, 3, 4], ["coil 1", '"007"', "<i>钢</i>", "=1+1"]])
def test_everything_about_an_open_sequence_is_in_the_users_own_names(labels, tmp_path):
    problem, best = from_matrix(frame(COSTS, labels), open=True), [labels[row] for row in (0, 2, 3, 1)]
    result = solved(problem, start=[labels[:3]], baseline=[labels], out=tmp_path)
    assert (problem.size, result.objective, result.summary["start"]["inserted"]) == (4, 6, [str(labels[3])])
    loaded = hotroll.load(tmp_path)
    assert result.sequences == loaded.sequences == [loaded.plan["node"].to_pylist()] == [best]
    for plan in ([best], result, tmp_path, tmp_path / "plan.sol"):
        checked = hotroll.check(problem, plan)
        assert (checked.feasible, checked.sequences) == (True, [best])
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Items in order" in page
    assert "<i>钢" not in page
    assert isinstance(labels[0], str) or " ".join(map(str, best)) in page

    banned = from_matrix(frame(COSTS, labels), open=True, forbidden=[best[:2]])
    slabs = [breach.slabs for breach in hotroll.check(banned, [best[:3]]).breaches]
    assert slabs == [(str(best[3]),), (str(best[0]), str(best[1]))]


@pytest.mark.parametrize("table", [pa.table, polars.DataFrame, pandas.DataFrame])
def test_a_table_without_an_index_names_its_items_by_its_columns(table):
    problem = from_matrix(table(dict(zip("wxyz", COSTS.T, strict=True))), open=True)
    assert hotroll.check(problem, [list("wyzx")]).objective == 6


def test_several_open_sequences_share_loads_and_the_first_row_is_no_depot():
    result = solved(from_matrix(COSTS, demands=[2, 1, 1, 2], capacity=3, units=2, open=True))
    assert (sorted(result.sequences), result.objective) == ([[0, 2], [3, 1]], 5)


def test_two_items_that_nothing_may_follow_are_diagnosed():
    banned = [(start, end) for start in "AB" for end in "DABC"]
    with pytest.raises(hotroll.InputError, match="Each of A, B can only end a route"):
        solved(from_matrix(frame(COSTS, list("DABC")), forbidden=banned, open=True))
