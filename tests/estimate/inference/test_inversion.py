"""Sets by test inversion, on an AR(1), where the statistic has a closed form."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from nkbr import load_model
from nkbr.arrays import generator
from nkbr.estimate.inference import inversion
from nkbr.estimate.inference.bootstrap import Resampler
from nkbr.estimate.likelihood.fiml import ReducedForm
from nkbr.estimate.search.box import Box
from nkbr.estimate.search.peaks import Peak, search

AR1 = """var x; varexo e; parameters rho; rho = 0.5;
model(linear); x = rho*x(-1) + e; end; shocks; var e; stderr 1; end; varobs x;
estimated_params; rho, 0.5, -0.999, 0.999; stderr e, 1, 0.001, 9; end;"""
PERIODS = 30


def ar1(theta, rng, normal=True):
    return signal.lfilter([theta[1]], [1, -theta[0]], rng.normal(size=300))[-PERIODS:, None]


def ratio(x, rho):
    """Of least squares with an intercept."""
    now, last = x[1:, 0], x[:-1, 0]
    slope = min(np.polyfit(last, now, 1)[0], 0.999)
    return len(now) * np.log(np.var(now - rho * last) / np.var(now - slope * last))


@pytest.fixture
def traced(write_model):
    data = ar1([0.9, 1], np.random.default_rng(0))
    likelihood, rng = ReducedForm(load_model(write_model(AR1)), data), np.random.default_rng(0)
    best = search(likelihood, rng, 2)[0].theta
    return likelihood, inversion.trace(likelihood, "rho", np.linspace(0.39, 0.99, 7), [best], rng)


def test_the_statistics_are_those_of_least_squares(traced):
    likelihood, found = traced
    expected = [ratio(likelihood.data, rho) for rho in found.values]
    np.testing.assert_allclose(found.statistics, expected, atol=1e-5)


@pytest.mark.slow
def test_the_set_covers_near_a_unit_root_where_the_profile_interval_does_not(traced):
    likelihood, found = traced
    streams = (generator(1, i) for i in range(1600))
    draws = inversion.simulate(likelihood, found, ar1, streams, 600)
    rng = np.random.default_rng(2)
    fresh = np.array([ratio(ar1([0.99, 1], rng), 0.99) for _ in range(2000)])
    assert (fresh <= 3.84).mean() < 0.8
    assert 0.91 < (fresh <= inversion.cutoffs(found, draws)[-1]).mean() < 0.985
    rows = pd.DataFrame(inversion.rows(likelihood, found, draws)).set_index("quantity")
    assert 0.92 < rows.at["rho.set.coverage", "value"] < 0.98
    assert rows.at["rho.set.coverage_chi_square", "value"] < 0.92
    assert rows.at["rho.set.wide", "lower"] < rows.at["rho.set", "lower"]


class Quadratic:
    box = Box.of({"a": (1, 0, 100)})


def parabola(statistics):
    values = np.arange(len(statistics), dtype=float)
    fits = [Peak(np.array([v]), -s / 2, 0) for v, s in zip(values, statistics, strict=True)]
    return inversion.Trace(0, values, fits, fits[np.argmin(statistics)], np.array(statistics))


@pytest.mark.parametrize(
    ("statistics", "lower", "upper", "gaps"),
    [
        ([9.0, 4, 1, 0, 1, 4, 9], 1.5, 4.5, False),
        ([1.0, 0, 1, 2], 0, np.inf, False),
        ([np.inf, 0, 9, 0, 9], 0, 3.5, True),
        ([0.0] * 100 + [9], 0, np.inf, False),
    ],
)
def test_ends_are_interpolated_open_or_past_a_gap(statistics, lower, upper, gaps):
    found = inversion.ends(Quadratic, parabola(statistics), np.full(len(statistics), 2.25))
    assert [found["lower"], found["upper"]] == pytest.approx([lower, upper])
    assert bool(found["flag"]) == gaps


def test_cutoffs_follow_a_distribution_that_changes_along_the_grid():
    positions = np.arange(20000) % 10
    statistics = np.random.default_rng(0).chisquare(np.where(positions < 5, 2, 5))
    draws = pd.DataFrame({"position": positions, "statistic": statistics, "use": "cutoff"})
    found = inversion.cutoffs(parabola([0.0] * 10), draws)
    np.testing.assert_allclose(found[[1, 8]], stats.chi2.ppf(0.95, [2, 5]), rtol=0.08)
    small = draws.assign(statistic=statistics / 100)
    np.testing.assert_allclose(inversion.cutoffs(parabola([0.0] * 10), small), 3.8415, atol=1e-4)


def test_a_local_set_takes_in_a_narrow_rival_peak():
    class TwoPeaks:
        box = Box.of({"a": (1, 0, 10)})

        def values(self, thetas):
            return np.maximum(-4 * (thetas[:, 0] - 1) ** 2, -3 - 900 * (thetas[:, 0] - 3.3) ** 2)

        def climb(self, start, lower, upper):
            theta = np.clip([3.3 if abs(start[0] - 3.3) < 0.1 else 1.0], lower, upper)
            return theta, self.values(theta[None])[0], 0

    peaks, uppers = [np.array([1.0]), np.array([3.3])], []
    for local in (False, True):
        found = inversion.trace(TwoPeaks(), "a", range(11), peaks, np.random.default_rng(0), local)
        uppers.append(inversion.ends(TwoPeaks, found, np.full(12, 4.0))["upper"])
    assert uppers[0] == pytest.approx(1 + 0.5**0.5)
    assert uppers[1] == np.inf


def test_runs_of_residuals_keep_their_autocorrelation_and_scales_apply_by_date():
    rng, one, scales = np.random.default_rng(0), np.ones((1, 1)), np.ones((4000, 1))
    shocks, scales[-1000:] = signal.lfilter([0.6], [1, -0.8], rng.normal(size=4000))[:, None], 5
    fixed = shocks, np.zeros(1), np.arange(1), 0 * one, one, shocks, ()
    single, runs = (Resampler(*fixed, block, scales)(rng)[:, 0] for block in (1, 20))
    assert abs(pd.Series(single[:3000]).autocorr()) < 0.05
    assert pd.Series(runs[:3000]).autocorr() == pytest.approx(0.8 * 19 / 20, abs=0.05)
    assert single[3000:].std() / single[:3000].std() == pytest.approx(5, rel=0.1)
