import pytest

import hotroll


@pytest.fixture
def slabs() -> dict[str, list]:
    """Two families of four. The best two units roll each family from wide to narrow, at 2 points a step."""
    return {
        "slab_id": ["a1", "a2", "a3", "a4", "b1", "b2", "b3", "b4"],
        "width_mm": [1500, 1490, 1480, 1470, 1200, 1190, 1180, 1170],
        "thickness_mm": [3] * 8,
        "hardness": [2] * 8,
        "length_m": [500] * 8,
    }


@pytest.fixture
def pool(slabs) -> hotroll.Problem:
    import pyarrow as pa

    return hotroll.Problem(pa.table(slabs), rules={"units": {"count": 2}})
