import numpy as np
import pandas as pd
import pytest

from nkbr.prepare.running import with_running_quarter

MONTHS = pd.period_range("2000-01", "2019-12", freq="M")


def test_a_whole_quarter_is_its_mean_and_has_no_error():
    quarters, error = with_running_quarter(pd.Series(np.arange(240.0), MONTHS), "level")
    assert (quarters.iloc[-1], error) == (238, 0)


@pytest.mark.parametrize("lacking", [1, 2])
@pytest.mark.parametrize("kind", ["rate", "level"])
def test_the_running_quarter_is_unbiased_and_its_error_has_the_stated_size(kind, lacking):
    rng, misses = np.random.default_rng(1), []
    for _ in range(150):
        moves = np.convolve(rng.standard_normal(260), 0.5 ** np.arange(21), "valid")
        values = moves + 5 * (MONTHS.month == 12) if kind == "rate" else moves.cumsum()
        quarters, error = with_running_quarter(pd.Series(values, MONTHS)[:-lacking], kind)
        misses.append((values[-3:].mean() - quarters["2019Q4"]) / error)
    assert abs(np.mean(misses)) < 0.25
    assert np.std(misses) == pytest.approx(1, abs=0.2)
