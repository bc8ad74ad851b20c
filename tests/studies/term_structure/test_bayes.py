import re

import numpy as np
import pandas as pd
import pytest

from nkbr.errors import EstimationError
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.model.model import load_model
from nkbr.paths import PIPELINE
from nkbr.report.lookup import Estimates
from nkbr.results import estimates
from nkbr.studies.term_structure import claims
from nkbr.studies.term_structure.bayes import BayesCase
from nkbr.studies.term_structure.noisy import Noisy
from nkbr.studies.term_structure.summary import misfits

MATURITIES = {"1y": 4, "2y": 8, "5y": 20}


@pytest.fixture(scope="module", params=["term_premium", "term_persistent"])
def noisy(request):
    """The likelihood of a simulated sample with gaps."""
    gaps = np.zeros((60, 6))
    gaps[:9, 5] = gaps[40:44, 1] = np.nan
    blank = Noisy(load_model(PIPELINE / f"models/{request.param}.mod"), MATURITIES, gaps)
    sample = blank.simulate(blank.system(blank.box.start), np.random.default_rng(0))[1]
    return blank.on(sample + np.arange(6))


def spelled_out(noisy, folder):
    """The model with its spreads as variables, and each expected rate written as a lead."""
    text = (PIPELINE / noisy.model.file).read_text().split("// Shape, mean")[0]
    text = text.replace("varexo", "var s1y s2y s5y;\nvarexo").replace(" y i;", " y i s1y s2y s5y;")
    for name, n in MATURITIES.items():
        total = " + ".join(f"i({k}) - premium({k})" for k in range(n))
        text = text.replace(
            "end;\n\nshocks;", f"s{name} = ({total})/{n} - i + premium;\nend;\n\nshocks;"
        )
        text = text.replace("shocks;", f"shocks;\nvar s{name}; stderr 0.2;")
    (folder / "long.mod").write_text(text + "estimated_params; rho, 0.8, 0, 1; end;")
    return load_model(folder / "long.mod")


@pytest.mark.slow
def test_likelihood_and_shares_are_the_general_engines_with_every_lead_written_out(noisy, tmp_path):
    model, theta = spelled_out(noisy, tmp_path), noisy.box.start
    general = Kalman(model, noisy.problem.data, free_means=True)
    assert noisy.values([theta])[0] == pytest.approx(general.value([0.8]), abs=1e-5)
    paths = dict(
        zip(
            model.variables,
            model.solve(solver="forward").response_array(4).swapaxes(0, 1),
            strict=True,
        )
    )
    level = ((paths["i"] + (paths["s1y"] + paths["s5y"]) / 3) ** 2).sum(axis=0)
    data = pd.DataFrame(noisy.problem.data, columns=["pi", "y", "i", *MATURITIES])
    ours = BayesCase("", "", None, noisy.model, data).quantities(theta[None]).iloc[0]
    shares = [ours[f"level.{shock}.share_4"] for shock in model.shocks]
    assert shares == pytest.approx(level / level.sum())
    assert ours[f"level.{model.shocks[level.argmax()]}.leads_4"]


def test_the_gradient_matches_differences(noisy):
    theta = noisy.box.start
    moves = 1e-6 * np.diag(theta)
    change = noisy.values(theta + moves) - noisy.values(theta - moves)
    slope = noisy.evaluate(theta, -np.inf)[1]
    np.testing.assert_allclose(slope, change / (2e-6 * theta), rtol=1e-4, atol=1e-3)


def test_the_models_own_samples_give_standard_independent_forecast_errors(noisy):
    system, rng = noisy.system(noisy.box.start), np.random.default_rng(1)
    long = noisy.on(np.zeros((20_000, 6)))
    states, sample = long.simulate(system, rng)
    read = long.read(system, sample)
    np.testing.assert_allclose(read.surprises.std(axis=0), 1, atol=0.02)
    assert (np.abs(misfits(read.surprises)).max(axis=1) < [0.03, 0.15]).all()
    # What the smoother misses is uncorrelated with what it finds.
    missed = np.corrcoef(read.states[:, 4], (states - read.states)[:, 4])[0, 1]
    assert abs(missed) < 0.05


def test_misfits_find_persistence_and_an_outlier():
    noise = np.random.default_rng(0).standard_normal(4001)
    errors = np.c_[noise[1:] + noise[:-1], np.r_[20, np.nan, noise[3:]]]
    (persistent, _), (normal, outlier) = misfits(errors)
    assert persistent == pytest.approx(0.5, abs=0.04) and abs(normal) < 0.3 and outlier > 20


def test_a_model_without_a_premium_is_refused():
    with pytest.raises(EstimationError, match="needs the variables i and premium"):
        Noisy(load_model(PIPELINE / "models/term_structure.mod"), MATURITIES, np.zeros((30, 6)))


def test_the_two_models_share_their_priors():
    white, persistent = (
        set(re.findall(r".*_pdf.*", (PIPELINE / f"models/term_{name}.mod").read_text()))
        for name in ("premium", "persistent")
    )
    names = {line.split(",")[0].strip() for line in white ^ persistent}
    assert names == {"d", "rho_as", "rho_is", "rho_mp"}


def posterior(probability, error=0.0, check=0.5, flag=""):
    values = {"event": (probability, error), "max_rhat": (1, 0)}
    values |= {f"check.all.{kind}_p": (check, 0) for kind in claims.CHECKS}
    rows = [
        {"quantity": k, "value": v, "std_error": e, "flag": flag} for k, (v, e) in values.items()
    ]
    return Estimates({"estimates": estimates("a", "full", rows)}, "a", "full")


@pytest.mark.parametrize(
    ("fits", "expected"),
    [
        ([posterior(0.99), posterior(0.97)], "holds"),
        ([posterior(0.01, check=0), posterior(0, check=0)], "fails"),
        ([posterior(0.99), posterior(0.01)], "cannot tell"),
        ([posterior(0.04, 0.01), posterior(0)], "cannot tell"),
        ([posterior(0), posterior(0, flag="chains not converged")], "cannot tell"),
        ([posterior(0.99, check=0), posterior(1, check=0)], "cannot tell"),
        ([posterior(0.99)], "holds"),
        ([posterior(0.01, check=0)], "cannot tell"),
    ],
)
def test_a_verdict_needs_settled_fits_that_agree_beyond_their_error(fits, expected):
    assert claims.verdict(fits, "event") == expected
