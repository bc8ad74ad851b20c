"""The closed economy, the open economy, the Monte Carlo and pass-through, against check values."""

import numpy as np
import pandas as pd
import pytest

from nkbr import Vintage, load_model
from nkbr.cli.main import main
from nkbr.config.fiml import Design, Search
from nkbr.config.load import load_config
from nkbr.config.monte_carlo import Design as MonteCarlo
from nkbr.errors import MissingDataError
from nkbr.estimate.search import search
from nkbr.paths import PIPELINE
from nkbr.results import read_published, select
from nkbr.studies import fiml_data, fiml_fit, monte_carlo, pass_through
from nkbr.studies.fiml_case import cases
from nkbr.studies.samples import cut

CONFIG = load_config({})
MODELS = {file.stem: str(file) for file in PIPELINE.glob("models/*.mod")}


def design(study, **specs):
    settings = CONFIG[study]["design"]
    chosen = {k: {**settings["specs"][k], "samples": ["paper"], **v} for k, v in specs.items()}
    return Design(**{**settings, "specs": chosen})


def fitted(vintage, study, seeds, **specs):
    chosen = design(study, **specs)
    prepared = fiml_data.prepare(vintage, chosen, study == "open_economy")
    published = read_published(PIPELINE / f"config/published/{study}.csv")
    files, starts = {study: MODELS[study]}, Search(seeds=seeds, starts=30)
    found = fiml_fit.estimate(prepared, chosen, starts, files, published, CONFIG["seed"])[
        "estimates"
    ]
    return {spec: rows.set_index("quantity") for spec, rows in found.groupby("spec")}


def test_closed_economy_data_matches_the_reference(brazil, shared):
    data = fiml_data.prepare(brazil, design("closed_economy", fiml={}), False)["data"]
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
    (case,) = cases(
        fiml_data.prepare(brazil, chosen, False),
        chosen.specs,
        {"closed_economy": MODELS["closed_economy"]},
    )
    assert search(case.likelihood, np.random.default_rng(0), 10)[0].value == pytest.approx(
        loglik, abs=6e-4
    )


def test_open_economy_maximum_holds_under_five_seeds(brazil):
    fits = fitted(brazil, "open_economy", 5, fiml={}, fiml_persistent_risk={})
    white, persistent = (fits[spec]["value"] for spec in ("fiml", "fiml_persistent_risk"))
    for values in (white, persistent):
        np.testing.assert_allclose(
            values.filter(like="loglik.seed_"), [values["loglik"]] * 5, atol=0.01
        )
    assert 40 < persistent["loglik"] - white["loglik"] < 55


def test_a_gap_in_the_data_stops_its_sample_and_says_so(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    months = pd.date_range("2003-01-01", "2020-12-01", freq="MS").drop(pd.Timestamp("2010-05-01"))
    pd.Series(10 + np.sin(np.arange(len(months))), months, name="value").rename_axis("date").to_csv(
        "selic.csv"
    )
    assert main(["data", "import", "selic.csv", "--name", "holed", "--base", "builtin"]) == 0
    chosen = design("closed_economy", fiml={"samples": ["full"]})
    prepared = fiml_data.prepare(Vintage.open("data/vintages/holed"), chosen, False)
    assert "data" not in prepared
    assert "selic for 2010-05" in prepared["notices"]["text"][0]


def test_too_short_an_overlap_names_each_series_span(brazil):
    series = {"ipca": brazil.series("ipca"), "selic": brazil.series("selic").loc["2024-01":]}
    with pytest.raises(MissingDataError, match=r"needs 20 periods.*selic 2024-01 to.*selic\.csv"):
        cut(brazil, series, "1999Q3")


def test_monte_carlo_impact_matrix_and_gmm_check_values():
    solution, rng = load_model(MODELS["monte_carlo"]).solve(), np.random.default_rng(0)
    impact = [
        [1.40268, 0.72717, -0.14977],
        [-0.00077, 1.86521, -0.27798],
        [1.05182, 1.01168, 0.81818],
    ]
    np.testing.assert_allclose(solution.impact[:3] / [0.5, 0.288, 0.252], impact, atol=6e-6)
    samples = [solution.simulate(200, rng, 300).to_numpy() for _ in range(1000)]
    expected = {
        "gmm": ([0.601, -0.044], [0.087, 0.049]),
        "gmm_lagged": ([0.315, 0.122], [0.036, 0.022]),
    }
    for name, (means, sds) in expected.items():
        fits = pd.DataFrame(
            monte_carlo.phillips_curve(s, monte_carlo.INSTRUMENTS[name]) for s in samples
        )
        error = np.array(sds) * np.sqrt(1 / 1000 + 1 / 2000)
        assert np.all(np.abs(fits[monte_carlo.FOCUS].mean() - means) < 3 * error + 5e-4)
        np.testing.assert_allclose(fits[monte_carlo.FOCUS].std(), sds, rtol=0.1)


def test_fiml_is_consistent_and_the_thesiss_estimators_are_not():
    chosen = MonteCarlo(calibrations={"us": {}}, periods=3000, lengths=[40, 2500], starts=1)
    draws = monte_carlo.draw(MODELS["monte_carlo"], chosen, range(20), 1)["draws"]
    found = monte_carlo.summarise(MODELS["monte_carlo"], chosen, draws)["estimates"]
    rmse = select(found, quantity="omega_f.rmse").set_index(["spec", "sample"])["value"]
    assert rmse["us_fiml", "T2500"] < min(0.015, rmse["us_fiml", "T40"] / 4)
    assert min(rmse["us_gmm", "T2500"], rmse["us_fiml_realised", "T2500"]) > 0.05


def test_pass_through_check_values():
    found = pass_through.solve(MODELS["pass_through"], {"printed": {}}, {})["estimates"]
    values = found.set_index("quantity")["value"]
    expected = {
        "h": [-0.1475, -0.4163, -0.7540, -1.4075, -0.1278],
        "i": [-0.1281, -0.4809, -0.3714, -0.5966, 0.2257],
        "q": [1.2035, 2.8041, 6.6489, 13.2487, -0.5445],
        "pi_c": [-0.0645, -0.2739, -0.1117, -0.1341, -0.4892],
    }
    for name, row in expected.items():
        columns = [f"{name}.{column}" for column in ("z", "y_star", "r_star", "risk", "i_lag")]
        np.testing.assert_allclose(values[columns], row, atol=6e-5)


def test_fitted_shock_sizes_recover_known_ones():
    model, sizes = load_model(MODELS["pass_through"]), [0.02, 0.03, 0.004, 0.001]
    names = [f"{shock}.stderr" for shock in model.shocks]
    sds = model.solve(dict(zip(names, sizes, strict=True))).moments()["sd"][pass_through.VARIABLES]
    found = pass_through.fitted_sizes(model.solve(dict.fromkeys(names, 1)), sds.to_dict())
    np.testing.assert_allclose(found, sizes, rtol=1e-4)
