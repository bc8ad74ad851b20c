"""The simulated economies, the cutoffs that come from them, and the rulings on the sets."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from nkbr.estimate.gmm.anderson_rubin import ConfidenceSet, statistics
from nkbr.model.model import load_model
from nkbr.paths import PIPELINE
from nkbr.report.lookup import Estimates
from nkbr.results import estimates, merge
from nkbr.studies.phillips_curve.claims import Panel
from nkbr.studies.phillips_curve.corrected import correct
from nkbr.studies.phillips_curve.cutoffs import (
    FITTED,
    Cutoffs,
    Experiment,
    basis,
    in_order,
    normal,
    shuffled,
)
from nkbr.studies.phillips_curve.economy import Economy, Setting
from nkbr.studies.phillips_curve.equation import arrange, residual_weights
from nkbr.studies.phillips_curve.fit import Grid

SPECS = {"few": {"pi": 1, "mc": 3}, "many": {"pi": 4, "mc": 4, "h": 4, "survey": 4}}
TRUTH = {"gamma_f": 0.55, "gamma_b": 0.4, "lambda": 0.1}


@pytest.fixture(scope="module")
def grid():
    return Grid.of(load_model(PIPELINE / "models" / "phillips_curve.mod"), 0.03)


def economy_by_hand(rng, months, truth=TRUTH):
    """A survey curve among AR(1) series with fat-tailed shocks, made without the library."""
    shocks = rng.standard_t(6, (4, months + 100))
    mc, survey, h = (
        lfilter([1], [1, -k], e) for k, e in zip([0.8, 0.7, 0.9], shocks, strict=False)
    )
    push = truth["gamma_f"] * survey + truth["lambda"] * mc + shocks[3]
    data = {"mc": mc, "survey": survey, "h": h, "pi": lfilter([1], [1, -truth["gamma_b"]], push)}
    return {name: values[100:] - values[100:].mean() for name, values in data.items()}


@pytest.mark.parametrize("feedback", [False, True])
@pytest.mark.parametrize("expectations", ["rational", "survey"])
def test_the_simulated_economy_obeys_the_curve(expectations, feedback):
    rng = np.random.default_rng(0)
    data = economy_by_hand(rng, 1000)
    data["mc"] = data["mc"] - 0.3 * np.roll(data["pi"], 1)
    setting = Setting.of(data, expectations, SPECS, feedback)
    economy = setting.economy(TRUTH)
    assert economy.stable and (abs(economy.slopes[0, -1]) > 0.1) == feedback
    samples = shuffled(economy, rng, 1000, setting.months)
    rate, power = (
        (setting.statistics(samples, tried, 4)["few"] > 9.488).mean()
        for tried in (TRUTH, TRUTH | {"lambda": 0.25})
    )
    assert 0.02 < rate < 0.09 and power > 0.9


@pytest.mark.parametrize("expectations", ["rational", "survey"])
def test_a_simulated_sample_is_tested_as_the_data_are(expectations):
    data = economy_by_hand(np.random.default_rng(1), 90)
    data["h"][0] = np.nan
    data["h"] -= np.nanmean(data["h"])
    setting = Setting.of(data, expectations, SPECS)
    sample = np.nan_to_num([data[name] + 3 for name in setting.names], nan=99)[None]
    for spec, found in setting.statistics(sample, TRUTH, 4).items():
        terms, instruments = arrange(data, expectations, SPECS[spec])
        assert found == pytest.approx(statistics(terms, residual_weights(TRUTH), instruments, 4))


def test_each_process_has_the_shocks_that_it_says():
    rng = np.random.default_rng(2)
    shocks = rng.standard_normal((50, 2)) @ [[1, 0.5], [0, 2]]
    economy = Economy(np.zeros((2, 8)), shocks)
    signs = in_order(economy, rng, 300, 54)[:, :, 4:] / shocks.T
    np.testing.assert_allclose(signs[:, 0], signs[:, 1])
    assert set(signs.round(9).ravel()) == {-1, 1} and abs(signs.mean()) < 0.03
    assert np.isin(shuffled(economy, rng, 3, 54)[:, 0], shocks[:, 0]).all()
    drawn = np.hstack(normal(economy, rng, 500, 54))
    np.testing.assert_allclose(np.cov(drawn), shocks.T @ shocks / 50, atol=0.1)


@pytest.fixture(scope="module")
def simulated(grid):
    data = economy_by_hand(np.random.default_rng(3), 160)
    experiment = Experiment(Setting.of(data, "survey", SPECS), grid, 4, 50, 1, ("test",))
    checks = {name: experiment.fresh(name) for name in FITTED}
    checks["feedback"] = experiment.foreign(Setting.of(data, "survey", SPECS, feedback=True))
    return data, experiment.across_grid(), checks


@pytest.mark.parametrize("spec", SPECS)
def test_the_cutoffs_have_the_right_size_on_their_own_and_on_another_process(grid, simulated, spec):
    data, draws, checks = simulated
    cutoffs, rng = Cutoffs.of(draws, spec, basis(grid)), np.random.default_rng(4)
    plain = grid.invert(*arrange(data, "survey", SPECS[spec]), 4)
    fit = Estimates(correct(plain, grid, cutoffs, checks, spec), "", "")
    assert 0.03 < fit["corrected.size"] < 0.07 and fit["corrected.chi_square_size"] > 0.07
    lows = [fit.get(f"corrected.{k}omega", "lower") for k in ("wide.", "", "narrow.")]
    assert lows == sorted(lows) and fit["corrected.max_p"] > plain.max_p
    rejected = []
    for point in rng.integers(len(grid.weights), size=800):
        truth = {name: values[point] for name, values in grid.parameters.items()}
        terms, instruments = arrange(economy_by_hand(rng, 160, truth), "survey", SPECS[spec])
        found = statistics(terms, grid.weights[[point]], instruments, 4)
        rejected.append(found[0] >= cutoffs.values[point])
    assert 0.025 < np.mean(rejected) < 0.075


def test_the_largest_p_value_says_whether_the_set_is_empty(grid, simulated):
    _, draws, checks = simulated
    cutoffs = Cutoffs.of(draws, "few", basis(grid))
    for factor, empty in [(0.98, False), (1.02, True)]:
        plain = ConfidenceSet(grid.axes, factor * cutoffs.values, 4)
        fit = Estimates(correct(plain, grid, cutoffs, checks, "few"), "", "")
        assert (fit["corrected.max_p"] < 0.05) == (fit["corrected.set.pieces"] == 0) == empty


def panel(*sets):
    """Rational specs, each given as the ends of its narrow, its own and its wide set."""
    parts, names = [], [f"s{i}" for i in range(len(sets))]
    for name, three in zip(names, sets, strict=True):
        rows = [
            {"quantity": f"corrected.{kind}{k}", "value": low, "lower": low, "upper": high}
            for kind, (low, high) in zip(["narrow.", "", "wide."], three, strict=True)
            for k in ("omega", "gamma_f", "forward_excess", "lambda")
        ]
        parts.append({"estimates": estimates(name, "full", rows)})
    specs = pd.DataFrame({"expectations": "rational", "set": "X1"}, index=names)
    return Panel([Estimates(merge(parts), name, "full") for name in names], specs, "Here")


NONE = (np.nan, np.nan)
ABOVE, BELOW, ACROSS = [(0.2, 0.5)] * 3, [(-0.5, -0.2)] * 3, [(-0.2, 0.5)] * 3
BARELY = [(0.02, 0.5), (0.01, 0.5), (-0.01, 0.5)]


@pytest.mark.parametrize(
    ("sets", "not_rejected", "forward", "flat"),
    [
        ([ABOVE, ABOVE], "holds", "holds", "fails"),
        ([[(1e-5, 0.5)] * 3], "holds", "cannot tell", "holds"),
        ([BELOW], "holds", "fails", "holds"),
        ([ABOVE, ACROSS], "holds", "cannot tell", "cannot tell"),
        ([BARELY], "holds", "cannot tell", "cannot tell"),
        ([ABOVE, [NONE] * 3], "cannot tell", "holds", "fails"),
        ([[NONE, NONE, (0.2, 0.3)]], "cannot tell", "cannot tell", "cannot tell"),
        ([[NONE] * 3], "fails", "cannot tell", "cannot tell"),
    ],
)
def test_a_ruling_needs_every_set_to_agree_beyond_doubt(sets, not_rejected, forward, flat):
    judges = panel(*sets)
    rulings = [judges.not_rejected(), judges.forward(), judges.flat()]
    assert [ruling.verdict for ruling in rulings] == [not_rejected, forward, flat]
    assert judges.like_microdata() is None
