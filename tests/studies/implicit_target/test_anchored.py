from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from nkbr.arrays import generator
from nkbr.estimate.inference.smoothing import Smoother
from nkbr.estimate.sampling.posterior import Mode
from nkbr.model.model import load_model
from nkbr.paths import PIPELINE
from nkbr.report.lookup import Estimates
from nkbr.results import estimates
from nkbr.studies.implicit_target import claims, coverage, trends
from nkbr.studies.implicit_target.case import TargetCase
from nkbr.studies.implicit_target.settings import Spec

MONTHS = pd.period_range("2007-01", periods=60, freq="M")


@pytest.fixture(scope="module")
def model():
    return load_model(PIPELINE / "models" / "implicit_target_anchored.mod")


def responses(model, values):
    frame = model.solve(values).responses(60)
    return frame.pivot(index="period", columns=["shock", "variable"], values="response")


def simulated(model, rng, free=("sd_target", "crisis")):
    """A case on a sample from the model file's values, and the true paths."""
    values = dict(zip(model.values, model.point(), strict=False))
    fixed = {k: values[k] for k in [*model.description.estimated, "real_rate"] if k not in free}
    spec = Spec(model="anchored", monthly=True, fixed=fixed)
    blank = pd.DataFrame(0.0, MONTHS, model.description.observed)
    blank = blank.assign(announced=4.5, pandemic=MONTHS.year == 2010)
    case = TargetCase("test", "full", spec, model, blank, 1.0)
    truth = Smoother(case.likelihood, case.posterior.box.start).simulate(rng)
    seen = dict(zip(model.description.observed, truth.observations[0].T, strict=True))
    return replace(case, data=blank.assign(**seen)), truth


def test_the_linear_equations_are_the_papers_model_at_first_order(model):
    paper = load_model(PIPELINE / "models" / "implicit_target.mod")
    ours = dict(zip(model.values, model.point(), strict=False)) | {"rho_v": 0}
    slope = (1 - ours["xi_p"]) * (1 - ours["beta"] * ours["xi_p"]) / ours["xi_p"]
    sizes = {
        "sd_r": ours["sd_policy"],
        "sd_star": ours["sd_target"],
        "sd_mu": ours["sd_push"] / slope,
    }
    shared = {k: v for k, v in ours.items() if k in paper.values and "." not in k}
    theirs = responses(paper, shared | {k: v / 1200 for k, v in sizes.items()})
    linear = responses(model, {"rho_v": 0})
    common = linear.columns.intersection(theirs.columns)
    common = [key for key in common if key[1] != "mu"]
    assert len(common) == 4 * 16
    assert linear[common].to_numpy() == pytest.approx(theirs[common].to_numpy(), abs=1e-7)


def test_focus_is_the_forecast_of_the_next_twelve_months(model):
    paths = responses(model, {})
    for shock in set(model.shocks) - {"e_m"}:
        ahead = paths[shock, "inflation"].rolling(12).mean().shift(-12).dropna()
        assert paths[shock, "focus"][ahead.index].to_numpy() == pytest.approx(ahead, abs=1e-9)


def test_a_lasting_change_of_the_neutral_rate_ends_in_selic_alone(model):
    last = responses(model, {"sd_neutral": 1}).iloc[-1]["e_n"]
    assert list(last[["selic", "target", "focus"]]) == pytest.approx([1, 0, 0], abs=0.05)


def test_the_quick_paths_have_the_whole_smoothers_distribution(model):
    case, _ = simulated(model, generator(1))
    theta, names = case.posterior.box.start, ["target", "neutral"]
    whole = Smoother(case.likelihood, theta)
    slow = whole.draw(generator(2), 1500)
    quick = trends.draw(case.likelihood, theta, generator(3), 1500, names)
    for name, paths in zip(names, quick, strict=True):
        error = paths.mean(axis=0) - whole.smoothed()[name]
        assert np.abs(error / paths.std(axis=0)).max() < 4 / 1500**0.5
        assert paths.std(axis=0) == pytest.approx(slow[name].std(axis=0), rel=0.1)
        assert np.diff(paths).std(axis=0) == pytest.approx(np.diff(slow[name]).std(axis=0), rel=0.1)


@pytest.mark.slow
def test_bands_hold_the_simulated_target_while_the_neutral_rate_drifts(model):
    scores = []
    for i in range(60):
        case, truth = simulated(model, generator(4, i))
        theta = case.posterior.box.start
        paths = trends.draw(case.likelihood, theta, generator(5, i), 100, ["target"])[0]
        scores.append((truth["target"][0] - paths.mean(axis=0)) / paths.std(axis=0))
    assert np.sqrt(np.mean(np.square(scores))) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(("prior", "lowest", "highest"), [(0.3, 0.9, 0.99), (0.005, 0, 0.8)])
def test_simulated_coverage_falls_under_a_prior_that_holds_the_target_still(
    model, prior, lowest, highest
):
    case, _ = simulated(model, generator(6), ["sd_target"])
    spec = case.spec.model_copy(update={"priors": {"sd_target": ("gamma", prior, prior / 10)}})
    case = replace(case, spec=spec)
    near = Mode([], np.log([prior]), np.array([[0.01]]))
    shares = [coverage.replicate(case, np.array([0.3]), near, generator(7, i)) for i in range(10)]
    assert lowest < pd.DataFrame(shares)["target_path"].mean() < highest


def test_the_rise_is_one_governors_mean_less_the_others():
    months = pd.period_range("2004-01", "2016-12", freq="M")
    weights, excess = trends.contrasts(months), np.where(months.year < 2011, 1.0, 3.5)
    assert excess @ weights["rise_2011"] == pytest.approx(2.5)
    assert months[weights["above_latest"] > 0].astype(str).item() == "2016-12"
    assert "rise_2011" not in trends.contrasts(months[12:])


@pytest.mark.parametrize(
    ("share", "error", "covered", "flag", "verdict"),
    [
        (0.99, 0.007, 0.95, "", "holds"),
        (0.01, 0.007, 0.95, "", "fails"),
        (0.96, 0.014, 0.95, "", "cannot tell"),
        (0.99, 0.007, 0.85, "", "cannot tell"),
        (0.99, 0.007, 0.95, "chains not converged", "cannot tell"),
    ],
)
def test_a_verdict_needs_a_clear_probability_coverage_and_convergence(
    share, error, covered, flag, verdict
):
    rows = [
        {"quantity": "above_2008_09", "value": share, "std_error": error},
        {"quantity": "above_2008_09.excess", "value": 0.5, "lower": 0.1, "upper": 0.9},
        {"quantity": "above_2008_09.coverage", "value": covered, "std_error": 0.01},
        {"quantity": "max_rhat", "value": 1.0, "flag": flag},
    ]
    fit = Estimates({"estimates": estimates("a", "full", rows)}, "a", "full")
    assert claims.judge(fit, "above_2008_09").verdict == verdict
