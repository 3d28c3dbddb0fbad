"""A later release adds options and makes defaults automatic, and must find the runs that are done."""

from dataclasses import asdict, dataclass

from hotroll.model.options import Migration, SearchOptions, Stop
from hotroll.sweeps.job import job_key

STOP = Stop(generations=5)


@dataclass(frozen=True)
class LaterMigration(Migration):
    interval: int | None = None


@dataclass(frozen=True)
class LaterOptions(SearchOptions):
    migration: Migration = LaterMigration()
    teams: int = 1


@dataclass(frozen=True)
class LaterStop(Stop):
    gap: float | None = None


def key(options, stop=STOP, stored=None):
    settings = {"options": asdict(stored), "stop": asdict(stop)} if stored else {}
    return job_key({"input": "a", "rules": "b"}, options, stop, lambda _: settings)


def test_added_options_count_only_away_from_their_defaults():
    assert key(LaterOptions(), LaterStop(generations=5)) == key(SearchOptions())
    changed = [key(LaterOptions(teams=2)), key(LaterOptions(teams=3)), key(LaterOptions(), LaterStop(None, 5, gap=1))]
    assert len({key(SearchOptions()), *changed}) == 4


def test_a_value_that_was_never_the_default_keeps_its_key():
    assert key(LaterOptions(migration=LaterMigration(interval=4))) == key(
        SearchOptions(migration=Migration(interval=4))
    )


def test_the_old_default_finds_its_old_run_but_is_never_taken_for_automatic():
    ten, automatic = LaterOptions(migration=LaterMigration(interval=10)), LaterOptions()
    old = SearchOptions(migration=Migration(interval=10))
    assert key(ten, stored=old) == key(automatic)
    assert key(ten, stored=automatic) == key(ten) != key(automatic)
