"""Exact derivatives through every kind of formula and of steady state, beside differences."""

import numpy as np
import pytest

from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.model.model import load_model

ESTIMATED = "estimated_params; a, 0.3, -9, 9; b, 0.6, -9, 9; {} end;"
GROWTH = """var c k z; varexo e; parameters a b w; a = 0.3; b = 0.6; w = 0.8;
model; 1/c = b*a*exp(z(+1))*k^(a - 1)/c(+1); c + k = exp(z)*k(-1)^a; z = w*z(-1) + e; end;
shocks; var e; stderr 0.1; end; varobs c;
"""
CLOSED = "k = (a*b)^(1/(1 - a)); c = k^a - k; z = 0;"
THREE = """var x y z; varexo u v w; parameters a b; a = 0.3; b = 0.6;
model(linear); x = a*x(-1) + u; y = b + 0.5*y(+1) + x + v; z = b*z(-1) + y + w; end;
shocks; var u; stderr 1; var v; stderr 2; var w; stderr 0.5; {} end; varobs x y z;
"""
MODELS = {
    "searched": GROWTH + "initval; c = 0.4; k = 0.1; end;" + ESTIMATED.format(""),
    "closed form": GROWTH + f"steady_state_model; {CLOSED} end;" + ESTIMATED.format(""),
    "sets a parameter": GROWTH
    + f"steady_state_model; w = a + b/2; {CLOSED} end;"
    + ESTIMATED.format("stderr e, 0.1, 0, 9;"),
    "in logs": GROWTH.replace("z = w*z(-1) + e", "log(z) = w*log(z(-1)) + e").replace("exp(z", "(z")
    + f"steady_state_model; {CLOSED} z = 1; end;"
    + ESTIMATED.format("")
    + "stoch_simul(loglinear);",
    "correlations": THREE.format("corr v, w = -0.4;")
    + ESTIMATED.format("corr u, v, 0.3, -1, 1; corr u, w, 0.2, -1, 1; stderr v, 2, 0, 9;"),
    "a fixed covariance": THREE.format("var u, v = 0.7;") + ESTIMATED.format("stderr v, 2, 0, 9;"),
}
FORMULAS = """exp(a*b) log(a+b) sin(a*b) cos(a*b) tan(a*b) asin(a*b) acos(a*b) atan(a/b) sinh(a-b)
cosh(a*b) tanh(a*b) erf(a*b) erfc(a*b) a^b (a-b)^3 sqrt(a*b) abs(a-b) max(a,b) min(a,b) a*(a<b)
normcdf(a*b) max(a,sqrt(0*b))"""


def check(likelihood):
    theta = likelihood.box.start * 1.01
    steps = 1e-6 * np.eye(len(theta))
    rises = likelihood.values(theta + steps) - likelihood.values(theta - steps)
    np.testing.assert_allclose(likelihood.evaluate(theta, -np.inf)[1], rises / 2e-6, rtol=2e-6)


@pytest.mark.parametrize("case", MODELS)
def test_steady_states_and_shock_sizes(write_model, case):
    model = load_model(write_model(MODELS[case]))
    data = model.solve().simulate(30, np.random.default_rng(0))[model.description.observed]
    check(Kalman(model, data.to_numpy()))


@pytest.mark.parametrize("formula", FORMULAS.split())
def test_every_operation(write_model, formula):
    text = f"""var x; varexo e; parameters a b; a = 0.3; b = 0.6;
    model; x = 0.2*(a + {formula})*x(-1) + b*({formula}) + e; end;
    shocks; var e; stderr 1; end; varobs x; {ESTIMATED.format("")}"""
    check(Kalman(load_model(write_model(text)), np.random.default_rng(0).normal(size=(20, 1))))


def test_a_unit_root_leaves_the_other_levels_to_move(write_model):
    text = f"""var w x y; varexo u v; parameters a b; a = 0.3; b = 0.6;
    model(linear); w = w(-1) + u; x = b + a*x(-1) + v; y = w + x; end;
    shocks; var u; stderr 1; var v; stderr 1; end; varobs x y; {ESTIMATED.format("")}"""
    data = np.random.default_rng(0).normal(size=(20, 2))
    check(Kalman(load_model(write_model(text)), data, diffuse=True))
