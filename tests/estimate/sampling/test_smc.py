from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from nkbr.arrays import generator
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.estimate.sampling import convergence, runs
from nkbr.estimate.sampling.evidence import marginal_likelihood
from nkbr.estimate.sampling.nuts import glide
from nkbr.estimate.sampling.posterior import Posterior, find_mode, prior_box
from nkbr.estimate.sampling.priors import Prior
from nkbr.estimate.sampling.smc import temper
from nkbr.estimate.sampling.summits import find_summits
from nkbr.estimate.search.box import Box
from nkbr.estimate.search.peaks import search
from nkbr.model.model import load_model


class Bumps:
    """A likelihood that is a sum of normal densities, under standard normal priors."""

    def __init__(self, weights, centres, covariances):
        self.parts = list(zip(np.log(weights), np.array(centres, float), covariances, strict=True))
        self.precisions = [np.linalg.inv(c) for c in covariances]
        self.sizes = [w - np.linalg.slogdet(2 * np.pi * c)[1] / 2 for w, _, c in self.parts]
        self.n = len(centres[0])
        self.box = Box.of({f"x{i}": (0, -np.inf, np.inf) for i in range(self.n)})
        self.model, self.problem = None, centres

    def evaluate(self, theta, floor):
        pulls = [p @ (c - theta) for p, (_, c, _) in zip(self.precisions, self.parts, strict=True)]
        logs = np.array(
            [u @ (theta - part[1]) / 2 for u, part in zip(pulls, self.parts, strict=True)]
        )
        total = np.logaddexp.reduce(logs := logs + self.sizes)
        return total, np.exp(logs - total) @ pulls

    def values(self, thetas):
        return np.array([self.evaluate(theta, np.inf)[0] for theta in thetas])

    def posterior(self):
        return Posterior(self, {name: Prior.of("normal", 0, 1) for name in self.box.names})

    def log_masses(self):
        normal = stats.multivariate_normal
        return [w + normal(cov=c + np.eye(self.n)).logpdf(m) for w, m, c in self.parts]


def tilted_covariance(n, size, seed):
    root = np.random.default_rng(seed).standard_normal((n, 2 * n))
    return size**2 * root @ root.T / (2 * n)


def named(rows):
    return pd.DataFrame(rows).set_index("quantity")


@pytest.mark.parametrize("prior_share", [0.1, 1])
def test_marginal_likelihood_and_peak_masses_are_the_closed_form(prior_share):
    n = 12 if prior_share < 1 else 3
    shapes = [tilted_covariance(n, 0.1, 1), tilted_covariance(n, 0.2, 2)]
    bumps = Bumps([0.3, 0.7], [np.full(n, 0.6), np.full(n, -0.6)], shapes)
    posterior = bumps.posterior()
    # In twelve dimensions few random starts climb the narrow peak, so one is put near it.
    options = {"given": [np.full(n, 0.5)]} if prior_share < 1 else {"prior_share": 1}
    done = [temper(posterior, generator(1, i), 300, 3, **options) for i in range(4)]
    rows, peaks = runs.summarise(posterior, done)
    rows, exact = named(rows)["value"], bumps.log_masses()
    assert rows["log_marginal_likelihood"] == pytest.approx(special.logsumexp(exact), abs=0.15)
    assert rows["peaks"] == 2 and rows["max_rhat"] < 1.02
    assert list(peaks["peak.mass"]) == pytest.approx(special.softmax(exact)[::-1], abs=0.03)
    assert list(np.sign(peaks["x0"])) == [-1, 1]


@pytest.fixture(scope="module")
def mirrored(shared):
    folder = shared / "cases/estimation"
    model, data = load_model(folder / "two_peaks.mod", "estimation"), pd.read_csv(folder / "ma.csv")
    likelihood = Kalman(model, data[["x"]].to_numpy(), box=prior_box(model), unique=True)
    return SimpleNamespace(posterior=Posterior(likelihood), x=data["x"].to_numpy())


def test_two_peaks_of_one_height_are_two(mirrored):
    first, second = search(mirrored.posterior, generator(1), 12)[:2]
    assert first.value == pytest.approx(second.value, abs=1e-4)
    assert first.theta[0] * second.theta[0] == pytest.approx(1, abs=1e-3)


