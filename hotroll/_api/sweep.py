"""`sweep`: run a campaign of inputs, seeds and settings."""

from collections.abc import Callable, Mapping
from typing import Any

from hotroll._api.result import folder_at
from hotroll.model import arguments
from hotroll.model.arguments import Location
from hotroll.runtime.interrupt import Interrupt
from hotroll.sweeps.run import SweepProgress, SweepResult, run_campaign


def sweep(
    campaign: Location | Mapping[str, Any],
    *,
    out: Location,
    address: str | None = None,
    on_progress: Callable[[SweepProgress], object] | None = None,
) -> SweepResult:
    """Run a campaign, given as a TOML file or a dict of the same shape, as Ray tasks.

    Each run is stored in `out` as it finishes, and runs that are already there are not made again. A failed run is a
    row with its error, and is tried again the next time. After Ctrl-C the runs finished so far are returned.
    """
    folder = folder_at("out", out)
    if address is not None:
        arguments.text("address", address)
    arguments.callback("on_progress", on_progress)
    with Interrupt().listening():  # holds a SIGTERM back from the caller's handler until the tables are stored
        return run_campaign(campaign, folder, address, on_progress)
