import numpy as np
import pytest
from dynare import needs_dynare, run_dynare, write_data
from scipy import optimize, stats
from statsmodels.tsa.statespace.mlemodel import MLEModel

from nkbr import NkbrError, load_model
from nkbr.estimate.inference import intervals
from nkbr.estimate.likelihood import smoother
from nkbr.estimate.likelihood.fiml import Realised, ReducedForm
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.estimate.search.box import estimated_box
from nkbr.estimate.search.optimise import CONVERGED
from nkbr.estimate.search.peaks import search
from nkbr.paths import PIPELINE

TRUTH = {"delta": 0.55, "lambda": 0.12, "mu": 0.5, "phi": 0.08, "rho": 0.75, "beta": 1.8}
TRUTH |= {"gamma": 0.6, "e_as.stderr": 1.5, "e_is.stderr": 0.7, "e_mp.stderr": 0.9}
# Nonlinear, with a moving steady state, a latent variable, correlation and measurement error.
LATENT = """var x y z; varexo u v; parameters rho level a; rho = 0.7; level = 2; a = 0.4;
model; log(x) = (1-rho)*log(level) + rho*log(x(-1)) + u; z = 0.5*z(-1) + v;
y = a*y(+1) + x^2 + z(-1) + z; end;
initval; x = 2; y = 6; end;
shocks; var u; stderr 0.1; var v; stderr 0.5; corr u, v = 0.3; var x; stderr 0.05; end;
varobs x y;
estimated_params; rho, 0.7, 0, 1; level, 2, 1, 4; a, 0.4, 0, 0.9; stderr u, 0.1, 0, 1;
stderr v, 0.5, 0, 3; corr u, v, 0.3, -0.9, 0.9; stderr x, 0.05, 0, 1; end;
"""
AR1 = """var x; varexo e; parameters rho; rho = 0.6; model(linear); x = rho*x(-1) + e; end;
shocks; var e; stderr 1; end; varobs x;
estimated_params; rho, 0.3, -1, 1; stderr e, 2, 0, 9; end;"""


@pytest.fixture(scope="module")
def closed():
    return load_model(PIPELINE / "models/closed_economy.mod")


def simulated(model, periods, values=None, seed=0):
    sample = model.solve(values).simulate(periods, np.random.default_rng(seed), burn=100)
    return sample[model.description.observed].to_numpy(copy=True)


@pytest.fixture
def latent(write_model):
    model = load_model(write_model(LATENT))
    data = simulated(model, 90)
    data[[3, 60], 0] = data[40:42] = data[-1, 1] = np.nan
    return Kalman(model, data)


def test_var_likelihood_is_the_sum_of_normal_densities(closed):
    data, solution = simulated(closed, 50, TRUTH) + np.array([5, 0, 12]), closed.solve(TRUTH)
    used = np.arange(50) % 7 != 3
    errors = (data[1:] - data[:-1] @ solution.transition.T)[used[1:]]
    density = stats.multivariate_normal(errors.mean(axis=0), solution.impact @ solution.impact.T)
    value = ReducedForm(closed, data, used).value(list(TRUTH.values()))
    assert value == pytest.approx(density.logpdf(errors).sum(), abs=1e-8)


def test_kalman_with_free_means_nests_the_var_likelihood(closed):
    data, theta = simulated(closed, 50, TRUTH) + 3, np.array(list(TRUTH.values()))
    var, filtered = ReducedForm(closed, data), Kalman(closed, data, skip=1, free_means=True)
    assert filtered.value(theta) == pytest.approx(var.value(theta), abs=1e-7)
    np.testing.assert_allclose(filtered.account(theta).shocks, var.account(theta).shocks, atol=1e-7)


def test_filter_and_smoother_agree_with_statsmodels(latent):
    theta = latent.box.start
    space, loadings, means = latent.state_space(theta)
    n, m = loadings.shape[0], len(means)
    peer = MLEModel(latent.data - means, k_states=n, k_posdef=2, initialization="stationary")
    peer["design"], peer["obs_cov"] = np.eye(m, n), np.diag(space.noise[0])
    peer["transition"], peer["selection"], peer["state_cov"] = space.transition, loadings, np.eye(2)
    peer.ssm.tolerance = 0
    smoothed = peer.ssm.smooth()
    assert latent.value(theta) == pytest.approx(smoothed.llf, abs=1e-6)
    states, weights = smoother.smoothed(space, latent.data - means)
    np.testing.assert_allclose(states, smoothed.smoothed_state.T, atol=1e-7)
    shocks = smoothed.smoothed_state_disturbance.T[:-1]
    np.testing.assert_allclose((weights @ loadings)[1:], shocks, atol=1e-6)


