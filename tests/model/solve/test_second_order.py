import numpy as np
import pandas as pd
import pytest
from dynare import needs_dynare, run_dynare

from nkbr.errors import ModelError
from nkbr.model.model import load_model
from nkbr.model.solve.second_order import solve_second_order
from nkbr.paths import PIPELINE

TARGET = PIPELINE / "models" / "implicit_target.mod"
# Correlated shocks, a lagged shock, and a lead of two periods inside a nonlinear term.
GROWTH = """
var c k a price; varexo e u;
parameters alpha beta delta; alpha = 0.33; beta = 0.97; delta = 0.1;
model;
c^-2 = beta*c(+1)^-2*(alpha*exp(a(+1))*k^(alpha-1) + 1 - delta);
c + k = exp(a + u)*k(-1)^alpha + (1-delta)*k(-1);
a = 0.7*a(-1) + 0.2*a(-2) + e + 0.3*u(-1);
price = beta^2*(c/c(+2))^2;
end;
steady_state_model;
a = 0; k = (alpha/(1/beta - 1 + delta))^(1/(1-alpha)); c = k^alpha - delta*k; price = beta^2;
end;
shocks; var e; stderr 0.05; var u; stderr 0.02; corr e, u = 0.4; end;
stoch_simul(order=2, pruning, irf=0, nomoments, nofunctions);
"""


def loaded(tmp_path, text):
    (tmp_path / "model.mod").write_text(text)
    return load_model(tmp_path / "model.mod")


def simulation(shocks):
    rows = ";".join(" ".join(map(repr, row)) for row in shocks.tolist())
    return f"out.path = simult_(M_, options_, oo_.dr.ys, oo_.dr, [{rows}]*chol(M_.Sigma_e), 2)';"


@needs_dynare
def test_every_coefficient_and_a_pruned_path_agree_with_dynare(tmp_path):
    model, shocks = load_model(TARGET), np.random.default_rng(0).normal(size=(30, 4))
    ours = solve_second_order(model)
    theirs = run_dynare(TARGET.read_text(), tmp_path, "out = oo_.dr;" + simulation(shocks))
    rows, states = (np.ravel(theirs[name]) - 1 for name in ("order_var", "state_var"))
    order = [list(ours.states).index(state) for state in states]
    s = len(order)
    linear, quadratic = ours.linear[rows], ours.quadratic[rows]
    blocks = {
        "ghx": linear[:, order],
        "ghu": linear[:, s:],
        "ghxx": quadratic[:, order][:, :, order],
        "ghxu": quadratic[:, order][:, :, s:],
        "ghuu": quadratic[:, s:, s:],
        "ghs2": ours.risk[rows],
    }
    for name, block in blocks.items():
        assert block.ravel() == pytest.approx(np.ravel(theirs[name]), rel=1e-7, abs=1e-7), name
    assert ours.simulate(shocks) == pytest.approx(np.array(theirs["path"])[1:], abs=1e-7)


@needs_dynare
def test_long_leads_lags_and_correlated_shocks_agree_with_dynare(tmp_path):
    shocks = np.random.default_rng(1).normal(size=(30, 2))
    theirs = np.array(run_dynare(GROWTH, tmp_path, simulation(shocks))["path"])
    ours = solve_second_order(loaded(tmp_path, GROWTH)).simulate(shocks)
    assert ours[:, :4] == pytest.approx(theirs[-30:, :4], abs=1e-7)


def test_steady_state_and_risk_corrections_are_those_of_dynare_5_3():
    model = load_model(TARGET)
    solution = solve_second_order(model)
    levels = pd.Series(np.exp(solution.steady_state), model.variables)[["y", "c", "L", "w"]]
    risk = pd.Series(solution.risk / 2, model.variables)[["y", "pi", "R"]]
    assert list(levels) == pytest.approx([3.5208, 2.8961, 0.4741, 2.7959], abs=5e-5)
    assert list(risk) == pytest.approx([-2.4719318e-3, -1.1866163e-6, -2.1548724e-5], rel=1e-7)


def test_responses_are_the_reference_ones(shared):
    reference = pd.read_csv(shared / "reference" / "implicit_target_irf.csv")
    ours = load_model(TARGET).solve().responses(24)
    both = reference.merge(ours, "left", on=["shock", "variable", "period"])
    assert both["response_y"].to_numpy() == pytest.approx(both["response_x"].to_numpy(), abs=1e-10)


def test_a_discounted_sum_of_squares_is_solved_exactly(tmp_path):
    text = (
        "var x v; varexo e; model; x = 0.8*x(-1) + e; v = x^2 + 0.9*v(+1); end;"
        "shocks; var e; stderr 0.5; end;"
    )
    x, v = solve_second_order(loaded(tmp_path, text)).simulate(np.array([[1], [-2], [0.5]])).T
    assert v == pytest.approx((x**2 + 0.25 * 0.9 / 0.1) / (1 - 0.9 * 0.64))


def test_a_model_without_states_or_leads(tmp_path):
    text = "var y; varexo e; model; y = exp(e); end; shocks; var e; stderr 0.1; end;"
    path = solve_second_order(loaded(tmp_path, text)).simulate(np.array([[2.0]]))
    assert path.item() == pytest.approx(1 + 0.2 + 0.02)


def test_an_infinite_second_derivative_is_refused(tmp_path):
    text = "var x y; varexo e; model; x = 0.5*x(-1) + e; y = x^1.5; end;"
    text += "steady_state_model; x = 0; y = 0; end; shocks; var e; stderr 1; end;"
    with np.errstate(invalid="ignore"), pytest.raises(ModelError, match="no second-order"):
        solve_second_order(loaded(tmp_path, text))
