"""Smoothing, simulation and forecasts, against the sample's joint normal distribution."""

import numpy as np
import pytest
from joint_normal import SCALED, TRENDS, WALKS, joint, sample

from nkbr import NkbrError, load_model
from nkbr.arrays import generator
from nkbr.estimate.inference import projection
from nkbr.estimate.inference.forecasting import Forecaster
from nkbr.estimate.inference.smoothing import Smoother
from nkbr.estimate.likelihood.kalman_likelihood import Kalman

DRAWS = 3000


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    (path := tmp_path_factory.mktemp("trends") / "trends.mod").write_text(TRENDS)
    return load_model(path)


@pytest.fixture(scope="module", params=[{"diffuse": True}, {"walks": WALKS}], ids=str)
def fitted(model, request):
    likelihood = Kalman(model, sample(model), scaled=SCALED, **request.param)
    return Smoother(likelihood, likelihood.box.start)


def exact(fitted, ahead=0):
    return joint(fitted.likelihood, fitted.likelihood.box.start, ahead)


def assert_moments(draws, mean, variance):
    sd = np.sqrt(variance.clip(0))
    assert (np.abs(draws.mean(axis=0) - mean) < 4.5 * sd / DRAWS**0.5 + 1e-5).all()
    np.testing.assert_allclose(draws.std(axis=0), sd, rtol=4.5 / (2 * DRAWS) ** 0.5, atol=1e-4)


def test_smoothed_values_are_the_conditional_means(fitted):
    truth, paths = exact(fitted), fitted.smoothed()
    expected = truth.given_data(truth.variables)[0] + truth.levels
    np.testing.assert_allclose(paths.variables, expected, atol=1e-7)
    sources = truth.given_data(truth.sources)[0]
    np.testing.assert_allclose(np.c_[paths.shocks, paths.errors], sources, atol=1e-7)
    np.testing.assert_array_equal(paths.frame()["e_rn"], paths["e_rn"])
    assert fitted.unanchored == []


def test_filtered_values_are_the_last_smoothed_ones_of_a_shorter_sample(fitted):
    likelihood, filtered = fitted.likelihood, fitted.filtered()
    short = Smoother(likelihood.on(likelihood.data[:12]), likelihood.box.start)
    np.testing.assert_allclose(filtered.iloc[11], short.smoothed().variables[-1], atol=1e-8)
    assert filtered["un"].isna().tolist() == [likelihood.diffuse] * 8 + [False] * 16


def test_a_trend_that_is_never_observed_is_named(model):
    likelihood = Kalman(model, sample(model)[:8], diffuse=True)
    assert Smoother(likelihood, likelihood.box.start).unanchored == ["u", "un"]


def test_draws_have_the_conditional_moments_and_reproduce_the_data(fitted):
    truth, paths, data = exact(fitted), fitted.draw(generator(1), DRAWS), fitted.likelihood.data
    assert_moments(paths.variables - truth.levels, *truth.given_data(truth.variables))
    changes = truth.given_data(np.diff(truth.variables, axis=0))
    assert_moments(np.diff(paths.variables, axis=1), *changes)
    assert_moments(np.dstack([paths.shocks, paths.errors]), *truth.given_data(truth.sources))
    assert np.nanmax(np.abs(paths.observations - data)) < 1e-8


def test_fresh_samples_have_the_model_s_moments(model):
    likelihood = Kalman(model, sample(model), walks=WALKS, scaled=SCALED)
    fitted = Smoother(likelihood, likelihood.box.start)
    truth = exact(fitted)
    variance = np.einsum("tia,ab,tib->ti", truth.observations, truth.variance, truth.observations)
    assert_moments(fitted.simulate(generator(2), DRAWS).observations, [4, 4, 0, 0], variance)


def test_a_wide_start_s_draws_fit_the_data_and_its_samples_are_not_wide(model):
    likelihood = Kalman(model, sample(model), wide=True)
    paths = Smoother(likelihood, likelihood.box.start).draw(generator(3), 5)
    assert np.nanmax(np.abs(paths.observations - likelihood.data)) < 1e-8
    simulate, rng = projection.simulator(likelihood, likelihood.box.start), generator(4)
    assert np.std([simulate(rng)[0, 2] for _ in range(100)]) < 1.5


