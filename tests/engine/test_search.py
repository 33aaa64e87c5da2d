import numpy as np
import pytest

from tiebenefits.engine.calibration.search import TOLERANCE, Search


@pytest.mark.parametrize("start_mw", [-150.0, 90.0, 400.0])
def test_areas_that_undo_each_others_moves_settle_in_few_steps(start_mw):
    """LOLE rises in steps, and depends almost wholly on the two areas' sum. The search is told that they are apart."""
    slopes = -np.array([[1.0, 0.99], [0.99, 1.0]]) / 400

    def lole(points):
        return (0.1 * np.exp(points @ slopes)).round(5)

    search = Search(lole, 0.1, np.full(2, -2000.0), np.full(2, 2000.0))
    point, settled = search.finish(np.array([start_mw, -start_mw]), -np.eye(2) / 400)
    assert settled
    assert lole(point) == pytest.approx(0.1, rel=1.001 * TOLERANCE)
    assert len(search.seen) < 120