@needs_dynare
@pytest.mark.parametrize("wide", [False, True])
def test_likelihood_agrees_with_dynare(latent, tmp_path, wide):
    write_data(tmp_path, ["x", "y"], latent.data)
    command = f"""steady(tolf=1e-14); options_.riccati_tol = 0;
    estimation(datafile=observations, mode_compute=0, presample=2, lik_init={1 + wide});"""
    collect = (
        "[d, info, x, ~, M, o, oo, ep, bp, bounds] = dynare_estimation_init({}, 'subject', [], M_,"
        " options_, oo_, estim_params_, bayestopt_);"
        " out = -dsge_likelihood(x, d, info, o, M, ep, bp, bounds, oo);"
    )
    theirs = run_dynare(LATENT + command, tmp_path, collect)
    ours = Kalman(latent.model, latent.data, skip=2, wide=wide)
    assert ours.value(ours.box.start) == pytest.approx(theirs, abs=1e-6)


def test_gradients_match_central_differences(closed, latent):
    data, box = simulated(closed, 60, TRUTH), estimated_box(closed)
    for likelihood in [
        latent,
        Kalman(latent.model, latent.data, skip=1, free_means=True, wide=True),
        ReducedForm(closed, data),
        Realised(closed, data, box=box.subset(box.names[:7])),
    ]:
        theta = likelihood.box.start * 1.05
        steps = 1e-6 * np.eye(len(theta))
        expected = (likelihood.values(theta + steps) - likelihood.values(theta - steps)) / 2e-6
        np.testing.assert_allclose(likelihood.evaluate(theta, -np.inf)[1], expected, 1e-4, 1e-4)


@pytest.mark.parametrize(("name", "values"), [("closed_economy", TRUTH), ("monte_carlo", {})])
def test_fiml_recovers_known_parameters(name, values):
    model = load_model(PIPELINE / f"models/{name}.mod")
    kind = ReducedForm if values else Kalman
    likelihood = kind(model, simulated(model, 20_000, values))
    best = search(likelihood, np.random.default_rng(0), 4)[0]
    truth = model.point(values)[likelihood.problem.slots]
    errors = intervals.standard_errors(likelihood, best.theta)
    assert best.status == CONVERGED
    assert np.all(np.abs(best.theta - truth) < 3.5 * errors)
    assert np.all(errors < 0.1 * np.maximum(truth, 0.2))


def test_no_other_optimiser_improves_on_a_converged_fit(closed):
    rng = np.random.default_rng(2)
    for seed in range(10):
        likelihood = ReducedForm(closed, simulated(closed, 32, TRUTH, seed))
        box, best = likelihood.box, search(likelihood, rng, 4)[0]
        polished = optimize.minimize(
            lambda theta, likelihood=likelihood: -max(likelihood.value(theta), -1e9),
            best.theta,
            method="Nelder-Mead",
            bounds=list(zip(box.lower, box.upper, strict=True)),
        )
        assert best.status == CONVERGED
        assert -polished.fun < best.value + 1e-5


def test_errors_and_profile_of_an_autoregression_have_their_closed_forms(write_model):
    model = load_model(write_model(AR1))
    data = simulated(model, 40)
    likelihood = ReducedForm(model, data)
    fit = intervals.infer(likelihood, search(likelihood, np.random.default_rng(0), 2), ["rho"])
    ols, n = stats.linregress(data[:-1, 0], data[1:, 0]), 39
    error = ols.stderr * np.sqrt((n - 2) / n)
    reach = error * np.sqrt(n * np.expm1(2 * intervals.CUTOFF / n))
    assert fit.theta[0] == pytest.approx(ols.slope, abs=1e-5)
    assert fit.errors[0] == pytest.approx(error, rel=1e-4)
    found = fit.profiles["rho"]
    assert [found.lower, found.upper] == pytest.approx(
        ols.slope + np.array([-1, 1]) * reach, abs=1e-3
    )


def test_a_bound_and_a_flat_likelihood_are_flagged(write_model):
    text = AR1.replace("rho, 0.3, -1, 1;", "rho, 0.1, 0, 0.2; idle, 2, 0, 50;")
    model = load_model(write_model(text.replace("parameters rho;", "parameters rho idle;")))
    likelihood = ReducedForm(model, simulated(model, 300))
    peaks = search(likelihood, np.random.default_rng(0), 2)
    rho, idle = intervals.rows(likelihood, intervals.infer(likelihood, peaks, ["rho", "idle"]))[:2]
    assert (rho["value"], rho["flag"]) == (0.2, "on its upper bound")
    assert (idle["lower"], idle["upper"]) == (0, np.inf)
    assert "Hessian not negative definite" in idle["flag"]


def test_too_few_shocks_are_refused(write_model):
    text = AR1.replace("var x;", "var x y;").replace("+ e;", "+ e; y = 2*x;")
    with pytest.raises(NkbrError, match="too few shocks"):
        Kalman(load_model(write_model(text.replace("varobs x", "varobs x y"))), np.ones((20, 2)))
