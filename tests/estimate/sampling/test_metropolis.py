import warnings

import numpy as np
import pytest
from scipy import signal, stats

from nkbr.arrays import generator
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.estimate.sampling import convergence
from nkbr.estimate.sampling.metropolis import Chain, sample
from nkbr.estimate.sampling.posterior import Posterior, find_mode, prior_box
from nkbr.estimate.sampling.screen import Tilt, tilted
from nkbr.model.model import load_model

# Each parameter has a conjugate prior, except the last, which the likelihood ignores.
MODEL = """
var y z; varexo e u; parameters mu idle;
model; y = mu + e; z = u; end;
steady_state_model; y = mu; z = 0; end;
shocks; var e; stderr 1; end;
estimated_params;
mu, normal_pdf, 1, 0.5; stderr u, inv_gamma_pdf, 1, inf; idle, uniform_pdf, , , 2, 3;
end;
varobs y z;
"""
DATA = np.random.default_rng(0).normal([2, 0], [1, 0.4], (8, 2))
VARIANCE = stats.invgamma(1 + 4, scale=1 / np.pi + (DATA[:, 1] ** 2).sum() / 2)
SHARES = np.array([0.05, 0.25, 0.5, 0.75, 0.95])


@pytest.fixture(scope="module")
def posterior(tmp_path_factory):
    file = tmp_path_factory.mktemp("conjugate") / "conjugate.mod"
    file.write_text(MODEL)
    model = load_model(file, "estimation")
    return Posterior(Kalman(model, DATA, box=prior_box(model), unique=True))


@pytest.fixture(scope="module")
def mode(posterior):
    return find_mode(posterior, generator(1), starts=2)


def assert_follows(draws, sample_of_y):
    mean = stats.norm((4 + sample_of_y.sum()) / 12, 12**-0.5)
    uniforms = [mean.cdf(draws[..., 0]), VARIANCE.cdf(draws[..., 1] ** 2), draws[..., 2] - 2]
    for one in uniforms:
        size = convergence.effective_size(one)
        below = (one.reshape(-1, 1) < SHARES).mean(axis=0)
        assert size > 500
        assert (np.abs(below - SHARES) < 4 * np.sqrt(SHARES * (1 - SHARES) / size)).all()


def test_mode_is_the_closed_form(mode):
    sd = np.sqrt(2 * VARIANCE.kwds["scale"] / 11)
    assert mode.peaks[0].theta[:2] == pytest.approx([(4 + DATA[:, 0].sum()) / 12, sd], rel=1e-4)


def test_chains_follow_the_closed_form_posterior(posterior, mode):
    chains = [sample(posterior, mode, generator(2, i), 1000, 8000) for i in range(2)]
    assert_follows(np.array([chain.draws for chain in chains]), DATA[:, 0])
    assert all(0.2 < chain.acceptance < 0.4 for chain in chains)
    assert chains[0].loglik[-1] == pytest.approx(posterior.likelihood.value(chains[0].draws[-1]))


class Noisy:
    """An unbiased estimate of the likelihood of other data than the screen's."""

    def __init__(self, posterior):
        self.likelihood = posterior.likelihood.on(DATA + np.array([0.3, 0]))
        self.problem = self.likelihood.problem

    def estimate(self, theta, rng):
        return self.likelihood.value(theta) + rng.normal(-0.32, 0.8)


@pytest.mark.parametrize(("steps", "keep"), [(1, 40000), (4, 10000)])
def test_delayed_acceptance_follows_the_exact_likelihood_not_the_screen(
    posterior, mode, steps, keep
):
    chain = sample(posterior, mode, generator(3), 500, keep, Noisy(posterior), steps)
    assert_follows(chain.draws[None], DATA[:, 0] + 0.3)


@pytest.mark.slow
@pytest.mark.parametrize(("weighted", "keep"), [(False, 16000), (True, 7000)])
def test_hamiltonian_paths_under_a_tilt_follow_the_exact_likelihood(
    posterior, mode, weighted, keep
):
    screen, exact = tilted(posterior, tilt(mode)), Noisy(posterior)
    chain = sample(
        screen, mode, generator(8), 200, keep, exact, 2, hamiltonian=True, weighted=weighted
    )
    assert_follows(chain.draws[None], DATA[:, 0] + 0.3)
    assert 0.7 < chain.acceptance < 0.9


def test_one_lucky_estimate_is_trimmed_and_reported(posterior, mode):
    class Lucky:
        problem, calls = (), 0

        def estimate(self, theta, rng):
            self.calls += 1
            return posterior.likelihood.value(theta) + np.log(400) * (self.calls == 50)

    chain = sample(posterior, mode, generator(10), 0, 400, Lucky(), 30, weighted=True)
    assert chain.trimmed == pytest.approx(400 / 799 - 400**-0.6)
    assert np.unique(chain.draws[:, 0], return_counts=True)[1].max() in (20, 21)


