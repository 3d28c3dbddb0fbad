"""How close the points of a routing instance lie, which tells how finely distances must be measured."""

import numpy as np

_SAMPLE = 64


def usual_spacing(coords: np.ndarray) -> float:
    """The median distance from a point to the nearest one elsewhere, by a sample; infinite if all coincide."""
    nearest = []
    for point in coords[:: max(1, len(coords) // _SAMPLE)]:
        distances = np.sqrt(((coords - point) ** 2).sum(axis=1))
        nearest.append(distances.min(initial=np.inf, where=distances > 0))
    return float(np.median(nearest))
