"""The likelihood by a constant gain, beside statsmodels' filter."""

import numpy as np
import pytest
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from nkbr.estimate.likelihood import constant_gain
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.model.model import load_model

# One series is a difference, which puts a unit root in the filter, and one has a moving average.
MODEL = """var y pi i a v dy; varexo e_a e_v e_i; parameters k t rho ma level;
k = 0.2; t = 1.5; rho = 0.7; ma = 0.5; level = 2;
model(linear);
y = 0.5*y(+1) + 0.3*y(-1) + 0.1*y(-2) - 0.2*(i - pi(+1)) + a;
pi - level = 0.6*(pi(+1) - level) + 0.3*(pi(-1) - level) + k*y + v;
i - level = 0.6*(i(-1) - level) + 0.4*t*(pi - level) + e_i;
a = rho*a(-1) + 0.1*a(-3) + e_a; v = 0.2*v(-1) + e_v - ma*e_v(-1); dy = y - y(-1);
end;
shocks; var e_a; stderr 0.5; var e_v; stderr 0.3; var e_i; stderr 0.2; corr e_a, e_i = 0.3; end;
varobs dy pi i;
estimated_params; k, 0.2, 0, 1; t, 1.5, 1, 4; rho, 0.7, 0, 1; ma, 0.5, 0, 9; level, 2, 0, 9;
stderr e_a, 0.5, 0, 9; stderr e_i, 0.2, 0, 9; corr e_a, e_i, 0.3, -1, 1; end;
"""


def reference(likelihood, theta):
    space, _, means = likelihood.state_space(theta)
    n, m = len(space.initial), len(means)
    arrays = {"design": np.eye(m, n), "transition": space.transition, "selection": np.eye(n)}
    other = KalmanFilter(m, n, state_cov=space.innovation[0], tolerance=0, **arrays)
    other["obs_cov"] = np.diag(space.noise[0])
    other.bind(likelihood.data - means)
    other.initialize_known(np.zeros(n), space.initial)
    return other.loglikeobs()[likelihood.skip :].sum()


def check(likelihood, theta, applies):
    space, _, means = likelihood.state_space(theta)
    options, gaps = likelihood.options(), likelihood.data - means
    own = constant_gain.log_likelihood(space, gaps, options.skip, options.square, -np.inf)[0]
    assert options.invariant and np.isnan(own) != applies
    value, slope = likelihood.evaluate(theta, -np.inf)
    assert value == pytest.approx(reference(likelihood, theta), abs=1e-7)
    assert likelihood.value(theta) == pytest.approx(value, abs=1e-7)
    steps = 1e-5 * np.eye(len(theta))
    rises = [reference(likelihood, theta + h) - reference(likelihood, theta - h) for h in steps]
    np.testing.assert_allclose(slope, np.array(rises) / 2e-5, rtol=1e-4, atol=1e-4)


def sample(model, periods):
    path = model.solve().simulate(periods, np.random.default_rng(periods), burn=20)
    return path[model.description.observed].to_numpy(copy=True)


@pytest.mark.parametrize("wide", [False, True])
def test_value_and_gradient_at_any_length(write_model, wide):
    model, rng = load_model(write_model(MODEL)), np.random.default_rng(0)
    for periods, skip in [(1, 0), (2, 1), (7, 0), (23, 5), (64, 4), (127, 0)]:
        likelihood = Kalman(model, sample(model, periods), skip=skip, wide=wide)
        check(likelihood, likelihood.box.start * rng.uniform(0.9, 1.1, 8), applies=True)


@pytest.mark.parametrize("moving_average", [1.02, 1.1, 1.2, 3.0])
def test_shocks_that_the_data_cannot_reveal_lose_no_digits(write_model, moving_average):
    model = load_model(write_model(MODEL))
    likelihood = Kalman(model, sample(model, 150))
    theta = np.where(np.array(likelihood.box.names) == "ma", moving_average, likelihood.box.start)
    value, slope = likelihood.evaluate(theta, -np.inf)
    assert value == pytest.approx(reference(likelihood, theta), abs=1e-7)
    filtering = likelihood.problem.options._replace(invariant=False)
    likelihood.problem = likelihood.problem._replace(options=filtering)
    np.testing.assert_allclose(slope, likelihood.evaluate(theta, -np.inf)[1], rtol=1e-6)


NOISY = MODEL.replace("varobs dy", "shocks; var y; stderr 0.2; var i; stderr 0.1; end; varobs y")
NOISY = NOISY.replace("k, 0.2, 0, 1;", "stderr y, 0.2, 0, 9;")
WALKING = NOISY.replace("y = 0.5*y", "w = w(-1) + e_w; y = w + 0.5*y").replace(" dy;", " dy w;")
WALKING = WALKING.replace("e_v e_i;", "e_v e_i e_w;").replace("var y;", "var e_w = 0.01; var y;")


@pytest.mark.parametrize(
    ("text", "start"),
    [
        (NOISY, {}),
        (NOISY, {"wide": True, "skip": 3}),
        (NOISY.replace("end; varobs", "corr y, i = 0.4; end; varobs"), {}),
        (NOISY.replace("varobs y pi i", "varobs y i"), {}),
        (WALKING, {"walks": {"w": 2.0}}),
        (WALKING.replace("e_w = 0.01", "e_w = 1e-8"), {"walks": {"w": 2.0}}),
    ],
    ids=["errors", "wide", "correlated", "hidden shocks", "a walk", "a slow walk"],
)
def test_models_whose_shocks_are_never_known(write_model, text, start):
    model = load_model(write_model(text))
    for periods in (5, 90):
        likelihood = Kalman(model, sample(model, periods), **start)
        check(likelihood, likelihood.box.start, applies=True)


def test_a_filter_that_never_settles_is_left_to_run(write_model):
    model = load_model(write_model(WALKING.replace("e_w = 0.01", "e_w = 0")))
    likelihood = Kalman(model, sample(model, 40), walks={"w": 2.0})
    check(likelihood, likelihood.box.start, applies=False)


@pytest.mark.parametrize(("text", "wide"), [(MODEL, True), (MODEL, False), (NOISY, True)])
def test_absurd_shock_sizes_make_no_false_peak(write_model, text, wide):
    model, rng = load_model(write_model(text)), np.random.default_rng(0)
    quick = Kalman(model, sample(model, 100), skip=4, wide=wide)
    slow = quick.on(quick.data)
    slow.problem = slow.problem._replace(options=slow.problem.options._replace(invariant=False))
    sizes = np.char.endswith(quick.box.names, ".stderr")
    thetas = quick.box.start * 10 ** (rng.uniform(-7, 7, (300, 8)) * sizes)
    np.testing.assert_allclose(quick.values(thetas), slow.values(thetas), rtol=1e-7)


def test_a_hole_leaves_the_work_to_the_filter(write_model):
    model = load_model(write_model(MODEL))
    data = sample(model, 40)
    data[20, 1] = np.nan
    likelihood = Kalman(model, data)
    check(likelihood, likelihood.box.start, applies=False)
