"""The closed economy, against check values."""

import numpy as np
import pandas as pd
import pytest
from economies import MODELS, design, fitted

from nkbr import Vintage
from nkbr.cli.main import main
from nkbr.data.builtin import make_builtin
from nkbr.estimate.search.peaks import search
from nkbr.paths import PIPELINE
from nkbr.results import merge, read_published
from nkbr.studies.closed_economy.data import prepare
from nkbr.studies.closed_economy.fit import Economy
from nkbr.studies.common.fiml import bootstrap
from nkbr.studies.common.fiml.fit import estimate, fit_case
from nkbr.studies.common.fiml.sets import invert
from nkbr.studies.common.fiml.settings import Inverted, Search
from nkbr.studies.common.fiml.words import SOUND


@pytest.fixture(scope="module")
def builtin(tmp_path_factory):
    make_builtin(folder := tmp_path_factory.mktemp("vintages") / "builtin")
    return Vintage.open(folder)


def test_closed_economy_data_matches_the_reference(brazil, shared):
    data = prepare(brazil, design("closed_economy", fiml={}))["data"]
    reference = pd.read_csv(shared / "reference/closed_economy_input.csv", index_col=0)
    np.testing.assert_allclose(data[["pi", "y", "r"]], reference, atol=1e-6)


@pytest.mark.slow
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


@pytest.mark.parametrize(
    ("sample", "white", "loglik", "persistence", "beta", "ends"),
    [
        ("paper", -199.33, -196.53, 0.46, 2.86, [0.15, np.inf]),
        ("full", -688.39, -665.99, 0.70, 1.04, [0.05, 8.47]),
    ],
)
def test_persistent_policy_check_values(brazil, sample, white, loglik, persistence, beta, ends):
    only = {"samples": [sample], "profiled": ["beta"]}
    fits = fitted(brazil, "closed_economy", 1, fiml=only, fiml_persistent_policy=only)
    rows = fits["fiml_persistent_policy"]
    found = [*rows["value"][["loglik", "rho_mp", "beta"]], *rows.loc["beta", ["lower", "upper"]]]
    assert fits["fiml"].at["loglik", "value"] == pytest.approx(white, abs=0.006)
    assert found == pytest.approx([loglik, persistence, beta, *ends], abs=0.006)


def one_case(vintage, name, **changes):
    chosen = design("closed_economy", **{name: {"samples": ["full"], **changes}})
    return next(Economy.each(prepare(vintage, chosen), chosen.specs, MODELS))


def test_without_persistence_the_likelihood_is_that_of_the_white_noise_model(builtin):
    white = one_case(builtin, "fiml").likelihood
    nested = one_case(builtin, SOUND, fixed={"rho_mp": 0}).likelihood
    assert nested.value(white.box.start) == pytest.approx(white.value(white.box.start), abs=1e-6)


def test_a_flat_curve_makes_delta_a_function_of_the_autocorrelation(builtin):
    case = one_case(builtin, "fiml", fixed={"lambda": 0}, profiled=[])
    found = fit_case(case, Search(seeds=1, starts=4), 0, {})["estimates"].set_index("quantity")
    inflation = case.data["pi"].to_numpy()
    slope = np.polyfit(inflation[:-1], inflation[1:], 1)[0]
    assert found.at["delta", "value"] == pytest.approx(1 / (1 + slope), abs=0.02)
    assert found.at["delta.flat_curve", "value"] == pytest.approx(0.762, abs=0.001)


def test_the_short_run_response_is_tested_on_the_same_likelihood(builtin):
    case = one_case(builtin, SOUND, profiled=[])
    results = fit_case(case, Search(seeds=1, starts=4), 0, {})
    counts = {SOUND: Inverted(quantities=["short_run"], draws=10, checks=10)}
    found = invert([case], results, "short_run", [0, 0.3], counts, 0)
    held = one_case(builtin, SOUND, fixed={"beta": 0}).likelihood
    values = results["estimates"].set_index("quantity")["value"]
    ratio = 2 * (values["loglik"] - search(held, np.random.default_rng(0), 4)[0].value)
    assert list(found["tests"]["value"]) == pytest.approx([0, values["short_run"], 0.3])
    assert list(found["tests"]["statistic"][:2]) == pytest.approx([ratio, 0], abs=1e-3)


def test_subsamples_split_the_sample_and_the_pandemic_is_scaled_in_its_quarters(builtin):
    whole, pandemic = one_case(builtin, SOUND), one_case(builtin, f"{SOUND}_pandemic")
    parts = [one_case(builtin, f"{SOUND}_{side}_2011").data["y"] for side in ("before", "from")]
    pd.testing.assert_series_equal(pd.concat(parts), whole.data["y"])
    assert str(parts[1].index[0]) == "2011Q1"
    best = search(pandemic.likelihood, np.random.default_rng(0), 2)[0]
    scales = pd.DataFrame(pandemic.scales(best.theta), pandemic.data.index.astype(str))
    assert list(scales.index[scales[1] > 3]) == ["2020Q2", "2020Q3", "2020Q4"]
    unscaled = np.r_[best.theta[:-3], 1, 1, 1]
    assert pandemic.likelihood.value(unscaled) == pytest.approx(
        whole.likelihood.value(unscaled[:-3])
    )


def test_the_thesis_is_bootstrapped_at_its_published_vector(brazil):
    chosen = design("closed_economy", fiml_realised={"profiled": []})
    cases = list(Economy.each(prepare(brazil, chosen), chosen.specs, MODELS))
    published = read_published(PIPELINE / "config/published/closed_economy.csv")
    results = estimate(cases, Search(seeds=1, starts=4), published, 0)
    results = merge([results, bootstrap.draw(cases, results, range(20), 0, 0)])
    found = merge([results, bootstrap.summarise(cases, results)])["estimates"]
    values = found.set_index("quantity")["value"]
    assert values["largest_root.at_published"] == pytest.approx(0.869, abs=5e-4)
    assert values["beta.bootstrap_truth"] == 1.81741
    assert values["bootstrap.replications"] == 20
    assert values["beta.long_sample"] < 1  # the method is inconsistent, so it has no intervals
    assert found[found["quantity"].str.contains(".bootstrap_")]["lower"].isna().all()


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
