import numpy as np
import pytest
from scipy.stats import multivariate_normal

from nkbr.errors import EstimationError
from nkbr.model.model import load_model
from nkbr.paths import PIPELINE
from nkbr.studies.term_structure.affine import Affine
from nkbr.studies.term_structure.affine_fit import two_steps
from nkbr.studies.term_structure.affine_loops import criterion
from nkbr.studies.term_structure.checks import simulate
from nkbr.studies.term_structure.yields import yield_loadings


@pytest.fixture(scope="module")
def model():
    return load_model(PIPELINE / "models" / "term_structure.mod")


@pytest.fixture(scope="module")
def affine(model):
    return Affine(model, "i", [4, 20], simulate(model, 200, np.random.default_rng(0)))


@pytest.fixture(scope="module")
def theta(model):
    return np.r_[model.point()[:10], 0.9, 1.0, 1.1, 1.2, 0.8]


def test_yields_from_the_recursion_are_averages_of_expected_short_rates(model):
    p = model.solve(solver="forward").transition
    expected = np.array([np.linalg.matrix_power(p, k)[2] for k in range(40)])
    averages = expected.cumsum(axis=0) / np.arange(1, 41)[:, None]
    np.testing.assert_allclose(yield_loadings(p, np.eye(5)[2], 40), averages, atol=1e-13)


def test_the_likelihood_is_the_normal_density_of_the_implied_var(affine, theta):
    fit, z = affine.reading(theta), affine.data
    m = fit.observation
    surprises = z[1:] - z[:-1] @ (m @ fit.transition @ np.linalg.inv(m)).T
    density = multivariate_normal(cov=m @ fit.impact @ fit.impact.T @ m.T).logpdf(surprises)
    assert affine.values(theta[None])[0] == pytest.approx(density.sum())


@pytest.mark.parametrize(("extra", "count"), [(0, 40), (1, 45)])
def test_the_compiled_criterion_equals_the_one_built_period_by_period(affine, theta, extra, count):
    rng = np.random.default_rng(1)
    wider = affine.on(np.hstack([affine.data, rng.standard_normal((200, extra))]))
    mean, root = wider.moments(wider.reading(theta).shocks).mean(axis=0), rng.random((count, count))
    value = wider.weighted(root @ root.T).values(theta[None])[0]
    assert -2 * value == pytest.approx(199 * mean @ root @ root.T @ mean)


@pytest.mark.parametrize(("extra", "count"), [(0, 0), (0, 40), (1, 45)])
def test_the_gradient_matches_differences(affine, theta, extra, count):
    rng = np.random.default_rng(3)
    wider = affine.on(np.hstack([affine.data, rng.standard_normal((200, extra))]))
    root = rng.standard_normal((count, count))
    objective, moves = wider.weighted(root @ root.T), 1e-6 * np.diag(theta)
    change = objective.values(theta + moves) - objective.values(theta - moves)
    slope = criterion(objective.problem, theta, -np.inf)[1]
    np.testing.assert_allclose(slope, change / (2e-6 * theta), rtol=1e-4, atol=1e-3)


def test_the_first_weight_is_the_moments_covariance_under_normal_shocks(model, affine, theta):
    long = affine.on(simulate(model, 40_000, np.random.default_rng(2)))
    moments = long.moments(long.reading(np.r_[theta[:10], np.ones(5)]).shocks)
    theory = long.normal_covariance()
    scale = np.sqrt(np.outer(np.diag(theory), np.diag(theory)))
    np.testing.assert_allclose(np.cov(moments.T) / scale, theory / scale, atol=0.08)


def test_fewer_periods_than_moments_are_refused(affine):
    with pytest.raises(EstimationError, match="40 moments are collinear on these 29 periods"):
        two_steps(affine.on(affine.data[:30]), np.random.default_rng(0), 1)


def test_too_few_spreads_are_refused(model):
    with pytest.raises(EstimationError, match="varobs"):
        Affine(model, "i", [4], np.zeros((50, 4)))
