import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS

from nkbr.estimate.gmm.repeated import repeated_statistics


@pytest.mark.parametrize(
    ("count", "lags", "rows"), [(1, 0, 24), (4, 4, 37), (6, 11, 53), (18, 4, 160)]
)
def test_each_sample_gets_the_hac_wald_test_of_statsmodels(count, lags, rows):
    rng = np.random.default_rng(count)
    series, errors = rng.standard_normal((3, 5, rows + 3)), rng.standard_normal((3, rows))
    columns, starts = np.arange(count) % 5, np.arange(count) // 5
    found = repeated_statistics(errors, series, columns, starts, lags)
    for ours, e, sample in zip(found, errors, series, strict=True):
        z = np.column_stack([sample[c, s : s + rows] for c, s in zip(columns, starts, strict=True)])
        fit = OLS(e, z).fit(cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": False})
        theirs = fit.wald_test(np.eye(count), use_f=False, scalar=True).statistic
        assert ours == pytest.approx(theirs, rel=1e-9)


def test_a_sample_with_a_dead_instrument_has_no_statistic_and_spoils_no_other():
    rng = np.random.default_rng(0)
    series, errors = rng.standard_normal((2, 2, 30)), rng.standard_normal((2, 30))
    series[0, 1] = 0
    found = repeated_statistics(errors, series, np.arange(2), np.zeros(2, dtype=int), 2)
    assert np.isnan(found[0]) and found[1] > 0
