"""The Monte Carlo, against check values."""

import numpy as np
import pandas as pd
from economies import MODELS

from nkbr import load_model
from nkbr.results import select
from nkbr.studies.monte_carlo import fit as monte_carlo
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
    chosen = MonteCarlo(calibrations={"us": {}}, periods=3000, lengths=[40, 2500], starts=1)
    draws = monte_carlo.draw(MODELS["monte_carlo"], chosen, range(20), 1)["draws"]
    found = monte_carlo.summarise(MODELS["monte_carlo"], chosen, draws)["estimates"]
    rmse = select(found, quantity="omega_f.rmse").set_index(["spec", "sample"])["value"]
    assert rmse["us_fiml", "T2500"] < min(0.015, rmse["us_fiml", "T40"] / 4)
    assert min(rmse["us_gmm", "T2500"], rmse["us_fiml_realised", "T2500"]) > 0.05
