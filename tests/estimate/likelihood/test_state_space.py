"""Unit roots, changing variances, correlated errors and mixed frequencies."""

import numpy as np
import pandas as pd
import pytest
from joint_normal import SCALED, STATIONARY, TRENDS, WALKS, joint, sample

from nkbr import NkbrError, load_model
from nkbr.estimate.likelihood.kalman_likelihood import Kalman, Scaled
from nkbr.estimate.search.peaks import search

# A trend whose slope is a random walk, and a seasonal with roots at -1 and at plus and minus i.
SEASONAL = """var y level slope season cycle; varexo e_l e_s e_q e_c; parameters rho pull;
rho = 0.6; pull = 0.4;
model(linear); level = level(-1) + slope(-1) + pull*cycle(-1) + e_l; slope = slope(-1) + e_s;
season = -season(-1) - season(-2) - season(-3) + e_q;
cycle = rho*cycle(-1) + pull*slope(-1) + e_c; y = level + season + cycle; end;
shocks; var e_l; stderr 0.3; var e_s; stderr 0.1; var e_q; stderr 0.2; var e_c; stderr 1; end;
varobs y; estimated_params; rho, 0.6, 0, 1; pull, 0.4, 0, 1; stderr e_s, 0.1, 0, 1; end;
"""
SHOCKS = ["e_pi", "e_gap", "e_i", "e_rn", "e_g", "e_un"]
CASES = {
    "diffuse": (TRENDS, {"diffuse": True}),
    "diffuse, scaled": (TRENDS, {"diffuse": True, "scaled": SCALED}),
    "walks, scaled": (TRENDS, {"walks": WALKS, "scaled": SCALED}),
    "stationary, scaled": (STATIONARY, {"scaled": SCALED}),
    "stationary, diffuse": (STATIONARY, {"diffuse": True}),
    "seasonal": (SEASONAL, {"diffuse": True}),
}


def assert_gradient(likelihood, theta):
    steps = 1e-5 * np.eye(len(theta))
    expected = (likelihood.values(theta + steps) - likelihood.values(theta - steps)) / 2e-5
    np.testing.assert_allclose(likelihood.evaluate(theta, -np.inf)[1], expected, 2e-5, 2e-5)


@pytest.mark.parametrize("case", CASES)
def test_value_is_the_joint_normal_density_and_gradient_its_slope(write_model, case):
    text, options = CASES[case]
    model = load_model(write_model(text))
    likelihood = Kalman(model, sample(model), **options)
    theta = likelihood.box.start * 1.15
    assert likelihood.value(theta) == pytest.approx(joint(likelihood, theta).loglik(), abs=1e-7)
    assert_gradient(likelihood, theta)
    assert_gradient(Kalman(model, likelihood.data, skip=3, **options), theta)


def test_a_settled_filter_wakes_when_variances_change(write_model):
    text = """var x; varexo e; parameters rho big; rho = 0.5; big = 3;
    model(linear); x = rho*x(-1) + e; end; shocks; var e; stderr 1; var x; stderr 0.2; end;
    varobs x; estimated_params; rho, 0.5, -1, 1; big, 3, 0, 9; stderr x, 0.2, 0, 1; end;"""
    scaled = [Scaled("e", range(20, 40), "big"), Scaled("x", [60], "big")]
    data = np.random.default_rng(0).normal(size=(80, 1))
    likelihood = Kalman(load_model(write_model(text)), data, scaled=scaled)
    theta = likelihood.box.start
    assert likelihood.value(theta) == pytest.approx(joint(likelihood, theta).loglik(), abs=1e-8)
    assert_gradient(likelihood, theta)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"scaled": [("e_pie", [1], 2)]}, "Did you mean 'e_pi'"),
        ({"scaled": [("e_pi", [1], "bigg")]}, "Did you mean 'big'"),
        ({"scaled": [("e_pi", [1], -2)]}, "0 or more"),
        ({"scaled": [("e_pi", np.array([True, False]), 2)]}, "row numbers"),
        ({"scaled": [("pi", [1], 2)]}, "no measurement error to scale"),
        ({"scaled": [("e_i", [1, 2], 2, True), ("e_i", [2], 1, True)]}, "deviations in row 2"),
        ({"scaled": [(e, range(9, 24), 0) for e in SHOCKS]}, "2 with a size.* row 9"),
        ({"walks": {"u": 1}}, "a state"),
        ({"walks": WALKS, "diffuse": True}, "one start"),
    ],
)
def test_bad_settings_are_refused(write_model, options, words):
    model = load_model(write_model(STATIONARY))
    with pytest.raises(NkbrError, match=words):
        scaled = [Scaled(*entry) for entry in options.get("scaled", [])]
        Kalman(model, sample(model), **options | {"scaled": scaled})


def test_a_unit_root_that_is_estimated_is_refused(write_model):
    model = load_model(
        write_model(
            SEASONAL.replace("rho, 0.6, 0, 1", "rho, 1, 0, 1").replace("pull, 0.4,", "pull, 0,")
        )
    )
    with pytest.raises(NkbrError, match="unit root depends on an estimated parameter"):
        Kalman(model, np.ones((20, 1)), diffuse=True)


@pytest.mark.parametrize("start", [{"diffuse": True}, {"walks": WALKS}, {"wide": True}], ids=str)
def test_correlated_errors(write_model, start):
    text = TRENDS.replace("var dy;", "var pi; stderr 0.4; var dy;")
    text = text.replace("stderr dy,", "stderr pi, 0.4, 0, 9; stderr dy,")
    model, options = (
        load_model(write_model(text)),
        start | {"scaled": [*SCALED, Scaled("pi", [0, 9], "big")]},
    )
    text = text.removesuffix("end;\n") + "corr pi, u, 0.3, -1, 1; end;"
    likelihood = Kalman(load_model(write_model(text)), sample(model), **options)
    theta = likelihood.box.start * 1.1
    assert_gradient(likelihood, theta)
    if likelihood.wide:  # without correlation, it must equal the filter that keeps errors apart
        theta[-1], expected = 0, Kalman(model, likelihood.data, **options).value(theta[:-1])
    else:
        expected = joint(likelihood, theta).loglik()
    assert likelihood.value(theta) == pytest.approx(expected, abs=1e-7)
    theta[-1] = 1.2
    assert likelihood.value(theta) == -np.inf


@pytest.mark.parametrize(
    ("name", "file", "options", "rho", "loglik"),
    [
        ("mixed_frequency", "spliced", {}, 0.7645, -147.334),
        ("level_diffuse", "level", {"diffuse": True}, 0.7697, -249.676),
        ("noise_corr", "noisy", {}, 0.7942, -379.025),
    ],
)
def test_fits_reach_the_maximum_of_dynare_s_likelihood(shared, name, file, options, rho, loglik):
    model = load_model(shared / f"cases/estimation/{name}.mod", "estimation")
    data = pd.read_csv(shared / f"cases/estimation/{file}.csv")[model.description.observed]
    likelihood = Kalman(model, data.to_numpy(), **options)
    if name == "noise_corr":
        stalled = [0.664504, 1.195097, 0.240921, 0.148552, 0.99]  # where Dynare's search stops
        assert likelihood.value(stalled) == pytest.approx(-385.562, abs=1e-3)
    best = search(likelihood, np.random.default_rng(0), 2)[0]
    assert best.value == pytest.approx(loglik, abs=1e-3)
    assert best.theta[0] == pytest.approx(rho, abs=2e-4)
