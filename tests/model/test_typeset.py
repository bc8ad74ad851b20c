import pytest

from nkbr import load_model
from nkbr.model.typeset import equations
from nkbr.report.mathml import mathml


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("model; x = b*x(+1) + e;", [r"x_{t} = b\,E_t\,x_{t+1} +e_{t}"]),
        ("model; x = b*(x(+2) - x(-1));", [r"x_{t} = b\,(E_t\,x_{t+2} -x_{t-1})"]),
        ("model; x = b/x(+1);", [r"x_{t} = E_t[\frac{b}{x_{t+1}}]"]),
        ("model; x = x(+1)*e(+1);", [r"x_{t} = E_t[x_{t+1}\,e_{t+1}]"]),
        ("predetermined_variables x; model; x(+1) = b*x;", [r"x_{t+1} = b\,x_{t}"]),
        ("model; #m = b*x(+1); x = m^2;", [r"m = b\,x_{t+1}", "x_{t} = E_t[{m}^{2}]"]),
        ("model(linear); #m = b*x(+1); x = m;", [r"m = b\,E_t\,x_{t+1}", "x_{t} = m"]),
    ],
)
def test_an_expectation_covers_the_smallest_term_that_it_can(write_model, text, expected):
    model = load_model(write_model(f"var x; varexo e; parameters b; {text} end;"))
    assert list(equations(model.description)["latex"]) == expected


def test_no_bracket_stretches(write_model):
    text = "var x; varexo e; model; x = log((1 + x(+1))^2/(2 - e)); end;"
    page = mathml(equations(load_model(write_model(text)).description).at[0, "latex"])
    assert page.count('stretchy="false"') == sum(map(page.count, "()[]")) == 6
