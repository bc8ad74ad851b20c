import math

import numpy as np
import pytest
from scipy import stats

from nkbr.estimate.inference.accuracy import diebold_mariano


def test_one_period_ahead_it_is_the_paired_t_test():
    ours, theirs = np.random.default_rng(0).standard_normal((2, 40)) * [[1], [1.4]]
    assert diebold_mariano(ours, theirs, 1) == pytest.approx(stats.ttest_rel(ours**2, theirs**2))


def test_it_keeps_its_size_where_forecasts_overlap():
    shocks = np.random.default_rng(0).standard_normal((1500, 2, 58))
    errors = np.lib.stride_tricks.sliding_window_view(shocks, 4, axis=2).sum(axis=3)
    sizes = [np.mean([diebold_mariano(*one, k).p_value < 0.05 for one in errors]) for k in (4, 1)]
    assert 0.03 < sizes[0] < 0.08
    assert sizes[1] > 0.15


def test_short_samples_and_identical_forecasts_have_no_test():
    errors = np.arange(20.0)
    assert math.isnan(diebold_mariano(errors, errors, 4).p_value)
    assert math.isnan(diebold_mariano(errors[:6], errors[6:12], 4).p_value)
