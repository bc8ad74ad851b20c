"""model.estimate and its result, against closed forms."""

import math
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import nkbr
from nkbr.cli.main import main
from nkbr.estimate.inference import moments
from nkbr.own import plots, workers
from nkbr.paths import PIPELINE

LEVEL = """var y level; varexo e; parameters rho; rho = 0.8;
model(linear); level = rho*level(-1) + e; y = level; end;
shocks; var e; stderr 1; var y; stderr 0.5; end; varobs y;
"""
MEAN = """var y; varexo e; parameters mu; mu = 0; model; y = mu + e; end;
steady_state_model; y = mu; end; shocks; var e; stderr 1; end; varobs y;
estimated_params; mu, normal_pdf, 1, 0.5; end;
"""
DATA = pd.DataFrame(
    {"y": np.random.default_rng(0).normal(0.5, 1, 30)},
    pd.period_range("2010Q1", periods=30, freq="Q"),
)


@pytest.fixture
def run(write_model):
    return lambda text, data=DATA, **options: nkbr.load_model(write_model(text)).estimate(
        data, progress=False, **options
    )


def value(result, quantity):
    return result.estimates.set_index("quantity").at[quantity, "value"]


def test_a_file_that_estimates_nothing_is_smoothed_at_its_values(run):
    result, y = run(LEVEL), DATA["y"].to_numpy()
    state = 0.8 ** np.abs(np.subtract.outer(range(30), range(30))) / 0.36
    seen = state + np.eye(30) / 4
    assert value(result, "loglik") == pytest.approx(stats.multivariate_normal(cov=seen).logpdf(y))
    level = result.smoothed.query("variable == 'level'")
    assert list(level["period"]) == list(DATA.index)
    assert level["value"].to_numpy() == pytest.approx(state @ np.linalg.solve(seen, y))
    sd = np.sqrt(np.diag(state - state @ np.linalg.solve(seen, state)))
    assert (level["upper"] - level["value"]).to_numpy() == pytest.approx(1.96 * sd, rel=0.08)
    sums = result.decomposition().pivot_table("contribution", "period", "variable", "sum")
    assert sums["y"].to_numpy() == pytest.approx(y)
    assert sums["level"].to_numpy() == pytest.approx(level["value"].to_numpy())
    ahead = result.forecast(1).set_index("variable")
    variance = 0.64 * sd[-1] ** 2 + 1
    widths = (ahead["upper"] - ahead["forecast"])[["level", "y"]] / stats.norm.ppf(0.975)
    assert list(widths**2) == pytest.approx([variance, variance + 0.25])
    assert list(result.moments().query("variable == 'level'")["value"]) == pytest.approx(
        [0, 1 / 0.6, 0.8]
    )
    held = result.forecast(3, {"level": [2, 2]}, "e").pivot_table("forecast", "ahead", "variable")
    assert list(held["level"]) == pytest.approx([2, 2, 1.6]) and held.at[2, "e"] == pytest.approx(
        0.4
    )


def test_the_files_changing_variances_count_rows_before_first_obs(run):
    block = "heteroskedastic_shocks; var e; periods 10:12; scales 3; end;"
    command = "estimation(datafile=x, first_obs=5, nobs=20, heteroskedastic_filter);"
    result = run(MEAN + block + command, method="fixed")
    sds = np.where(np.isin(np.arange(5, 25), [10, 11, 12]), 3, 1)
    assert value(result, "loglik") == pytest.approx(
        stats.norm(1, sds).logpdf(DATA["y"][4:24]).sum()
    )


def test_a_datafile_is_found_beside_the_model_and_its_paths_are_forecast(write_model, tmp_path):
    (tmp_path / "seen.m").write_text(f"y = {DATA['y'].tolist()}';")
    paths = "conditional_forecast_paths; var level; periods 1:2; values 2; end;"
    command = "conditional_forecast(parameter_set=calibration, controlled_varexo=(e), periods=3);"
    file = write_model(f"{LEVEL} estimation(datafile=seen, mode_compute=0); {paths} {command}")
    assert main(["estimate", str(file), "--out", str(tmp_path / "out")]) == 0
    held = pd.read_csv(tmp_path / "out/conditional_forecasts.csv").query("variable == 'level'")
    assert list(held["forecast"]) == pytest.approx([2, 2, 1.6])
    (tmp_path / "seen.csv").write_text("y\n1")
    with pytest.raises(nkbr.NkbrError, match=r"seen\.m or seen\.csv"):
        nkbr.load_model(file).estimate()


