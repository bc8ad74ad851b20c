import math
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from nkbr import NkbrError, load_model
from nkbr.cli.main import main

BASE = """var x y;
varexo e;
parameters rho half;
rho = 0.5;
half = rho/2;
model;
x = rho*x(-1) + e;
y = half*x;
end;
shocks; var e; stderr 1; end;
"""
FILES = Path(__file__).parents[1] / "files"


def impact(model, variable="y", **changes):
    responses = model.solve(changes).responses(1)
    return responses.loc[responses["variable"] == variable, "response"].item()


def test_a_changed_value_carries_into_those_computed_from_it(write_model):
    model = load_model(write_model(BASE))
    assert impact(model) == pytest.approx(0.25)
    assert impact(model, rho=0.8) == pytest.approx(0.4)
    assert impact(model, **{"half": 3, "e.stderr": 2}) == pytest.approx(6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_encodings_and_line_ends(tmp_path, encoding):
    text = "// inflação; 100% 'quoted\n" + BASE.replace("var x", "var x (long_name='50% (a); é')")
    (tmp_path / "m.mod").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    model = load_model(tmp_path / "m.mod")
    assert model.description.declared["x"].long_name == "50% (a); é"
    assert impact(model) == pytest.approx(0.25)


def test_ignored_commands_are_named_and_later_experiments_change_nothing(write_model):
    later = "check;\nstoch_simul(order=2);\nrho = 0.9;\nfor i=1:3\n plot(i')\nend\nstoch_simul;"
    model = load_model(write_model("close all\n" + BASE + later))
    notes = " ".join(model.notes)
    assert "check (line 12)" in notes
    assert "order=2" in notes
    assert "after the command on line 13" in notes
    assert impact(model) == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("half*x;", "half*z;", 8, "'z' is not declared"),
        ("half*x;", "hlaf*x;", 8, "Did you mean 'half'"),
        ("half*x;", "half*(x;", 8, "syntax error"),
        ("+ e;", "+ e", 8, "syntax error"),
        ("half*x;", "half*x", 8, "';' is missing before 'end'"),
        ("half*x;", "system(x);", 8, "neither a known function"),
        ("y = half*x;\n", "", 7, "1 equations for 2 variables"),
        ("half = rho/2;", "", 8, "'half' has no value"),
        ("half = rho/2;", "half = log(-1);", 5, "not a real number"),
        ("half = rho/2;", "half = 9^9^9;", 5, "syntax error"),
        ("half = rho/2;", "M_.endo_nbr = 1;", 5, "not supported"),
        ("half = rho/2;", "half = __import__('os');", 5, "never run"),
        ("var x y;", "var x y", 2, "reserved word"),
        ("var x y;", "var(log) x y;", 1, "not supported"),
        ("varexo e;", "varexo e; trend_var d;", 2, "would change the answer"),
        ("stderr 1; end;", "stderr 1; end;\nramsey_model;", 11, "would change the answer"),
        ("stderr 1; end;", "stderr 1; end;\nstoch_simul(loglinear);", 11, "loglinear"),
        ("stderr 1; end;", "periods 1; values 1; end;\nsimul(periods=9);", 11, "not supported"),
        ("stderr 1; end;", "stderr 1;", 10, "never closed"),
        ("y = half*x;", "[mcp='y > 0'] y = x;", 8, "not supported"),
        ("y = half*x;", "exp(y) = -1 - x^2;", 8, "no steady state"),
        ("y = half*x;", "exp(y) = x;", 1, "runs off to infinity"),
        ("y = half*x;", "y = sqrt(x);", 8, "no finite derivative"),
        ("model;\nx = rho*x(-1)", "model(linear);\nx = rho*x(-1)^2", 7, "not linear"),
        ("stderr 1; end;", "stderr 1; end; steady_state_model; y = 1; end;", 8, "no steady state"),
        ("rho = 0.5;", "/* open", 4, "never closed"),
        ("rho = 0.5;", "@#if true\nrho = 0.5;", 4, "never closed"),
        ("rho = 0.5;", "rho = @{nothing};", 4, "not defined"),
        ("rho = 0.5;", '@#include "absent.mod"', 4, "cannot find"),
        ("rho = 0.5;", '@#include "model.mod"', 1, "include itself"),
        ("rho = 0.5;", "@#for i in 1:1e9\n@#endfor", 4, "limit"),
        ("rho = 0.5;", "@#for i in 1:9000\n@#for j in 1:9000\n@#endfor\n@#endfor", 5, "limit"),
        ("rho = 0.5;", '@#define s="a"\n@#for i in 1:99\n@#define s=s+s\n@#endfor', 6, "limit"),
        ("rho = 0.5;", "@#define f(x) = f(x) + f(x)\nrho = @{f(1)};", 5, "limit"),
        ("half*x;", "exp(" * 500 + "x" + ")" * 500 + ";", 8, "limit"),
        ("half*x;", "x(-5000);", 8, "limit"),
        ("var x y;", "var x y " + " ".join(f"v{i}" for i in range(2000)) + ";", 1, "limit"),
    ],
    ids=lambda value: str(value)[:20],
)  # fmt: skip
def test_bad_files_are_refused_with_their_line(write_model, old, new, line, words):
    assert old in BASE
    with pytest.raises(NkbrError) as caught:
        load_model(write_model(BASE.replace(old, new))).solve()
    assert f"model.mod, line {line}: " in str(caught.value)
    assert words in str(caught.value)


