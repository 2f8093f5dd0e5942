import numpy as np
import pytest
from scipy import stats

from mhngarch.backtesting.statistics import confidence_set
from support import equal_losses


@pytest.mark.parametrize("days", [60, 500])
@pytest.mark.parametrize("kind", ["independent", "dependent", "heavy_tailed", "qlike"])
def test_equally_good_models_all_stay_nine_times_in_ten(kind, days):
    rng, draw = np.random.default_rng(1), getattr(equal_losses, kind)
    kept = [confidence_set(draw(days, rng), 100, 20, rng).min() >= 0.1 for _ in range(400)]
    assert np.mean(kept) == pytest.approx(0.9, abs=0.05)


def test_two_models_get_students_test_of_the_batches():
    rng = np.random.default_rng(2)
    losses = rng.standard_normal((120, 2)) + np.array([0.2, 0])
    expected = stats.ttest_rel(*losses.reshape(6, 20, 2).sum(axis=1).T).pvalue
    assert 0.02 < expected < 0.5
    assert sorted(confidence_set(losses, 40_000, 20, rng)) == pytest.approx([expected, 1], abs=0.01)


def test_worse_models_leave_and_twins_stay_together():
    rng = np.random.default_rng(3)
    losses = equal_losses.heavy_tailed(500, rng) + np.array([1, 0, 0, 0.6, 0])
    losses[:, 2], losses[:, 4] = losses[:, 1], losses[:, 1] + 0.01
    p = confidence_set(losses, 500, 20, rng)
    assert p[1] == p[2] == 1 and p[[0, 3, 4]].max() < 0.01
