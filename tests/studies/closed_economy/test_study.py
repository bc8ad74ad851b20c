"""The closed economy, against check values."""

import numpy as np
import pandas as pd
import pytest
from economies import MODELS, design, fitted

from nkbr import Vintage
from nkbr.cli.main import main
from nkbr.estimate.search.peaks import search
from nkbr.studies.closed_economy.data import prepare
from nkbr.studies.closed_economy.fit import Economy


def test_closed_economy_data_matches_the_reference(brazil, shared):
    data = prepare(brazil, design("closed_economy", fiml={}))["data"]
    reference = pd.read_csv(shared / "reference/closed_economy_input.csv", index_col=0)
    np.testing.assert_allclose(data[["pi", "y", "r"]], reference, atol=1e-6)


def test_closed_economy_check_values(brazil):
    fits = fitted(brazil, "closed_economy", 1, fiml={}, fiml_realised={})
    rational, realised = fits["fiml"]["value"], fits["fiml_realised"]["value"]
    expected = {"loglik": -199.328, "delta": 0.588, "lambda": 0.163, "mu": 0.677, "phi": 0.037}
    expected |= {"rho": 0.955, "gamma": 0}
    assert rational[list(expected)].to_dict() == pytest.approx(expected, abs=6e-4)
    assert rational["beta"] == pytest.approx(10, abs=0.5)
    assert fits["fiml"].at["beta", "upper"] == np.inf
    assert fits["fiml"].at["gamma", "flag"] == "on its lower bound"
    expected = {
        "delta": 0.549,
        "mu": 0.534,
        "rho": 0.824,
        "beta": 2.23,
        "lambda": -5,
        "gamma": -128,
    }
    assert realised[list(expected)].to_dict() == pytest.approx(expected, rel=2e-3)
    assert realised["loglik"] - realised["loglik.at_published"] == pytest.approx(1.5, abs=0.05)


@pytest.mark.parametrize(
    ("beta", "loglik"), [(1.05, -201.661), (1.5, -200.528), (2, -199.977), (5, -199.374)]
)
def test_closed_economy_with_beta_fixed(brazil, beta, loglik):
    chosen = design("closed_economy", fiml={"fixed": {"beta": beta}})
    (case,) = Economy.each(
        prepare(brazil, chosen),
        chosen.specs,
        {"closed_economy": MODELS["closed_economy"]},
    )
    assert search(case.likelihood, np.random.default_rng(0), 10)[0].value == pytest.approx(
        loglik, abs=6e-4
    )


def test_a_gap_in_the_data_stops_its_sample_and_says_so(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    months = pd.date_range("2003-01-01", "2020-12-01", freq="MS").drop(pd.Timestamp("2010-05-01"))
    pd.Series(10 + np.sin(np.arange(len(months))), months, name="value").rename_axis("date").to_csv(
        "selic.csv"
    )
    assert main(["data", "import", "selic.csv", "--name", "holed", "--base", "builtin"]) == 0
    chosen = design("closed_economy", fiml={"samples": ["full"]})
    prepared = prepare(Vintage.open("data/vintages/holed"), chosen)
    assert "data" not in prepared
    assert "selic for 2010-05" in prepared["notices"]["text"][0]