def test_an_error_in_an_included_file_names_that_file(write_model):
    text = BASE.replace("rho = 0.5;\nhalf = rho/2;", '@#include "values.inc"')
    write_model("rho = 0.5;\nhalf = rho*/2;\n", "values.inc")
    with pytest.raises(NkbrError, match=r"values\.inc, line 2"):
        load_model(write_model(text))
    write_model("rho = 0.5;\nhalf = rho/2;\n", "values.inc")
    assert impact(load_model(write_model(text))) == pytest.approx(0.25)


def test_a_huge_file_is_refused_unread(write_model):
    with pytest.raises(NkbrError, match="limit of 10,000,000 bytes"):
        load_model(write_model(BASE + " " * 10_000_000))


def random_formula(rng, depth):
    """The text of a formula in x, and a function that computes it."""
    if depth == 0:
        c = round(rng.uniform(0.5, 2), 2)
        return rng.choice([("x", lambda x: x), (str(c), lambda x: c)])
    (a, f), (b, g) = random_formula(rng, depth - 1), random_formula(rng, depth - 1)
    return rng.choice(
        [
            (f"({a} - {b} - x)", lambda x: f(x) - g(x) - x),
            (f"({a}/(2+{b}^2)*x)", lambda x: f(x) / (2 + g(x) ** 2) * x),
            (f"(-{a}^2*-{b})", lambda x: f(x) ** 2 * g(x)),
            (f"(x^-1.5*cos({a}))", lambda x: x**-1.5 * math.cos(f(x))),
            (f"(x^tanh({a}))", lambda x: x ** math.tanh(f(x))),
            (f"log(1 + exp(sin({a}))/2/3)", lambda x: math.log(1 + math.exp(math.sin(f(x))) / 6)),
        ]
    )


def test_random_formulas_have_the_right_value_and_slope(write_model):
    rng = random.Random(3)
    formulas = [random_formula(rng, 3) for _ in range(40)]
    equations = "".join(f"y{i} = {text};" for i, (text, _) in enumerate(formulas))
    names = " ".join(f"y{i}" for i in range(len(formulas)))
    text = f"""var x {names}; varexo e; model; x = 1.3 + e; {equations} end;
    initval; x = 1.3; end; shocks; var e = 1; end;"""
    solution = load_model(write_model(text)).solve()
    slopes = [(f(1.3 + 1e-6) - f(1.3 - 1e-6)) / 2e-6 for _, f in formulas]
    np.testing.assert_allclose(solution.steady_state[1:], [f(1.3) for _, f in formulas], atol=1e-9)
    np.testing.assert_allclose(solution.impact[1:, 0], slopes, rtol=1e-6, atol=1e-7)


