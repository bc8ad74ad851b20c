import numpy as np
import pytest
from scipy import special, stats

from nkbr.arrays import generator
from nkbr.errors import EstimationError
from nkbr.estimate.likelihood import smoother
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.estimate.likelihood.particles import PROPOSALS, Particles
from nkbr.estimate.sampling import convergence
from nkbr.estimate.sampling.metropolis import sample
from nkbr.estimate.sampling.posterior import Posterior, find_mode, prior_box
from nkbr.estimate.sampling.screen import Tilt, fit_tilt, tilted
from nkbr.model.model import load_model
from nkbr.model.solve.second_order import solve_second_order
from nkbr.paths import PIPELINE

# Its second-order solution is exact, and far from the first-order one.
CURVED = """
var x z y; varexo e; parameters rho; rho = 0.7;
model; x = rho*x(-1) + e; z = 0.5*z(-1) + 0.15*x(-1)^2; y = x + z + 0.1*x*e; end;
shocks; var e; stderr 0.8; var y; stderr 0.5; end;
estimated_params; rho, beta_pdf, 0.7, 0.1; end;
varobs y;
"""
WALK = {"walks": {"target": 1.0}, "unique": True}


def small(tmp_path, text, data, **options):
    (tmp_path / "small.mod").write_text(text)
    model = load_model(tmp_path / "small.mod")
    return Kalman(model, np.array(data)[:, None], box=prior_box(model), unique=True, **options)


@pytest.fixture(scope="module")
def target():
    """The implicit-target model on a short simulated sample with gaps, and three unknowns."""
    model, rng = load_model(PIPELINE / "models" / "implicit_target.mod"), generator(1)
    path = model.solve().simulate(12, rng, burn=20)[model.description.observed].to_numpy()
    data = path + rng.normal(0, [0.1, 0.1, 0.5], path.shape)
    data[3, 1] = data[7] = np.nan
    box = prior_box(model).subset(["rho_r", "sd_r", "sd_mu"])
    return Kalman(model, data, box=box, **WALK)


def assert_unbiased(logs, truth):
    ratios = np.exp(np.array(logs) - truth)
    error = ratios.std() / len(ratios) ** 0.5
    assert error < 0.06
    assert abs(ratios.mean() - 1) < 4 * error


def test_a_walk_starts_from_its_given_spread(tmp_path):
    text = """var level cycle y; varexo e u; parameters rho; rho = 0.6;
    model; level = level(-1) + e; cycle = rho*cycle(-1) + u + e; y = level + cycle; end;
    steady_state_model; level = 3; cycle = 0; y = 3; end;
    shocks; var e; stderr 0.3; var u; stderr 1; var y; stderr 0.2; end;
    estimated_params; rho, beta_pdf, 0.6, 0.1; end; varobs y;"""
    data = [4.0, 2.5, 5.0, 6.0, 3.0]
    lags = np.subtract.outer(np.arange(5), np.arange(5))
    cycle, before = np.tril(0.6**lags), 0.6 ** np.arange(1, 6) * (1.09 / 0.64) ** 0.5
    loadings = np.c_[0.3 * (np.tri(5) + cycle), cycle, before, np.full(5, 2), 0.2 * np.eye(5)]
    expected = stats.multivariate_normal(np.full(5, 3), loadings @ loadings.T).logpdf(data)
    walk = small(tmp_path, text, data, walks={"level": 2})
    assert walk.value(walk.box.start) == pytest.approx(expected, abs=1e-9)
    assert small(tmp_path, text, data).value(walk.box.start) == -np.inf
    with pytest.raises(EstimationError, match="Did you mean 'level'"):
        small(tmp_path, text, data, walks={"levle": 2})


def test_the_smoothing_proposal_has_no_error_at_first_order(target):
    theta = target.box.start
    estimate = Particles(target, 2, order=1).estimate(theta, generator(2))
    assert estimate == pytest.approx(target.value(theta), abs=1e-7)


@pytest.mark.parametrize(("proposal", "count"), [("optimal", 1000), ("generic", 2000)])
def test_first_order_estimates_are_unbiased_for_the_kalman_likelihood(target, proposal, count):
    # The generic filter needs larger measurement errors than the study's.
    errors = {f"{name}.stderr": 1.0 for name in target.model.description.observed}
    fixed = errors if proposal == "generic" else {}
    base = Kalman(target.model, target.data, box=target.box, fixed=fixed, **WALK)
    particles, rng, theta = Particles(base, count, proposal, 1), generator(3), base.box.start
    assert_unbiased([particles.estimate(theta, rng) for _ in range(300)], base.value(theta))


@pytest.fixture(scope="module")
def brute_force():
    """The log-likelihood and smoothed x of CURVED, from simulated paths and no filter."""
    rng, data, count = generator(4), [2.0, 3.5, np.nan, 3.5], 2_000_000
    x, z, logs, xs = rng.normal(0, 0.8 / 0.51**0.5, count), 0.3 * 0.64 / 0.51, 0, []
    for y in data:
        e = rng.normal(0, 0.8, count)
        x, z = 0.7 * x + e, 0.5 * z + 0.15 * x**2
        logs = logs + np.nan_to_num(stats.norm.logpdf(y, x + z + 0.1 * x * e, 0.5))
        xs.append(x)
    return data, special.logsumexp(logs) - np.log(count), np.array(xs) @ special.softmax(logs)


