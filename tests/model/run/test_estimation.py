"""What the description records for an estimation."""

import os
from pathlib import Path

import numpy as np
import pytest

from nkbr import NkbrError, load_model
from nkbr.model.language.calibration import calibrate
from nkbr.model.solve.compiled import shock_factor, steady_state

BASE = """var x w; varexo e u; parameters rho b;
rho = 0.5; b = 0.5;
model(linear); x = rho*x(-1) + e; w = b*x + u; end;
varobs x w;
estimated_params; rho, 0.3, -1, 1; stderr e, 2, 0, 10; end;
"""
EXAMPLE = Path(os.environ.get("DYNARE_EXAMPLES", "/usr/share/doc/dynare/examples"), "fs2000.mod")


@pytest.fixture
def read(write_model):
    return lambda text: load_model(write_model(BASE + text), "estimation")


def test_options_carry_over_and_keep_their_lines(read):
    description = read(
        "options_.presample = 4;\nstoch_simul(order=2, qz_criterium=1.01);\n"
        "estimation(datafile='a b.xlsx', xls_range=A1:B9,\n nobs=[3:5], diffuse_filter) x;\n"
        "estimation(first_obs=9);"
    ).description
    found = {name: (one.value, one.place.line) for name, one in description.options.items()}
    assert found == {
        "presample": (4, 6),
        "qz_criterium": (1.01, 7),
        "datafile": ("a b.xlsx", 8),
        "xls_range": ("A1:B9", 8),
        "nobs": ([3, 4, 5], 9),
        "diffuse_filter": (True, 9),
    }
    assert description.criterion == 1.01


def test_values_are_those_at_the_command_and_guesses_those_at_their_line(read):
    text = "estimated_params_init; rho, b; end; b = 0.7; stoch_simul; b = 0.9; estimation; b = 0;"
    description = read(text).description
    assert calibrate(description, {})["b"] == 0.9
    assert description.estimated["rho"].initial.value == 0.5


@pytest.mark.parametrize(("line", "covariance"), [("var e, u = 0.4", 0.4), ("corr e, u = 0.2", 1)])
def test_a_covariance_or_a_correlation_stays_what_it_is(read, line, covariance):
    model = read(f"shocks; var e = 4; var u = 1; {line}; end; estimation;")
    point = model.point()
    point[model.values.index("e.stderr")] = 5
    factor = shock_factor(model.program, steady_state(model.program, point)[1])
    np.testing.assert_allclose(factor @ factor.T, [[25, covariance], [covariance, 1]])


def test_measurement_errors_are_named_like_shocks(read):
    model = read("shocks; var x = 4; var w; stderr 1; var w, x = 0.5; end; estimation;")
    point = dict(zip(model.values, model.steady_point({"w.stderr": 0.5}), strict=False))
    assert (point["x.stderr"], point["w.cov.x"], point["w.corr.x"]) == (2, 0.5, 0.5)


def test_dated_blocks_are_recorded(read):
    text = """heteroskedastic_shocks; var e; periods 2:3, 7; scales 2, (4*b); var u; periods 1;
    values 0.1; end; estimation(OPTION);
    conditional_forecast_paths; var x; periods 1:2 3; values -1 2; end;
    conditional_forecast(controlled_varexo=(e), periods=8);"""
    found = read(text.replace("OPTION", "heteroskedastic_filter")).description
    assert [(one.name, one.periods, one.value, one.scale) for one in found.heteroskedastic] == [
        ("e", (2, 3), 2, True),
        ("e", (7,), 2, True),
        ("u", (1,), 0.1, False),
    ]
    assert [(one.periods, one.value) for one in found.conditional_paths] == [
        ((1, 2), -1),
        ((3,), 2),
    ]
    assert found.conditional_options["controlled_varexo"].value == ["e"]
    without = read(text.replace("OPTION", "nograph"))
    assert not without.description.heteroskedastic
    assert "no effect without the option heteroskedastic_filter" in " ".join(without.notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("observation_trends; x (b); end; estimation;", "observation_trends"),
        ("estimation(dsge_var=1);", "dsge_var"),
        ("estimation(order=2);", "nonlinear filter"),
        ("estimation(frist_obs=2);", "frist_obs"),
        ("options_.unheard_of = 1;\nestimation;", "unheard_of"),
        ("dsample 2 9; estimation;", "dsample"),
    ],
)
def test_what_would_change_the_estimate_is_refused(read, text, words):
    with pytest.raises(NkbrError, match=f"line 6: .*{words}"):
        read(text)


def test_dynare_s_example_loads_unchanged():
    if not EXAMPLE.exists():
        pytest.skip("needs Dynare's examples (dynare-doc), or DYNARE_EXAMPLES")
    model = load_model(EXAMPLE, "estimation")
    assert model.description.option("loglinear")
    assert model.solve().moments().at["m", "mean"] == pytest.approx(np.log(1.011))


def test_a_measurement_error_needs_its_observation(write_model):
    text = BASE.replace("varobs x w", "varobs x") + "shocks; var w = 1; end;"
    with pytest.raises(NkbrError, match="'w' has a measurement error, but is not observed"):
        load_model(write_model(text), "estimation")
