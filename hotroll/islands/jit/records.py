"""Record types, so that a kernel reads `unit.length` rather than `a[3]`."""

from typing import Any

import numpy as np

NO_LIMIT = 1 << 60
LANES = 8  # numbers that one instruction works on


def record(names: str, **others: Any) -> np.dtype:
    """A 64-bit integer field for each of `names`, then `others` by type."""
    return np.dtype([(name, np.int64) for name in names.split()] + list(others.items()), align=True)
