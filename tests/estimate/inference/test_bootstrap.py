import numpy as np
import pandas as pd
import pytest
from scipy import stats

from nkbr import load_model
from nkbr.estimate.inference import bootstrap
from nkbr.estimate.inference.diagnostics import diagnose
from nkbr.estimate.search.box import Box
from nkbr.paths import PIPELINE
from nkbr.studies.monte_carlo.performance import performance


@pytest.fixture(scope="module")
def economy():
    model = load_model(PIPELINE / "models/open_economy.mod")
    solution = model.solve(solver="forward")
    data = solution.simulate(3000, np.random.default_rng(0), 100).to_numpy()[:, :5]
    return solution, data


def resampler(solution, data, held=()):
    shocks = bootstrap.whitened_residuals(data)
    arrays = solution.transition, solution.impact, shocks
    return bootstrap.Resampler(data, np.zeros(5), np.arange(5), *arrays, held)


def test_resampled_data_has_the_models_variances(economy):
    solution, data = economy
    shocks = bootstrap.whitened_residuals(data)
    np.testing.assert_allclose(shocks.T @ shocks / len(shocks), np.eye(5), atol=1e-10)
    sample = resampler(solution, data)(np.random.default_rng(1))
    np.testing.assert_allclose(sample.std(axis=0), solution.moments()["sd"][:5], rtol=0.12)


def test_an_exogenous_series_is_held_at_its_observed_values(economy):
    solution, data = economy
    sample = resampler(solution, data[:40], ((4, 4),))(np.random.default_rng(1))
    np.testing.assert_allclose(sample[:, 4], data[:40, 4], atol=1e-10)
    assert np.abs(sample[:, 0] - data[:40, 0]).max() > 1


def test_intervals_of_skewed_draws_and_the_count_of_failures():
    values = np.r_[np.linspace(0, 1, 1001) ** 2, np.nan]
    draws = pd.DataFrame({"a": values, "a.se": 0.5, "fit.on_bound": False})
    draws["fit.status"] = [1] + [0] * 1000 + [3]
    rows = bootstrap.summarise(Box.of({"a": (0, -9, 9)}), np.array([0.3]), np.array([1.0]), draws)
    found = pd.DataFrame(rows).set_index("quantity")
    low, high = 0.025**2, 0.975**2
    ends = found[["lower", "upper"]]
    assert list(ends.loc["a.bootstrap_mean"]) == pytest.approx([low, high])
    assert list(ends.loc["a.bootstrap_basic"]) == pytest.approx([0.6 - high, 0.6 - low])
    assert list(ends.loc["a.bootstrap_t"]) == pytest.approx([0.9 - 2 * high, 0.9 - 2 * low])
    counts = found["value"][["bootstrap.replications", "bootstrap.failed", "bootstrap.unconverged"]]
    assert list(counts) == [1002, 1, 1]


def test_simulation_errors_match_the_spread_over_repeated_experiments():
    rng, errors = np.random.default_rng(0), pd.Series(np.ones(200))
    runs = [performance("a", 0, pd.Series(rng.normal(0.5, 1, 200)), errors) for _ in range(300)]
    found = pd.DataFrame([row for run in runs for row in run]).groupby("quantity")
    ratio = (found["std_error"].mean() / found["value"].std()).drop("a.true")
    np.testing.assert_allclose(ratio, 1, atol=0.15)
    coverage = stats.norm.cdf(1.46) - stats.norm.cdf(-2.46)
    assert found["value"].mean()["a.coverage"] == pytest.approx(coverage, abs=0.005)


def test_diagnostics_tell_a_persistent_or_skewed_shock_from_a_good_one():
    noise = np.random.default_rng(4).normal(size=(401, 3))
    shocks = {"good": noise[1:, 0], "ma": noise[1:, 1] + noise[:-1, 1], "skew": noise[1:, 2] ** 2}
    found = {row["quantity"]: row["value"] for row in diagnose(pd.DataFrame(shocks))}
    assert found["ma.autocorrelation_1"] == pytest.approx(0.5, abs=0.1)
    assert found["ma.ljung_box_4_p"] < 0.001 < found["good.ljung_box_4_p"]
    assert found["skew.jarque_bera_p"] < 0.001 < found["good.jarque_bera_p"]


def summary(values, estimate):
    draws = pd.DataFrame({"a": values, "a.se": 0.1, "fit.on_bound": False, "fit.status": 0})
    box = Box.of({"a": (0.5, 0, 1)})
    rows = bootstrap.summarise(box, np.array([estimate]), np.array([0.1]), draws)
    return pd.DataFrame(rows).set_index("quantity")


def test_no_interval_leaves_the_parameter_space():
    found = summary(np.linspace(0.5, 0.99, 200), 0.9)
    for kind in ("bootstrap_basic", "bootstrap_t", "asymptotic"):
        assert found.at[f"a.{kind}", "upper"] == 1
        assert "cut" in found.at[f"a.{kind}", "flag"]
    assert found.at["a.asymptotic", "lower"] == pytest.approx(0.704, abs=1e-3)


def test_draws_that_pile_up_on_a_bound_give_no_interval():
    found = summary(np.linspace(0.5, 1.1, 200).clip(max=1), 0.9)
    assert "lower" not in found
    assert found.at["a.bootstrap_basic", "flag"].startswith("no valid interval, with 34 of 200")
