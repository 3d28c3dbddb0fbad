from dataclasses import replace
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest

from hotroll.io.run import checkpoint as module
from hotroll.io.run.checkpoint import Checkpoint, Position, Setup, checkpoint_bytes, read_checkpoint
from hotroll.io.run.layout import stamp_of
from hotroll.model.errors import InputError
from hotroll.model.holds import Holds
from hotroll.model.options import Migration, PaperOptions, SearchOptions
from hotroll.model.outcome import HistoryRow, MigrationRow
from hotroll.model.plan import Plan

OPTIONS = SearchOptions(
    2**63 - 1, 3, "hdaic", 9, False, migration=Migration("random", 4, 2), paper=PaperOptions(t0=0.1)
)
HOLDS = Holds(1, 1, frozenset({2}), frozenset({7}), Decimal("2.5"))
SAVED = Checkpoint(
    Setup(OPTIONS, {"generations": 5}, Plan({2: (1,), 7: (0, 2)}), HOLDS, "abc", {"columns.宽度": 2}, "", b"\0\xff"),
    Position(3, 12, 1.25, 8, None),
    Plan({1: (2, 0), 2: (1,)}),
    [HistoryRow(0, 0, 0.5, -1, 17.125, False, 2**40)],
    [MigrationRow(1, 0, 2, 9.5, True)],
    {"migrants_offered": 1},
    {"strided": np.arange(8, dtype=np.int32)[::2], "empty": np.zeros(0, np.int64), "fines": np.array([0.1, np.inf])},
)


def assert_same(read, saved):
    assert replace(read, state={}) == replace(saved, state={})
    assert {name: (a.dtype, a.tolist()) for name, a in read.state.items()} == {
        name: (a.dtype, a.tolist()) for name, a in saved.state.items()
    }


@pytest.mark.parametrize("start", [SAVED.setup.start, None, Plan({})])
def test_a_checkpoint_comes_back_exactly_with_arrays_that_kernels_may_write(start):
    saved = replace(SAVED, setup=replace(SAVED.setup, start=start, restart=start))
    read = read_checkpoint(checkpoint_bytes(saved))
    assert_same(read, saved)
    assert all(array.flags.writeable for array in read.state.values())


def test_plain_arrow_reads_the_elite_plan():
    (row,) = pa.ipc.open_file(checkpoint_bytes(SAVED)).read_all().to_pylist()
    assert (row["plan.unit"], row["plan.member"]) == ([1, 1, 2], [2, 0, 1])


@pytest.mark.parametrize(("holds", "version"), [(Holds(2), 1), (Holds(2, 1), 2), (Holds(move_penalty=Decimal(1)), 2)])
def test_only_holds_that_format_1_lacks_need_format_2(holds, version):
    data = checkpoint_bytes(replace(SAVED, setup=replace(SAVED.setup, holds=holds)))
    assert stamp_of(pa.ipc.open_file(data).schema)["format_version"] == version
    assert read_checkpoint(data).setup.holds == holds


def test_a_newer_format_is_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(module, "FORMAT_VERSION", 3)
        data = checkpoint_bytes(SAVED)
    with pytest.raises(InputError, match=r"run/checkpoint: is in format 3.*upgrade"):
        read_checkpoint(data, "run/checkpoint")


@pytest.mark.parametrize("length", [0, 7, 500, -1])
def test_a_cut_file_is_called_damaged(length):
    with pytest.raises(InputError, match="damaged"):
        read_checkpoint(checkpoint_bytes(SAVED)[:length])


def test_a_changed_byte_is_noticed_or_harmless():
    data, refused = checkpoint_bytes(SAVED), 0
    for position in range(0, len(data), 5):
        changed = bytearray(data)
        changed[position] ^= 0x11
        try:
            assert_same(read_checkpoint(bytes(changed)), SAVED)
        except InputError:
            refused += 1
    assert refused > 100