def test_a_moving_average_and_its_mirror_image_match_an_exact_grid(mirrored):
    x, count = mirrored.x, len(mirrored.x)
    th, sd = (np.arange(1200) + 0.5) / 200, (np.arange(900) + 0.5) / 300
    # A tridiagonal Toeplitz covariance has sines as its eigenvectors.
    angles = np.pi * np.arange(1, count + 1) / (count + 1)
    rotated = np.sqrt(2 / (count + 1)) * np.sin(np.outer(angles, np.arange(1, count + 1))) @ x
    roots = 1 + th[:, None] ** 2 + 2 * th[:, None] * np.cos(angles)
    logs = -0.5 * (np.log(2 * np.pi * roots).sum(1)[:, None] + 2 * count * np.log(sd))
    logs -= 0.5 * (rotated**2 / roots).sum(1)[:, None] / sd**2
    mass = special.softmax(logs).sum(axis=1)
    done = [temper(mirrored.posterior, generator(2, i), 400, 4) for i in range(4)]
    rows = named(runs.summarise(mirrored.posterior, done)[0])
    ends = th[np.searchsorted(mass.cumsum(), [0.025, 0.975])]
    assert list(rows.loc["th", ["value", "lower", "upper"]]) == pytest.approx(
        [mass @ th, *ends], abs=0.06
    )
    assert rows.at["peak_2.mass", "value"] == pytest.approx(mass[th < 1].sum(), abs=0.025)
    evidence = special.logsumexp(logs) - np.log(logs.size)
    assert rows.at["log_marginal_likelihood", "value"] == pytest.approx(evidence, abs=0.06)


def test_runs_on_different_peaks_are_flagged():
    bumps = Bumps([1, 1], [[2, 2], [-2, -2]], [np.eye(2) / 1e4] * 2)
    posterior = bumps.posterior()
    both = temper(posterior, generator(1), 100, 2, given=[np.full(2, 2.0), np.full(2, -2.0)])
    apart = [
        runs.Run(**vars(both) | {"draws": np.abs(both.draws) * sign}) for sign in (1, -1, 1, 1)
    ]
    rows, peaks = runs.summarise(posterior, apart)
    assert "not converged" in rows[0]["flag"]
    assert list(peaks.loc[0, ["peak.mass", "peak.least", "peak.most"]]) == [0.75, 0, 1]


class Skewed:
    """Poisson and binomial counts, whose priors are conjugate and cut by bounds."""

    box = Box.of({"rate": (1, 0, np.inf), "share": (0.5, 0.2, 1), "level": (0, -np.inf, 0.5)})
    model, problem = None, ()

    def evaluate(self, theta, floor):
        rate, share, level = theta
        value = np.log(rate) - 4 * rate + 6 * np.log(share) - level**2 / 2
        return value, np.array([1 / rate - 4, 6 / share, -level])

    def values(self, thetas):
        return np.array([self.evaluate(theta, 0)[0] for theta in thetas])


PRIORS = {
    "rate": Prior.of("gamma", 1, 1),
    "share": Prior.of("uniform", third=0, fourth=1),
    "level": Prior.of("normal", 0, 1),
}
EXACT = [
    stats.gamma(2, scale=1 / 5),
    stats.beta(7, 1),
    stats.truncnorm(-np.inf, 0.5**0.5, scale=0.5**0.5),
]
EVIDENCE = np.log(1 / 25 * (1 - 0.2**7) / 5.6 * special.ndtr(0.5**0.5) / special.ndtr(0.5) / 2**0.5)


@pytest.mark.parametrize("sampler", ["nuts", "smc"])
def test_draws_follow_a_skewed_closed_form_posterior(sampler):
    posterior = Posterior(Skewed(), PRIORS)
    if sampler == "nuts":
        mode = find_mode(posterior, generator(3), 2)
        chains = [glide(posterior, mode, generator(3, i), 200, 1500) for i in range(4)]
        evidence = marginal_likelihood(posterior, chains, generator(3))["value"]
    else:
        chains = [temper(posterior, generator(3, i), 500, 3, 2) for i in range(4)]
        evidence = np.mean([run.log_marginal for run in chains])
    assert evidence == pytest.approx(EVIDENCE, abs=0.04)
    assert chains[0].loglik[-5:] == pytest.approx(posterior.likelihood.values(chains[0].draws[-5:]))
    shares = np.array([0.02, 0.25, 0.5, 0.75, 0.98])
    for law, draws in zip(
        EXACT, np.array([c.draws for c in chains]).transpose(2, 0, 1), strict=True
    ):
        size = convergence.effective_size(draws)
        below = (law.cdf(draws).reshape(-1, 1) < shares).mean(axis=0)
        assert size > 1500
        assert (np.abs(below - shares) < 4 * np.sqrt(shares * (1 - shares) / size)).all()


