import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

from nkbr.errors import MissingDataError
from nkbr.prepare import frequency, gaps, trends


def series(values, start="2000Q1"):
    return pd.Series(values, pd.period_range(pd.Period(start), periods=len(values)), float, "x")


WALK = series(np.random.default_rng(0).normal(size=60).cumsum())


def test_hp_filters_match_statsmodels():
    np.testing.assert_allclose(trends.cycle(WALK, "hp"), hpfilter(WALK, 1600)[0], atol=1e-9)
    ends = [hpfilter(WALK[:t], 1600)[0].iloc[-1] for t in range(4, 61)]
    np.testing.assert_allclose(trends.cycle(WALK, "hp_one_sided")[3:], ends, atol=1e-9)


@pytest.mark.parametrize(("trend", "degree"), [("linear", 1), ("quadratic", 2)])
def test_polynomial_trends(trend, degree):
    t = np.arange(60)
    expected = WALK - np.polyval(np.polyfit(t, WALK, degree), t)
    np.testing.assert_allclose(trends.cycle(WALK, trend), expected, atol=1e-9)


def test_hamilton_cycle_is_the_error_of_a_two_year_forecast():
    lags = pd.concat([WALK.shift(k) for k in range(8, 12)], axis=1).dropna().assign(one=1)
    expected = WALK[lags.index] - lags @ np.linalg.lstsq(lags, WALK[lags.index])[0]
    pd.testing.assert_series_equal(trends.cycle(WALK, "hamilton"), expected, check_names=False)


def test_quarters_compound_inflation_and_drop_an_unfinished_one():
    monthly = series([9, 1, 2, 3, 9], "1999-12")
    quarters = frequency.annualised_quarters(monthly)
    assert quarters.to_dict() == {
        pd.Period("2000Q1"): pytest.approx(400 * np.log(1.01 * 1.02 * 1.03))
    }


def test_a_gap_is_an_error_that_names_it():
    with pytest.raises(MissingDataError, match="2000Q3 to 2000Q4"):
        trends.cycle(WALK.drop(WALK.index[2:4]), "hp")
    with pytest.raises(MissingDataError, match="2000Q2"):
        trends.percent_gap(series([1, 0, 1, 1, 1]), "linear")


def test_only_short_gaps_are_filled_and_they_are_listed():
    level = series([1, np.nan, 4, np.nan, np.nan, 8]).dropna()
    filled, where = gaps.fill_short_gaps(level, 1)
    assert filled.tolist() == pytest.approx([1, 2, 4, 8])
    assert gaps.describe(where) == "2000Q2"
