import numpy as np
import pytest
from linearmodels.iv import IV2SLS, IVGMM

from nkbr.errors import EstimationError
from nkbr.estimate.gmm.linear import two_stage, two_step_gmm


@pytest.fixture
def equation():
    draws = np.random.default_rng(1).standard_normal((201, 6))
    error = (draws[1:, 0] + 0.6 * draws[:-1, 0]) * (1 + 0.5 * np.abs(draws[1:, 2]))
    outside, exogenous = draws[1:, 2:5], np.column_stack([np.ones(200), draws[1:, 5]])
    endogenous = outside @ [0.5, 0.3, -0.4] + 0.5 * error + draws[1:, 1]
    return exogenous @ [1.0, -0.5] + 2 * endogenous + error, exogenous, endogenous, outside


@pytest.mark.parametrize("lags", [0, 4])
def test_both_estimators_agree_with_linearmodels(equation, lags):
    y, exogenous, endogenous, outside = equation
    arrays = y, np.column_stack([exogenous, endogenous]), np.column_stack([exogenous, outside])
    kernel = {"kernel": "bartlett", "bandwidth": lags}
    first = IV2SLS(*equation).fit(cov_type="kernel", **kernel)
    second = IVGMM(*equation, weight_type="kernel", **kernel).fit(cov_type="kernel", **kernel)
    for ours, theirs in [(two_stage(*arrays, lags), first), (two_step_gmm(*arrays, lags), second)]:
        np.testing.assert_allclose(ours.coefficients, theirs.params, rtol=1e-9)
        np.testing.assert_allclose(ours.covariance, theirs.cov, rtol=1e-8)
        np.testing.assert_allclose(ours.errors, theirs.std_errors, rtol=1e-8)
        assert ours.j_statistic == pytest.approx(second.j_stat.stat)
        assert ours.j_p_value == pytest.approx(second.j_stat.pval)


def test_an_exactly_identified_equation_has_no_j_test(equation):
    y, exogenous = equation[:2]
    fit = two_stage(y, exogenous, exogenous)
    np.testing.assert_allclose(fit.coefficients, np.linalg.lstsq(exogenous, y)[0])
    assert np.isnan(fit.j_p_value)


def test_too_few_or_collinear_instruments_are_refused(equation):
    y, exogenous, _, outside = equation
    with pytest.raises(EstimationError, match="1 instruments"):
        two_stage(y, exogenous, outside[:, :1])
    with pytest.raises(EstimationError, match="collinear"):
        two_stage(y, exogenous, outside[:, [0, 1, 1]])
