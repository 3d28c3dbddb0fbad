"""Whether a routing search saw its costs too coarsely, as a fact for the run's summary and as a warning."""

import logging
from collections.abc import Mapping
from typing import Any

from hotroll.model.plan import Plan
from hotroll.model.problem import Instance, Routing

log = logging.getLogger(__name__)


def precision_facts(instance: Instance, plan: Plan) -> dict[str, Any]:
    if not isinstance(instance, Routing):
        return {}
    from hotroll.islands.routing.encode import misjudged

    return {"lost_precision": True} if misjudged(instance, plan) else {}


def has_lost_precision(summary: Mapping[str, Any]) -> bool:
    return bool(summary.get("lost_precision"))


def warn_of_lost_precision(name: str) -> None:
    log.warning(
        "%s: the costs span too wide a range for the search to keep their precision, so a cheaper plan may exist. "
        "The plan's own cost is exact. Make the largest costs smaller or equal, or forbid those steps with inf",
        name,
    )
