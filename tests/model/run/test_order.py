"""Commands that change values or the steady state."""

import numpy as np
import pytest
from scipy.io import savemat

from nkbr import NkbrError, load_model
from nkbr.cli.main import main

AR = """var y; varexo e; parameters a b; a = 0.8; b = 1;
model; y = a*y(-1) + b*e; end; shocks; var e = 1; end; varobs y;
estimated_params; a, beta_pdf, 0.6, 0.1; stderr e, inv_gamma_pdf, 2, inf; end;
"""
ROOT = """var y; varexo e; parameters a half; a = 9;
model; y^2 = 2*half*exp(e); end; shocks; var e = 1; end;
"""


def path(model, **changes):
    return model.solve(changes).response_array(2)[:, 0, 0].tolist()


@pytest.mark.parametrize("command", ["estimation", "estimation(mode_compute=0)", "identification"])
def test_values_that_a_search_leaves_are_refused_unless_they_are_set_again(write_model, command):
    model = load_model(write_model(f"{AR}{command};\nstoch_simul;"))
    with pytest.raises(NkbrError, match="line 4: later commands use the values"):
        model.solve()
    assert path(model, **{"a": 0.5, "e.stderr": 3}) == [3, 1.5]


def test_an_estimation_without_a_search_leaves_its_mode_file(write_model, tmp_path):
    names = np.array([["e"], ["a"]], dtype=object)
    savemat(tmp_path / "mode.mat", {"xparam1": [[3.0], [0.5]], "parameter_names": names})
    text = AR + "estimation(mode_compute=0, mh_replic=0, mode_file=mode); stoch_simul;"
    assert path(load_model(write_model(text))) == [3, 1.5]
    savemat(tmp_path / "mode.mat", {"xparam1": [[0.5], [3.0]], "parameter_names": names[::-1]})
    with pytest.raises(NkbrError, match="in their order"):
        load_model(write_model(text))


def test_identification_before_an_estimation_does_no_harm(write_model):
    model = load_model(write_model(AR + "identification; estimation;"), "estimation")
    assert model.point()[:3].tolist() == [0.6, 1, 2]


def test_a_changed_value_chooses_the_branch(write_model):
    model = load_model(write_model(AR + "if b > 1\n a = 0.25;\nend\nstoch_simul;"))
    assert (path(model), path(model, b=2)) == ([1, 0.8], [2, 0.5])


def test_a_steady_state_file_may_search_and_set_parameters(write_model, capsys):
    code = """function [ys, params, check] = model_steadystate(ys, exo, M_, options_)
    for i = 1:M_.param_nbr, eval([M_.param_names{i} ' = M_.params(i);']); end
    ys = fzero(@(y) y^2 - a, -1); params = [a; a/2]; check = 0;
    """
    write_model(code, "model_steadystate.m")
    model = load_model(file := write_model(ROOT))
    assert (path(model)[0], path(model, a=16)[0]) == pytest.approx((-1.5, -2))
    assert main(["solve", str(file), "--set", "half=1"]) == 1
    assert "this code sets 'half'" in capsys.readouterr().err
    with pytest.raises(NkbrError, match="an estimation cannot follow"):
        load_model(file, "estimation")


def test_a_value_that_steady_state_model_sets_cannot_be_set(write_model, capsys):
    file = write_model(ROOT + "steady_state_model; half = a/2; y = sqrt(a); end;")
    assert main(["solve", str(file), "--set", "half=1"]) == 1
    assert "line 3: steady_state_model sets 'half'" in capsys.readouterr().err


def test_steady_leaves_the_guess_of_the_next_search(write_model):
    text = """var y; varexo e; parameters a; a = -5;
    model; (y - a)^2 = exp(e); end; shocks; var e = 1; end;
    STEADY a = -2;"""
    assert load_model(write_model(text.replace("STEADY", ""))).solve().steady_state == [-1]
    assert load_model(write_model(text.replace("STEADY", "steady;"))).solve().steady_state == [-3]


def test_a_shock_may_have_a_mean_and_an_equation_a_static_form(write_model):
    text = """var z y; varexo e; varexo_det d;
    model; [dynamic] z = z(-1) + e - 1; [static] z = 2; y = z*d*e^2 + diff(z); end;
    initval; e = 1; d = 3; end; shocks; var e = 1; end;"""
    solution = load_model(write_model(text)).solve()
    assert solution.steady_state.tolist() == pytest.approx([2, 6])
    assert solution.impact[:, 0].tolist() == pytest.approx([1, 3 + 12 + 1])


def test_a_unit_root_keeps_its_guess_where_that_is_a_steady_state(write_model):
    text = """var p pi; varexo e; model; p = p(-1)*pi; pi = 0.5*pi(-1) + 0.5 + e; end;
    initval; p = 3; pi = 1.2; end; shocks; var e = 1; end;"""
    assert path(load_model(write_model(text))) == pytest.approx([3, 4.5])


def test_perfectly_correlated_shocks_move_as_one(write_model):
    text = "var y; varexo e u; model; y = e + u; end;"
    text += "shocks; var e = 1; var u = 4; corr e, u = C; end;"
    assert load_model(write_model(text.replace("C", "1"))).solve().impact.tolist() == [[3, 0]]
    with pytest.raises(NkbrError, match="not positive definite"):
        load_model(write_model(text.replace("C", "1.01"))).solve()