def tilt(mode):
    form = np.random.default_rng(9).normal(0, 0.05, (4, 4))
    return Tilt(mode.centre + np.array([[-1.0], [1.0]]), form + form.T, 5.0)


@pytest.mark.parametrize("away", [0.3, 1.5])
def test_the_tilted_gradient_is_exact_inside_and_beyond_the_limits(posterior, mode, away):
    screen, free = tilted(posterior, tilt(mode)), mode.centre + np.array([away, -0.2, 0.1])
    moves = 1e-6 * np.eye(3)
    slope = [(screen.free_value(free + k) - screen.free_value(free - k)) / 2e-6 for k in moves]
    value, gradient = screen.free_slope(free)
    assert value == pytest.approx(posterior.free_value(free) + tilt(mode)(free))
    assert gradient == pytest.approx(slope, rel=1e-5)


class Ridge:
    """Makes the last parameter's logit uniform from -1 to 1: no curvature, and cliffs."""

    def __init__(self, posterior):
        self.box, self.model, self.problem = posterior.box, posterior.likelihood.model, ()

    def values(self, thetas):
        above, below = np.log(thetas[:, 2] - 2), np.log(3 - thetas[:, 2])
        return np.where(np.abs(above - below) < 1, -above - below, -np.inf)


def test_a_hessian_that_is_not_definite_is_flagged_and_survived(posterior):
    ridge = Posterior(Ridge(posterior))
    flat = find_mode(ridge, generator(4), starts=0)
    assert flat.repaired
    idle = sample(ridge, flat, generator(4), 2000, 20000).draws[:, 2]
    assert np.mean(np.log((idle - 2) / (3 - idle)) ** 2) == pytest.approx(1 / 3, rel=0.08)


def interrupted(posterior, mode, file, stop, **how):
    def kill(message):
        if message.startswith(f"draw {stop} "):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sample(posterior, mode, generator(5), 220, 300, Noisy(posterior), 2, file, kill, 0, **how)


@pytest.mark.parametrize(
    ("stop", "how"), [(100, {}), (320, {}), (320, {"hamiltonian": True, "weighted": True})]
)
def test_a_killed_chain_resumes_with_the_same_draws(posterior, mode, tmp_path, stop, how):
    file, said, exact = tmp_path / "chain.npz", [], Noisy(posterior)
    whole = sample(posterior, mode, generator(5), 220, 300, exact, 2, **how)
    interrupted(posterior, mode, file, stop, **how)
    resumed = sample(posterior, mode, generator(5), 220, 300, exact, 2, file, said.append, **how)
    assert said[0] == f"resuming at draw {stop} of 520"
    assert np.array_equal(resumed.draws, whole.draws)
    assert resumed.acceptance == whole.acceptance
    assert not file.exists()


@pytest.mark.parametrize("change", ["data", "seed", "burn", "prior", "code", "damage"])
def test_a_stale_checkpoint_is_ignored(posterior, mode, tmp_path, monkeypatch, change):
    file, said, exact = tmp_path / "chain.npz", [], Noisy(posterior)
    interrupted(posterior, mode, file, 100)
    if change == "data":
        posterior = Posterior(posterior.likelihood.on(DATA + 0.01))
    elif change == "prior":
        priors = {**posterior.priors, "mu": posterior.priors["mu"].cut(-9, 9)}
        posterior = Posterior(posterior.likelihood, priors)
    elif change == "code":
        monkeypatch.setattr("nkbr.estimate.sampling.checkpoint.fingerprint", lambda file: "edited")
    elif change == "damage":
        file.write_bytes(file.read_bytes()[:500])
    rng, burn = generator(5 + (change == "seed")), 220 + (change == "burn")
    sample(posterior, mode, rng, burn, 300, exact, 2, file, said.append, 0)
    assert said[0].startswith("draw 50 ")


@pytest.mark.parametrize(("rho", "gap", "length"), [(0.9, 0, 1000), (0.5, 1, 501), (-0.4, 0, 300)])
def test_diagnostics_agree_with_arviz(rho, gap, length):
    with warnings.catch_warnings(action="ignore"):
        import arviz
    noise = np.random.default_rng(6).standard_t(3, (4, length))
    draws = signal.lfilter([1], [1, -rho], noise).round(1) + gap * np.arange(4)[:, None]
    assert convergence.rhat(draws) == pytest.approx(arviz.rhat(draws), rel=1e-9)
    assert convergence.effective_size(draws) == pytest.approx(arviz.ess(draws), rel=1e-9)


def test_chains_that_disagree_or_stand_still_are_flagged():
    noise = np.random.default_rng(7).normal(size=(2, 400, 1))

    def flag(*draws):
        return convergence.rows(["a"], [Chain(d, d[:, 0], 0.3, 0.3) for d in draws])[0]["flag"]

    assert flag(*noise) == ""
    assert "not converged" in flag(noise[0], noise[1] + 2)
    assert "not converged" in flag(0 * noise[0], 0 * noise[1])
