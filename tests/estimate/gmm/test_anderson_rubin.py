import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS

from nkbr.errors import EstimationError
from nkbr.estimate.gmm.anderson_rubin import (
    ConfidenceSet,
    Linear,
    first_stage,
    invert,
    points,
    statistics,
)

GRID = {"b": np.linspace(-3, 3, 121)}


def sample(strength=1.0, direct=0.0):
    """y = x + error, with an endogenous x and three instruments."""
    draws = np.random.default_rng(2).standard_normal((300, 5))
    z, error = draws[:, :3], draws[:, 3]
    x = strength * z[:, 0] + 0.7 * error + draws[:, 4]
    return x + error + direct * z[:, 1], x, z


def hac(y, regressors, lags):
    return OLS(y, regressors).fit(
        cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": False}
    )


@pytest.mark.parametrize(("count", "lags"), [(1, 0), (4, 4), (18, 4)])
def test_statistics_equal_the_hac_wald_test_of_statsmodels(count, lags):
    rng = np.random.default_rng(count)
    terms, z = rng.standard_normal((160, 4)).cumsum(axis=0), rng.standard_normal((160, count))
    weights = rng.standard_normal((300, 4))  # more than two blocks
    theirs = [
        hac(terms @ w, z, lags).wald_test(np.eye(count), use_f=False, scalar=True).statistic
        for w in weights[::23]
    ]
    np.testing.assert_allclose(statistics(terms, weights, z, lags)[::23], theirs, rtol=1e-9)


def test_any_function_gives_the_same_set_as_its_linear_form():
    y, x, z = sample()
    grid = {"a": np.linspace(0.5, 1.5, 5), "b": np.linspace(-1, 1, 7)}
    a, b = points(grid).values()
    fast = invert(Linear(np.column_stack([y, x]), np.column_stack([a, -np.exp(b)])), z, grid, 2)
    slow = invert(lambda a, b: a * y - np.exp(b) * x, z, grid, 2)
    np.testing.assert_allclose(fast.statistics, slow.statistics, rtol=1e-9)
    assert fast.accepted.shape == (5, 7) and fast.accepted[2, 3]


def test_strong_instruments_give_one_bounded_set_around_the_truth():
    y, x, z = sample()
    found = invert(lambda b: y - b * x, z, GRID, 0)
    estimate, lower, upper = found.project(GRID["b"])
    assert (found.pieces, found.edges) == (1, [])
    assert 0.6 < lower < min(1, estimate) <= max(1, estimate) < upper < 1.4


def test_an_invalid_instrument_gives_an_empty_set_with_no_estimate():
    y, x, z = sample(direct=3.0)
    found = invert(lambda b: y - b * x, z, GRID, 0)
    assert (found.pieces, found.edges) == (0, []) and found.max_p < 0.05
    assert np.isnan(found.project(GRID["b"])).all()


def test_a_sign_that_is_not_identified_gives_two_pieces():
    y, x, z = sample()
    found = invert(lambda b: y - b**2 * x, z, GRID, 0)
    assert (found.pieces, found.edges) == (2, [])
    _, lower, upper = found.project(GRID["b"])
    assert lower == pytest.approx(-upper) and not found.accepted[60]


def test_irrelevant_instruments_give_a_set_that_touches_both_edges():
    y, x, z = sample(strength=0.0)
    assert invert(lambda b: y - b * x, z, GRID, 0).edges == ["lower b", "upper b"]


def test_diagonal_neighbours_are_one_piece_and_each_edge_is_named():
    values = np.full((4, 4), 99.0)
    values[[1, 2], [2, 3]] = 0
    found = ConfidenceSet({"a": np.arange(4.0), "b": np.arange(4.0)}, values.ravel(), 1)
    assert (found.pieces, found.edges) == (1, ["upper b"])


def test_first_stage_equals_the_f_test_of_statsmodels():
    _, x, z = sample(strength=0.2)
    theirs = hac(x, z, 3).wald_test(np.eye(3)[:2], use_f=True, scalar=True).statistic
    assert first_stage(x, z[:, 2:], z[:, :2], 3) == pytest.approx(theirs)


def test_collinear_instruments_and_missing_values_are_refused():
    y, _, z = sample()
    with pytest.raises(EstimationError, match="collinear"):
        invert(lambda b: y, z[:, [0, 1, 0]], GRID, 0)
    with pytest.raises(EstimationError, match="missing"):
        invert(lambda b: y * np.nan, z, GRID, 0)


def test_given_cutoffs_decide_the_set_and_its_least_rejected_point():
    values, cutoffs = np.array([2.0, 5, 6]), np.array([1.0, 6, 12])
    found = ConfidenceSet({"a": np.arange(3.0)}, values, 1, cutoffs=cutoffs)
    assert found.project(np.arange(3.0)) == (2, 1, 2)
