"""Estimation files that once gave a wrong answer, with Dynare's results."""

import numpy as np
import pandas as pd
import pytest

import nkbr
from nkbr.cli.main import main
from nkbr.paths import PIPELINE

QUICK = {"starts": 2, "profile": False, "progress": False}


@pytest.fixture
def estimate(shared):
    def run(name, data=None, **options):
        folder = shared / "cases/estimation"
        model = nkbr.load_model(folder / f"{name}.mod")
        return model.estimate(data and folder / data, **QUICK | options)

    return run


def values(result):
    return result.estimates.set_index("quantity")["value"]


@pytest.mark.parametrize(
    ("name", "data", "right"),
    [
        ("covariance", None, {"b": 0.4707, "loglik": -302.776}),
        ("sheet_range", None, {"rho": 0.7846, "loglik": -117.557}),
        ("sheet_range", "book.xlsx", {"rho": 0.7846, "loglik": -117.557}),
        ("mixed_frequency", None, {"rho": 0.7645, "loglik": -147.334}),
        (
            "level_diffuse",
            None,
            {"rho": 0.7697, "ex.stderr": 0.9929, "et.stderr": 0.5238, "loglik": -249.676},
        ),
        # Dynare's optimiser stalls at -385.562; its likelihood agrees that this point is higher.
        ("noise_corr", None, {"rho": 0.7942, "loglik": -379.025}),
    ],
)
def test_estimates_are_dynares(estimate, name, data, right):
    assert values(estimate(name, data))[list(right)].to_dict() == pytest.approx(right, abs=7e-4)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("start_outside", {"method": "mode"}, "first guess of rho, 1.5, is outside"),
        ("wrong_mean", {}, "a mean of 0.01, but the data's is 3.48"),
        ("size_parameter", {}, "Estimate 'stderr ex'"),
    ],
)
def test_what_is_doubtful_is_said(estimate, name, options, words):
    assert words in " ".join(estimate(name, **options).notes)


def test_a_wide_start_leaves_the_parameters_identified(estimate):
    assert estimate("level_wide", demean=True).identification["identified"].all()


def test_demeaned_data_is_refused_beside_a_steady_state(estimate, shared, write_model):
    with pytest.raises(nkbr.NkbrError, match=r"line 10: prefilter .* x is 4"):
        estimate("prefilter_mean")
    with pytest.raises(nkbr.NkbrError, match=r"--demean .* x is 0\.01"):
        estimate("wrong_mean", demean=True)
    folder = shared / "cases/estimation"
    text = (folder / "prefilter_mean.mod").read_text().replace(", prefilter=1", "")
    model = nkbr.load_model(
        write_model(text.replace("stderr ex, 1,", "mu, 4, 0, 9; stderr ex, 1,"))
    )
    found = model.estimate(folder / "shifted.csv", **QUICK)
    assert values(found)["rho"] == pytest.approx(0.735, abs=1e-3) and "mean" not in " ".join(
        found.notes
    )


@pytest.mark.slow
def test_rival_peaks_call_for_smc(shared, tmp_path):
    assert (
        main(["estimate", str(shared / "cases/estimation/two_peaks.mod"), "--out", str(tmp_path)])
        == 0
    )
    rows = pd.read_csv(tmp_path / "estimates.csv").set_index("quantity")
    assert list(rows.loc["th", ["value", "lower", "upper"]]) == pytest.approx(
        [2, 0.33, 3.3], abs=0.06
    )
    assert (pd.read_csv(tmp_path / "draws.csv")["th"] < 1).mean() == pytest.approx(0.28, abs=0.025)
    assert list(pd.read_csv(tmp_path / "peaks.csv")["peak.mass"]) == pytest.approx(
        [0.72, 0.28], abs=0.025
    )


@pytest.mark.slow
def test_a_spiked_prior_is_named_and_responses_stay_inside_their_bands(estimate):
    result = estimate("spike_prior", draws=300)
    assert "lam, x.stderr are unbounded" in " ".join(result.notes)
    rows = result.responses(8)
    assert rows["response"].between(rows["lower"], rows["upper"]).all()
    impact = rows.query("period == 0 and variable == 'w' and shock == 'ew'")["response"].item()
    assert impact == pytest.approx(np.median(result.draws["ew.stderr"]), rel=0.02)


@pytest.mark.slow
def test_smets_and_wouters_are_replicated_with_default_options(shared):
    model = nkbr.load_model(PIPELINE / "examples/smets_wouters.mod")
    result = model.estimate(shared / "reference/smets_wouters_data.csv", sample="1965Q1:")
    published = {  # the posterior means of the paper's tables 1A and 1B
        **{"phi": 5.74, "sigma_c": 1.38, "h": 0.71, "xi_w": 0.70, "sigma_l": 1.83, "xi_p": 0.66},
        **{"iota_w": 0.58, "iota_p": 0.24, "psi": 0.54, "Phi": 1.60, "r_pi": 2.04, "rho": 0.81},
        **{"r_y": 0.08, "r_dy": 0.22, "pi_bar": 0.78, "impatience": 0.16, "l_bar": 0.53},
        **{"gamma_bar": 0.43, "alpha": 0.19, "ma_p": 0.69, "ma_w": 0.84, "rho_ga": 0.52},
    }
    sizes, roots = (
        (0.45, 0.23, 0.53, 0.45, 0.24, 0.14, 0.24),
        (0.95, 0.22, 0.97, 0.71, 0.15, 0.89, 0.96),
    )
    for shock, size, root in zip("abgirpw", sizes, roots, strict=True):
        published |= {f"e_{shock}.stderr": size, f"rho_{shock}": root}
    ours = result.parameters
    assert values(result)["max_rhat"] <= 1.05
    assert ((ours["value"] - pd.Series(published)).abs() / ours["std_error"]).max(skipna=False) < 1