@pytest.mark.parametrize("proposal", PROPOSALS)
def test_second_order_estimates_and_paths_match_brute_force(tmp_path, brute_force, proposal):
    data, loglik, smoothed = brute_force
    base, rng, theta = small(tmp_path, CURVED, data), generator(5), np.array([0.7])
    particles = Particles(base, 30, proposal)
    assert abs(base.value(theta) - loglik) > 0.3
    assert_unbiased([particles.estimate(theta, rng) for _ in range(600)], loglik)
    paths = Particles(base, 50_000, proposal).paths(theta, rng, 20_000)
    assert paths[:, :, particles.variables.index("x")].mean(axis=0) == pytest.approx(
        smoothed, abs=0.04
    )


@pytest.mark.parametrize("near", [0.7, -0.5, 1.5])  # the last has no stable solution
def test_where_the_path_search_starts_leaves_the_estimate_unbiased(tmp_path, brute_force, near):
    data, loglik, _ = brute_force
    particles = Particles(small(tmp_path, CURVED, data), 30, near=np.array([near]))
    rng, theta = generator(5), np.array([0.7])
    first = particles.estimate(theta, generator(6))
    assert_unbiased([particles.estimate(theta, rng) for _ in range(600)], loglik)
    particles.estimate(np.array([0.2]), rng)
    assert particles.estimate(theta, generator(6)) == first


def test_a_model_without_states(tmp_path):
    text = CURVED.replace("rho*x(-1) + e", "rho*e").replace("0.5*z(-1) + 0.15*x(-1)^2", "0")
    base, e = small(tmp_path, text, [1.0]), np.linspace(-8, 8, 4001)
    density = stats.norm.pdf(e, 0, 0.8) @ stats.norm.pdf(1, 0.7 * e + 0.07 * e**2, 0.5) * 0.004
    estimate = Particles(base, 20_000).estimate(np.array([0.7]), generator(6))
    assert estimate == pytest.approx(np.log(density), abs=0.01)


def test_first_order_paths_are_centred_on_the_kalman_smoother(target):
    linear = target.linear(target.box.start, whole=True)
    particles = Particles(target, 4000, order=1)
    paths = particles.paths(target.box.start, generator(7), 4000)
    levels = linear.point[len(target.model.values) + particles.tracked]
    expected = (
        smoother.smoothed(linear.space, target.data - linear.means)[0][:, 3 + particles.tracked]
        + levels
    )
    assert (np.abs(paths.mean(axis=0) - expected) < 0.1 * paths.std(axis=0) + 1e-9).all()


def test_looking_ahead_makes_few_particles_enough(target):
    solution, rng = solve_second_order(target.model), generator(8)
    path = solution.simulate(rng.normal(size=(125, 4)))[:, target.problem.observed]
    data = path + rng.normal(0, [0.1, 0.1, 0.5], path.shape)
    base = Kalman(target.model, data, box=target.box, **WALK)
    spreads = [
        np.std([one.estimate(base.box.start, rng) for _ in range(30)])
        for one in (Particles(base, 64, proposal) for proposal in PROPOSALS)
    ]
    assert spreads[0] > spreads[1] > 1 > spreads[2]


@pytest.mark.slow
def test_kalman_and_particle_samplers_give_the_same_posterior(target):
    posterior = Posterior(target)
    mode = find_mode(posterior, generator(9), 0)
    exact = sample(posterior, mode, generator(10), 500, 6000).draws
    form = np.zeros((4, 4))
    form[0, 1:] = form[1:, 0] = 0.25 / np.sqrt(np.diag(mode.covariance))  # a misleading screen
    screen = tilted(posterior, Tilt(np.array([[-99] * 3, [99] * 3]), form, np.inf))
    particles = Particles(target, 500, "optimal", order=1)
    chain = sample(screen, mode, generator(11), 200, 2500, particles, steps=3)
    for ours, theirs in zip(np.log(chain.draws.T), np.log(exact.T), strict=True):
        sizes = np.array([convergence.effective_size(one[None]) for one in (ours, theirs)])
        error = (1 / sizes).sum() ** 0.5
        assert error < 0.14
        assert abs(ours.mean() - theirs.mean()) < 3.5 * error * theirs.std()
        assert ours.std() == pytest.approx(theirs.std(), rel=3 * error)
    again = particles.estimate(chain.draws[-1], generator(int(chain.streams[-1])))
    assert again == pytest.approx(chain.loglik[-1])


def test_the_tilt_learns_the_gap_between_two_likelihoods(target):
    class Shifted:
        problem = ()

        def estimate(self, theta, rng):
            return target.value(theta) - 8 * np.log(theta[1] / 0.001) ** 2 + rng.normal(0, 0.3)

    posterior, exact, rng = Posterior(target), Shifted(), generator(12)
    plain = find_mode(posterior, rng, 0)
    tilt, mode = fit_tilt(posterior, plain, exact, rng, 60)
    before = sample(posterior, plain, rng, 100, 300, exact, 8)
    after = sample(tilted(posterior, tilt), mode, rng, 100, 300, exact, 8)
    assert after.moved > 0.6 > 0.45 > before.moved


def test_a_missing_measurement_error_is_refused(tmp_path):
    base = small(tmp_path, CURVED.replace("var y; stderr 0.5;", ""), [1.0])
    with pytest.raises(EstimationError, match=r"small\.mod.*'var y; stderr"):
        Particles(base, 10)
