import numpy as np
import pytest

from nkbr import NkbrError, load_model
from nkbr.model.solve import solvers
from nkbr.model.solve.compiled import solve_at
from nkbr.paths import PIPELINE

SCALAR = """var x; varexo e; parameters a c; a = 0.4; c = 0.3;
model(linear); x = a*x(+1) + c*x(-1) + e; end; shocks; var e; stderr 2; end;"""


def test_scalar_model_has_its_closed_form(write_model):
    solution = load_model(write_model(SCALAR)).solve()
    root = (1 - np.sqrt(1 - 4 * 0.4 * 0.3)) / (2 * 0.4)
    impact = 2 / (1 - 0.4 * root)
    assert solution.responses(3)["response"].tolist() == pytest.approx(
        impact * root ** np.arange(3)
    )
    assert solution.moments().at["x", "sd"] == pytest.approx(impact / np.sqrt(1 - root**2))
    sample = solution.simulate(100_000, np.random.default_rng(0))["x"]
    assert sample.std() == pytest.approx(impact / np.sqrt(1 - root**2), rel=0.01)


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        ({}, "determinate"),
        ({"a": 2, "c": 0.05}, "indeterminate"),
        ({"a": 0.05, "c": 2}, "explosive"),
    ],
)
def test_verdicts(write_model, values, verdict):
    model = load_model(write_model(SCALAR))
    assert model.roots(values).verdict == verdict
    if verdict != "determinate":
        with pytest.raises(NkbrError, match=verdict):
            model.solve(values)


def test_forward_solver_takes_the_smaller_root_under_indeterminacy(write_model):
    solution = load_model(write_model(SCALAR)).solve({"a": 2, "c": 0.05}, "forward")
    assert solution.transition[0, 0] == pytest.approx((1 - np.sqrt(0.6)) / 4)


def test_published_estimates_give_the_specified_transition():
    expected = [[0.7597, 6.1123, -0.2189], [0, 0.7989, -0.0053], [0.0813, 3.5186, 0.8494]]
    model = load_model(PIPELINE / "models/closed_economy.mod")
    for solver in ("qz", "forward"):
        np.testing.assert_allclose(model.solve(solver=solver).transition, expected, atol=6e-5)


def test_the_solvers_agree_on_random_models(write_model):
    rng, n, seen = np.random.default_rng(5), 3, []
    names = [f"{m}{i}{j}" for m in "abc" for i in range(n) for j in range(n)]
    equations = [
        " + ".join(f"a{i}{j}*x{j}(+1) + b{i}{j}*x{j} + c{i}{j}*x{j}(-1)" for j in range(n))
        + " + e;"
        for i in range(n)
    ]
    text = (
        f"var x0 x1 x2; varexo e; parameters {' '.join(names)}; model; {' '.join(equations)} end;"
    )
    model = load_model(write_model(text))
    for _ in range(300):
        a, b, c = rng.normal(size=(3, n, n)) * 0.4
        b += np.eye(n)
        values = dict(zip(names, np.ravel([a, b, c]), strict=True))
        roots = model.roots(values)
        solved, _, p, _ = solve_at(model.program._replace(unique=True), model.point(values))
        seen.append(roots.verdict)
        quick = solvers.classify(a, b, c, np.arange(n), 1.000001)
        assert quick.verdict == roots.verdict
        np.testing.assert_allclose(abs(quick.roots), abs(roots.roots), rtol=1e-7)
        assert solved == (roots.verdict == "determinate")
        if solved:
            np.testing.assert_allclose(a @ p @ p + b @ p + c, 0, atol=1e-8)
            np.testing.assert_allclose(p, roots.transition, atol=1e-7)
            np.testing.assert_allclose(p, quick.transition, atol=1e-7)
            np.testing.assert_allclose(p, solvers.forward(a, b, c), atol=1e-7)
    assert set(seen) == {"determinate", "indeterminate", "explosive"}


def test_warm_start_solves_a_model_whose_current_matrix_is_singular(write_model):
    text = """var x y; varexo e; parameters rho; rho = 0.5;
    model(linear); y(+1) = 1.2*x(-1); y = rho*y(-1) + x + e; end;"""
    model = load_model(write_model(text))
    point = model.point({"rho": 0.6})
    assert not solve_at(model.program, point)[0]
    solved, _, p, _ = solve_at(model.unique_program(), point)
    assert solved
    np.testing.assert_allclose(p, model.solve({"rho": 0.6}).transition, atol=1e-10)


def test_the_compiled_search_finds_a_steady_state_beside_a_unit_root(write_model):
    text = """var trend gap y; varexo e u; parameters mean; mean = 2;
    model(linear); trend = trend(-1) + e; gap = mean + gap(-1)/2 + u; y = trend + gap; end;"""
    model = load_model(write_model(text))
    solved, point, p, _ = solve_at(model.program._replace(unique=True), model.point())
    trend, gap, y = point[-3:]
    assert solved
    assert (gap, y - trend, p[0, 0]) == pytest.approx((4, 4, 1), abs=1e-10)