@pytest.mark.parametrize("shape", ["beta", "gamma", "normal", "inv_gamma", "inv_gamma2", "weibull"])
@pytest.mark.parametrize("bounds", [(-np.inf, np.inf), (0.1, 0.9), (-np.inf, 0.9)])
def test_the_free_density_and_its_gradient_agree_with_the_priors(shape, bounds):
    bumps = Bumps([1], [[0.3]], [np.eye(1)])
    posterior = Posterior(bumps, {"x0": Prior.of(shape, 0.5, 0.2).cut(*bounds)})
    free, h = posterior.to_free(np.array([0.7])), 1e-5
    stretch = (posterior.from_free(free + h)[0] - posterior.from_free(free - h)[0])[0] / (2 * h)
    value, slope = posterior.free_slope(free)
    assert value == pytest.approx(posterior.value(np.array([0.7])) + np.log(stretch), abs=1e-7)
    difference = (posterior.free_value(free + h) - posterior.free_value(free - h)) / (2 * h)
    assert slope[0] == pytest.approx(difference, abs=1e-6)


@pytest.mark.parametrize("sampler", ["nuts", "smc"])
def test_a_killed_run_resumes_with_the_same_draws(sampler, tmp_path):
    posterior, file, said = Posterior(Skewed(), PRIORS), tmp_path / "run.npz", []
    mode = find_mode(posterior, generator(3), 0)

    def run(**options):
        if sampler == "nuts":
            return glide(posterior, mode, generator(4), 90, 50, **options)
        return temper(posterior, generator(4), 50, 3, 1, prior_share=1, **options)

    def kill(message):
        if message.startswith(("draw 50 ", "round 2")):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(checkpoint=file, progress=kill, seconds=0)
    assert np.array_equal(run(checkpoint=file, progress=said.append).draws, run().draws)
    assert said[0].startswith("resuming") and not file.exists()


def test_runs_pass_between_jobs_whole():
    posterior = Posterior(Skewed(), PRIORS)
    done = [temper(posterior, generator(5, i), 20, 2, 0) for i in range(2)]
    frames = [runs.to_frame(run, posterior.box.names) for run in done]
    for run, read in zip(done, runs.from_frame(pd.concat(frames)), strict=True):
        np.testing.assert_equal(vars(run), vars(read))


class Fenced(Bumps):
    """Zero outside a curved edge, which passes between the first bump and the origin."""

    def evaluate(self, theta, floor):
        inside = theta[0] < 1.5 - (theta[1:] ** 2).sum()
        return super().evaluate(theta, floor) if inside else (-np.inf, theta)


@pytest.mark.slow
def test_climbs_that_stop_along_an_edge_are_one_peak_and_do_not_hide_another():
    n, rng = 8, generator(6)
    fenced = Fenced([3, 0.3], [np.eye(n)[0] * 1.6, -np.eye(n)[0]], [np.eye(n) / 100] * 2)
    posterior = fenced.posterior()
    draws = rng.normal(np.eye(n)[0] * 1.6 * 100 / 101, 101**-0.5, (400_000, n))
    kept = np.mean(draws[:, 0] < 1.5 - (draws[:, 1:] ** 2).sum(axis=1))
    exact = fenced.log_masses() + np.log([kept, 1])
    known = find_summits(posterior, rng, 4, list(rng.normal(np.eye(n)[0], 0.1, (10, n))))
    assert sorted(summit.edge for summit in known) == [False, True]
    done = [temper(posterior, generator(6, i), 600, 4, 2, known=known) for i in range(3)]
    rows, peaks = runs.summarise(posterior, done, known)
    masses = peaks.sort_values("x0", ascending=False)["peak.mass"]
    assert list(masses) == pytest.approx(list(special.softmax(exact)), abs=0.06)
    evidence = named(rows).at["log_marginal_likelihood", "value"]
    assert evidence == pytest.approx(special.logsumexp(exact), abs=0.2)