@pytest.mark.parametrize(
    "options",
    [{"method": "mode"}, *({"sampler": k, "draws": 600, "cores": 1} for k in ("nuts", "smc"))],
)
def test_posterior_and_marginal_likelihood_are_the_closed_form(run, options):
    result, y = run(MEAN, starts=1, **options), DATA["y"].to_numpy()
    evidence = stats.multivariate_normal(np.ones(30), np.eye(30) + 0.25).logpdf(y)
    slack = 1e-4 if "method" in options else 0.05
    assert value(result, "log_marginal_likelihood") == pytest.approx(evidence, abs=slack)
    expected = [(4 + y.sum()) / 34, 34**-0.5]
    assert list(result.parameters.loc["mu", ["value", "std_error"]]) == pytest.approx(
        expected, abs=slack / 2
    )


@pytest.mark.slow
def test_a_run_resumes_on_other_cores_with_the_same_draws_and_arviz_opens_them(
    run, tmp_path, monkeypatch
):
    options = {"draws": 60, "starts": 0, "checkpoints": tmp_path / "saved", "sampler": "nuts"}
    whole = run(MEAN, cores=2, **options)
    (tmp_path / "saved/nuts_3.npz").unlink()
    from nkbr.estimate.sampling import nuts

    begun, begin = [], nuts._begin
    monkeypatch.setattr(nuts, "_begin", lambda *given: begun.append(1) or begin(*given))
    resumed = run(MEAN, cores=1, **options)
    assert resumed.draws.equals(whole.draws) and len(begun) == 1
    resumed.save(tmp_path / "out")
    with warnings.catch_warnings(action="ignore"):
        import arviz
    for opened in (arviz.from_netcdf(tmp_path / "out/draws.nc"), resumed.to_arviz()):
        assert float(arviz.rhat(opened)["mu"]) == pytest.approx(value(resumed, "max_rhat"))
    assert all(resumed.plot(kind).axes for kind in set(plots.KINDS) - {"profiles"})


def test_a_bootstrap_is_read_back_from_its_checkpoints(run, tmp_path, monkeypatch):
    options = {"method": "ml", "bootstrap": 12, "cores": 1, "checkpoints": tmp_path, "starts": 0}
    whole = run(MEAN, **options)
    monkeypatch.setattr("nkbr.estimate.inference.bootstrap.replicate", None)
    assert run(MEAN, **options).estimates.equals(whole.estimates)


def test_a_workers_error_reaches_the_user():
    def part(index, tell):
        raise nkbr.NkbrError(f"part {index} failed")

    with pytest.raises(nkbr.NkbrError, match="failed"):
        workers.run_parts(part, 4, 2, lambda share: None)


def test_a_trend_has_no_moments_but_its_growth_has():
    # A random walk, its own lag, their difference plus an AR(1), and that AR(1).
    transition = np.array([[1, 0, 0, 0], [1, 0, 0, 0], [0, 0, 0, 0.6], [0, 0, 0, 0.6]])
    impact = np.array([[2.0, 0], [0, 0], [2, 1], [0, 1]])
    parts, lagged = moments.stationary(transition, impact)
    assert np.isnan(parts[:2]).all()
    assert parts[2] == pytest.approx([4, 1 / 0.64]) and lagged[2] == pytest.approx(0.6 / 0.64)
    shares = moments.variance_shares(transition, impact, [1, 2, math.inf])[:, 2, 0]
    assert shares == pytest.approx([4 / 5, 4 / 5.36, 4 / (4 + 1 / 0.64)])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"drawz": 100}, "draws"),
        ({"draws": 1.5}, "whole number"),
        ({"method": "gmm"}, "one of ml"),
        ({"data": [1, 2]}, "DataFrame"),
        ({"data": None}, "names no data"),
    ],
)
def test_bad_arguments_get_a_cure(run, options, words):
    with pytest.raises(nkbr.NkbrError, match=words):
        run(MEAN, **options)


@pytest.mark.slow
def test_the_manuals_python_runs_and_recovers_its_parameters(tmp_path, monkeypatch):
    code = (
        (PIPELINE / "docs/own-models.md").read_text().partition("```python")[2].partition("```")[0]
    )
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(PIPELINE / "examples")
    exec(code, names := {})
    found = names["result"].parameters.loc[list(names["values"])]
    assert ((found["value"] - pd.Series(names["values"])).abs() < 3.5 * found["std_error"]).all()
    assert (tmp_path / "results/mine/report.html").exists()
