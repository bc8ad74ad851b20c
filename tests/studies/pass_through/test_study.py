"""Pass-through, against check values."""

import json

import numpy as np
import pytest
from economies import MODELS

from nkbr import load_model
from nkbr.paths import PIPELINE
from nkbr.report.chapter import Chapter
from nkbr.report.compose import compose
from nkbr.report.lookup import Estimates
from nkbr.results import read_published, select
from nkbr.studies.pass_through import chapter, claims
from nkbr.studies.pass_through import fit as pass_through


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


@pytest.fixture(scope="module")
def solved():
    specs = {"printed": {}, "domestic_is": {"domestic": 1}}
    return pass_through.solve(MODELS["pass_through"], specs, {})


def test_a_depreciation_lowers_consumer_prices_on_impact(solved):
    fit = Estimates(solved, "printed", "calibrated")
    # From the impact responses of q and consumer inflation to the premium, which Dynare gives.
    assert fit["pass_through.consumer_impact"] == pytest.approx(-0.1341 / (13.2487 - 0.1341), 1e-3)
    for when in ("impact", "year"):
        parts = [fit[f"pass_through.{prices}_{when}"] for prices in ("import", "domestic")]
        assert fit[f"pass_through.consumer_{when}"] == pytest.approx(np.dot([0.25, 0.75], parts))
    year = select(solved["sweeps"], spec="printed", parameter="omega_m").set_index("value")
    assert year["consumer_year"].idxmax() == 0.95
    assert year["consumer_year"].max() == pytest.approx(0.07, abs=0.005)


def test_a_conclusion_on_which_the_two_is_curves_disagree_cannot_be_told(solved, tmp_path):
    def premium(*specs):
        page = Chapter("pass_through", tmp_path)
        claims.register(page, solved, [Estimates(solved, spec, "calibrated") for spec in specs])
        return next(today.verdict for text, _, today, _ in page.claims if "premium" in text)

    assert (premium("printed"), premium("domestic_is")) == ("fails", "holds")
    assert premium("printed", "domestic_is") == "cannot tell"


@pytest.mark.slow
def test_the_chapter_says_what_the_model_does_even_without_data(solved, tmp_path):
    published = read_published(PIPELINE / "config/published/pass_through.csv")
    compose(chapter, solved, published, "smoke", tmp_path)
    page = json.loads((tmp_path / "chapter.json").read_text())
    assert "consumer prices fall by 1.0%" in page["answers"][0]
    assert len(page["claims"]) == 6 and page["claims"][-1]["evidence"].startswith("Not run")
