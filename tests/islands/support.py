"""Runs the coordinator and its islands in turn, with no backend."""

from hotroll.coordinator.coordinator import Coordinator
from hotroll.islands.encode import encode
from hotroll.islands.island import Island
from hotroll.islands.loading import ready_engine
from hotroll.islands.messages import Budget
from hotroll.model.holds import Holds
from hotroll.model.options import SearchOptions


def epochs(coordinator, island, islands, count, interval=1, total=None):
    """Yield each epoch's reports and migration rows; `total` generations stand for the run's length."""
    for epoch in range(coordinator.state.epoch, count):
        budget = Budget(interval, None, epoch / count, (epoch + 1) / count, total or count * interval)
        tasks = coordinator.tasks(budget, range(islands))
        coordinator.refine()
        reports = [island.epoch(order) for order in tasks]
        yield reports, coordinator.absorb(reports)


def searched(instance, count=6, interval=1, start=None, keep_units=0, total=None, holds=None, **options):
    """The coordinator after `count` epochs."""
    encoded, options = encode(instance, start, holds or Holds(keep_units)), SearchOptions(**{"islands": 2, **options})
    coordinator = Coordinator(encoded, options, ready_engine(encoded))
    for _ in epochs(coordinator, Island(encoded, options), options.islands, count, interval, total):
        pass
    return coordinator
