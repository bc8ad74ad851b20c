"""The Monte Carlo, against check values."""

import json

import numpy as np
import pandas as pd
import pytest
from economies import MODELS

from nkbr import load_model
from nkbr.paths import PIPELINE
from nkbr.report.compose import compose
from nkbr.report.lookup import Estimates
from nkbr.results import estimates, merge, read_published, select
from nkbr.studies.monte_carlo import assignments, chapter, contrasts
from nkbr.studies.monte_carlo import fit as monte_carlo
from nkbr.studies.monte_carlo.claims import Contrasts
from nkbr.studies.monte_carlo.settings import Design as MonteCarlo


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
    chosen = MonteCarlo(calibrations={"own": {}}, periods=3000, lengths=[40, 2500], starts=1)
    drawn = monte_carlo.draw(MODELS["monte_carlo"], chosen, range(20), 1)
    found = monte_carlo.summarise(MODELS["monte_carlo"], chosen, drawn)["estimates"]
    rmse = select(found, quantity="omega_f.rmse").set_index(["spec", "sample"])["value"]
    assert rmse["own_fiml", "T2500"] < min(0.015, rmse["own_fiml", "T40"] / 4)
    assert min(rmse["own_gmm", "T2500"], rmse["own_fiml_realised", "T2500"]) > 0.05


def test_the_thesiss_gmm_depends_on_which_shock_has_which_size():
    model, rng = load_model(MODELS["monte_carlo"]), np.random.default_rng(1)
    each = assignments.sizes(model, {})
    assert len({tuple(sizes.values()) for sizes in each.values()}) == 6
    assert each["231"] == {"e_pi.stderr": 0.288, "e_y.stderr": 0.252, "e_r.stderr": 0.5}
    for sizes in each.values():
        samples = (model.solve(sizes).simulate(200, rng, 100).to_numpy() for _ in range(100))
        fits = [monte_carlo.phillips_curve(s, monte_carlo.INSTRUMENTS["gmm"]) for s in samples]
        low, high = (0.57, 0.66) if sizes["e_pi.stderr"] == 0.5 else (0.32, 0.37)
        assert low < np.mean([fit["omega_f"] for fit in fits]) < high


def made_up(rng, biases, sd):
    """Estimates of parameters whose true value is zero, with a bias under each assignment."""
    index = pd.MultiIndex.from_product([biases, range(4000)], names=["assignment", "replication"])
    values = np.repeat(list(biases.values()), 4000) + sd * rng.standard_normal(len(index))
    return pd.DataFrame({"omega_f": values, "gamma": values}, index).reset_index()


def contrasted(gmm, fiml):
    rows = contrasts.contrast("consistent", gmm, fiml, {"omega_f": 0, "gamma": 0})
    return Estimates({"estimates": estimates("s", "T40", rows)}, "s", "T40")


def test_a_contrast_has_its_closed_form_value_and_error():
    rng = np.random.default_rng(2)
    fit = contrasted(made_up(rng, {"1": 1, "2": -1}, 2), made_up(rng, {"1": 0.5, "2": 0.5}, 1))
    expected = {"mse": 5 - 1.25, "absolute_bias": 0.5, "spread": np.sqrt(2 / np.pi)}
    for measure, value in expected.items():
        gap = f"consistent.gamma.{measure}.gap"
        assert abs(fit[gap] - value) < 3 * fit.get(gap, "std_error")
    error = fit.get("consistent.gamma.absolute_bias.gap", "std_error")
    assert error == pytest.approx(np.sqrt(5 / 8000), rel=0.03)


@pytest.mark.parametrize(
    ("gmm", "verdict"),
    [({"1": 2, "2": 3}, "holds"), ({"1": 0, "2": 0}, "fails"), ({"1": 0, "2": 9}, "cannot tell")],
)
def test_an_estimator_is_better_only_if_it_is_under_every_assignment(gmm, verdict):
    rng = np.random.default_rng(3)
    fit = contrasted(made_up(rng, gmm, 1), made_up(rng, {"1": 1, "2": 1}, 1))
    assert Contrasts(fit, 40, 200).accuracy().verdict == verdict


@pytest.mark.slow
@pytest.mark.parametrize("name", ["brazil", "own"])
def test_the_chapter_is_written_from_any_chunks_and_calibration(name, tmp_path):
    chosen = MonteCarlo(calibrations={name: {"gamma": 0.09}}, periods=90, lengths=[40], starts=1)

    def summary(*chunks):
        drawn = merge(monte_carlo.draw(MODELS["monte_carlo"], chosen, c, 1) for c in chunks)
        return monte_carlo.summarise(MODELS["monte_carlo"], chosen, drawn)

    results = summary(range(5))
    pd.testing.assert_frame_equal(results["estimates"], summary(range(2), range(2, 5))["estimates"])
    published = read_published(PIPELINE / "config/published/monte_carlo.csv")
    compose(chapter, results, published, "smoke", tmp_path)
    page = json.loads((tmp_path / "chapter.json").read_text())
    assert len(page["answers"]) == 1 and len(page["claims"]) == 4
    assert page["claims"][0]["evidence"].startswith("With 40" if name == "brazil" else "Not run")
    assert set(pd.read_parquet(tmp_path / "replication.parquet")["kind"]) == {"simulation"}