def test_a_shock_s_part_is_the_effect_of_its_smoothed_values(fitted):
    truth, paths, names = exact(fitted), fitted.smoothed(), ["gap", "i"]
    parts = fitted.decomposition(names).pivot_table(
        "contribution", ["source", "period"], "variable"
    )
    alone = np.einsum("t,ta->a", paths["e_gap"], truth.sources[:, 1])
    np.testing.assert_allclose(parts.loc["e_gap"], truth.variables[:, 1:3] @ alone, atol=1e-8)
    whole = np.c_[paths["gap"], paths["i"] - 4]
    np.testing.assert_allclose(parts.groupby("period").sum(), whole, atol=1e-8)
    observed = projection.decomposition(fitted.likelihood, fitted.likelihood.box.start)
    sums = observed.groupby(["period", "variable"], sort=False)["contribution"].sum()
    assert np.nanmax(np.abs(sums.to_numpy() - fitted.gaps.ravel())) < 1e-8


def test_forecasts_have_the_conditional_moments(fitted):
    truth, forecaster, rng = exact(fitted, 4), Forecaster(fitted, 4), generator(5)
    mean, variance = truth.given_data(truth.variables[-4:])
    np.testing.assert_allclose(forecaster.mean().variables, mean + truth.levels, atol=1e-7)
    for paths in forecaster.draw(rng, DRAWS), forecaster.draw(rng, after=fitted.draw(rng, DRAWS)):
        assert_moments(paths.variables - truth.levels, mean, variance)
    bands = projection.forecast(fitted.likelihood, [fitted.likelihood.box.start], 4)
    bands = bands[bands["variable"].isin(fitted.likelihood.observed)]
    sds = np.sqrt(truth.given_data(truth.observations[-4:])[1])
    np.testing.assert_allclose(bands["upper"] - bands["forecast"], 1.959964 * sds.ravel(), 1e-6)


PATH = {"i": [6.0, 6.0, np.nan, 5.0, 5.0], "dy": [np.nan, 1.0]}


def test_an_announced_path_solves_the_stacked_equations(fitted):
    model, far = fitted.model, 150
    a, b, c, d = model.matrices(model.steady_point())
    n, start = len(a), fitted.smoothed().levels[-1] - fitted.means
    stacked = sum(np.kron(np.eye(far, k=k), part) for k, part in [(1, a), (0, b), (-1, c)])
    stacked[-n:, -n:] += a  # by then the variables stand still
    conditions = [
        (t, model.variables.index(name), model.shocks.index(shock), level)
        for (name, levels), shock in zip(PATH.items(), ["e_i", "e_gap"], strict=True)
        for t, level in enumerate(levels)
        if np.isfinite(level)
    ]
    stacked, given = np.pad(stacked, (0, len(conditions))), np.zeros(n * far + len(conditions))
    given[:n] = -c @ start
    for row, (t, variable, shock, level) in enumerate(conditions, n * far):
        stacked[t * n : (t + 1) * n, row], stacked[row, t * n + variable] = d[:, shock], 1
        given[row] = level - fitted.means[variable]
    solution = np.linalg.solve(stacked, given)
    paths = Forecaster(fitted, 10, PATH, ["e_i", "e_gap"], announced=True).mean()
    np.testing.assert_allclose(
        paths.levels - fitted.means, solution[: 10 * n].reshape(10, n), atol=1e-7
    )
    needed = [paths.shocks[t, shock] for t, _, shock, _ in conditions]
    np.testing.assert_allclose(needed, solution[n * far :], atol=1e-7)


@pytest.mark.parametrize("announced", [False, True])
def test_every_draw_meets_the_path(fitted, announced):
    forecaster = Forecaster(fitted, 7, PATH, ["e_i", "e_gap"], announced)
    paths = forecaster.draw(generator(6), DRAWS)
    assert np.nanmax(np.abs(paths["i"][:, :5] - PATH["i"])) < 1e-9
    assert paths["i"][:, [2, 5]].std(axis=0).min() > 0.3
    assert_moments(paths.variables, forecaster.mean().variables, paths.variables.var(axis=0))


@pytest.mark.parametrize(
    ("path", "controls", "words"),
    [
        ({"i": [5]}, ["e_un"], "e_un cannot hold i on the path in period 1"),
        ({"i": [5], "pi": [4]}, ["e_i"], "a different controlled shock for each"),
        ({"i": [5] * 9}, ["e_i"], "at most 4 numbers"),
        ({"gapp": [5]}, ["e_i"], "Did you mean 'gap'"),
    ],
)
def test_impossible_conditions_are_refused(fitted, path, controls, words):
    with pytest.raises(NkbrError, match=words):
        Forecaster(fitted, 4, path, controls)
