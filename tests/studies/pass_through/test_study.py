"""Pass-through, against check values."""

import numpy as np
from economies import MODELS

from nkbr import load_model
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