def test_solve_prints_responses(write_model, capsys):
    file = str(write_model(BASE + "check;"))
    assert main(["solve", file, "--set", "rho=0.25", "--horizon", "2"]) == 0
    out, err = capsys.readouterr()
    header, *rows = (line.rsplit(",", 1) for line in out.splitlines())
    assert header == ["shock,variable,period", "response"]
    expected = {"e,x,0": 1, "e,x,1": 1 / 4, "e,y,0": 1 / 8, "e,y,1": 1 / 32}
    assert {key: float(value) for key, value in rows} == pytest.approx(expected)
    assert "Ignored the command check" in err
    assert main(["solve", file, "--set", "roh=1"]) == 1
    assert "Did you mean 'rho'" in capsys.readouterr().err


def test_solve_imports_no_heavy_library_and_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("NKBR_CACHE", str(tmp_path))
    code = "import sys; from nkbr.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", code, "solve", FILES / "growth.mod"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert printed.startswith("shock,variable,period,response")
    assert not {"numba", "pandas", "scipy"} & {*printed.splitlines()[-1].split()}
    assert not list(tmp_path.iterdir())


def test_locals_built_on_locals_are_differentiated_once(write_model):
    chain = "".join(f"#a{i + 1} = (a{i} + sin(a{i}))/2;" for i in range(2000))
    model = load_model(write_model(BASE.replace("y = half*x;", f"#a0 = x(-1); {chain} y = a2000;")))
    assert model.solve().response_array(2)[1, 1, 0] == pytest.approx(1)


@pytest.mark.parametrize(
    ("lines", "half"),
    [
        ("@#define k = 3\n@#define f(x) = x + k\n@#define g(k) = f(1) + k\nhalf = @{g(2)};", 6),
        ("half = @{sum([i*j for (i, j) in (1:3)^2 when i < j])};", 11),
        ("half = @{length(([1, 2] | [2, 3]) & [3, 4, 1])};", 2),
        ("v = [1 2 ... /* over\n lines */\n 4]'; % it's 9\nhalf = v(3);", 4),
        ("half = logncdf(2, 0, 1)/normcdf(log(2));", 1),
    ],
)
def test_macros_comments_and_functions(write_model, lines, half):
    model = load_model(write_model(BASE.replace("half = rho/2;", lines)))
    assert impact(model) == pytest.approx(half)


def test_the_normal_quantile_has_its_value_and_slope_in_equations(write_model):
    for share in (1e-6, 0.3, 0.5, 0.99):
        text = BASE.replace("y = half*x;", f"y = norminv({share} + x, 1, 2);")
        solution, z = load_model(write_model(text)).solve(), stats.norm.ppf(share)
        found = solution.steady_state[1], solution.impact[1, 0]
        assert found == pytest.approx((1 + 2 * z, 2 / stats.norm.pdf(z)), rel=1e-10)


@pytest.mark.parametrize("matrix", ["[4 (2*half); 1]", "[4; 0.5, 1]"])
def test_the_old_covariance_statement_takes_either_triangle(write_model, matrix):
    text = BASE.replace("varexo e;", "varexo e u;").replace("half*x", "u") + f"Sigma_e = {matrix};"
    factor = load_model(write_model(text)).solve().impact
    np.testing.assert_allclose(factor @ factor.T, [[4, 0.5], [0.5, 1]])


def test_names_may_be_declared_where_they_are_used(write_model):
    text = "model; [endogenous='y'] y = a|p*x; x|e = u|x; end; a = 3; shocks; var u = 4; end;"
    assert impact(load_model(write_model(text))) == 6


def test_a_steady_state_on_a_kink_is_named(write_model):
    for formula, named in (("max(x, 0)", True), ("abs(x - 1) + x*(rho >= 0.5)", False)):
        model = load_model(write_model(BASE.replace("half*x", formula)))
        model.solve()
        assert ("lies on a kink (line 8)" in " ".join(model.notes)) == named
