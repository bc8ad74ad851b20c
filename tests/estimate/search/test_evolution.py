import numpy as np
import pytest

from nkbr.estimate.search.box import Box
from nkbr.estimate.search.evolution import evolve, spread
from nkbr.estimate.search.optimise import INFEASIBLE, STALLED


class Ridge:
    """Highest at (0.6, 0.8), on the edge of the unit disc. Its climbs never move."""

    box = Box.of({"a": (0.5, 0, 1), "b": (0.5, 0, 20), "fixed": (2, 2, 2)})

    def __init__(self, radius=1.0):
        self.radius = radius

    def values(self, thetas):
        inside = np.hypot(thetas[:, 0], thetas[:, 1]) < self.radius
        return np.where(inside, 100 * thetas[:, :2] @ [0.6, 0.8], -np.inf)

    def climb(self, start, lower, upper):
        value = self.values(start[None])[0]
        return start, value, STALLED if value > -np.inf else INFEASIBLE


def test_a_peak_on_the_edge_of_the_feasible_region_is_found():
    best = evolve(Ridge(), np.random.default_rng(0), 1)[0]
    assert best.theta == pytest.approx([0.6, 0.8, 2], abs=1e-3)


def test_no_feasible_point_is_reported():
    assert [peak.status for peak in evolve(Ridge(0), np.random.default_rng(0), 2)] == [INFEASIBLE]


def test_the_unit_cube_covers_the_box():
    corners = spread(Ridge.box, np.array([[0.0] * 3, [1.0] * 3]))
    np.testing.assert_allclose(corners, [Ridge.box.lower, Ridge.box.upper])
