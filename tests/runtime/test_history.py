from itertools import pairwise

from hotroll.model.outcome import HistoryRow, MigrationRow
from hotroll.runtime.history import RunHistory


def record(book, epochs):
    for epoch in epochs:
        standings = [HistoryRow(epoch, epoch, 0.0, island, 1.0, epoch >= 37, 0) for island in (-1, 0, 1)]
        book.record(standings, [MigrationRow(epoch, 0, 1, 1.0, epoch % 5 == 0)])
    return book


def test_a_long_run_is_thinned_evenly_and_keeps_its_landmarks_and_totals(monkeypatch):
    monkeypatch.setattr("hotroll.runtime.history.MOST_ROWS", 100)
    book = record(RunHistory(), range(5_000))
    epochs = [row.epoch for row in book.history if row.island == -1]
    assert 50 <= len(book.history) <= 104
    assert 50 <= len(book.migrations) <= 100
    assert {0, 37, 4_999} <= set(epochs)
    assert max(b - a for a, b in pairwise(epochs)) == book.counts["history_stride"]
    assert (book.counts["migrants_offered"], book.counts["migrants_accepted"]) == (5_000, 1_000)


def test_a_resumed_history_ends_as_an_unbroken_one(monkeypatch):
    monkeypatch.setattr("hotroll.runtime.history.MOST_ROWS", 100)
    whole, half = record(RunHistory(), range(900)), record(RunHistory(), range(411))
    resumed = record(RunHistory(half.history, half.migrations, half.counts), range(411, 900))
    assert (resumed.history, resumed.migrations, resumed.counts) == (whole.history, whole.migrations, whole.counts)
