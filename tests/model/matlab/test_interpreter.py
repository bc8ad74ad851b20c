import json
import subprocess

import numpy as np
import pytest
from dynare import OCTAVE, needs_dynare
from scipy.io import savemat

from nkbr import NkbrError, load_model

MODEL = "var y; varexo e; parameters a b;\n{}\nmodel; y = a*e; end; shocks; var e = 1; end;"
# Each leaves a number in r.
PROGRAMS = [
    "v = [1 -2, 3 - 1 +4]; r = v*[1; 10; 100; 1000];",
    "m = [1 2; 3 4]; w = m(:); r = m(2) + 10*m(1, end) + 100*w(3);",
    "m = [1 2; 3 5]; r = sum(sum(inv(m)*m' + m.^2./2 + m^2 + m\\m'));",
    "v = 1:3:10; v(6) = 7; v(v > 5) = 1; r = v*(1:numel(v))';",
    "m = zeros(2); m(:, 2) = [3 4]; m(3, 1) = 5; r = (1:3)*m*[1; 10] + size(m, 1);",
    "m = reshape(1:6, 2, 3); w = m([1 4; 2 5]); r = w(1, 2) + 10*sum(m(2, 2:end)) + max(max(m));",
    "r = -2^2 + 2^-1 + 2^3^2 + mod(-1, 3) + round(-2.5) + ~0 + (1:3)*[1 1 1]';",
    "s.a.b = 2; s.('c') = [4 5]; s.c(2) = 6; r = s.a.b*s.c(2) + isfield(s, 'z');",
    "c = {'ab', 2; 'c', 4}; c{2, 2} = 5; r = c{2, 2} + strcmp(c{1}, 'ab') + length(c{1});",
    "n = {'x', 'yy', 'y'}; r = strmatch('y', n, 'exact') + 10*find(strcmp(n, 'yy'));",
    "c = cell(1, 2); c{4} = 0; r = isempty(c{1}) + 2*isempty(c{3}) + 4*isempty(c{4});",
    "z = roots([1 0 1]); r = z'*z + 10*z.'*z;",
    "c = {2, 3}; r = feval('max', c{:}) + feval(@(x) x^2, 3) + norm([3 4]) + rcond([2 1; 1 3]);",
    "r = [1 10]*([1 0; 1 1; 1 2]\\[1; 3; 4]);",
    "r = 0; for k = [1 2; 3 4], r = 10*r + k(2); end",
    "r = 0; while 1, r = r + 1; if r < 3, continue, end; if r > 4 break; end, end",
    "switch 'b', case 'a', r = 1; case {'b', 'c'}, r = 2; otherwise, r = 3; end",
    "for k = 1:2, eval(['x' num2str(k) ' = ' sprintf('%d', 3*k) ';']); end, r = x1*x2;",
    "k = 2; f = @(x, y) k*x + y; k = 9; r = f(1, 3);",
    "z = roots([1 -2 1 -2]); r = (z == real(z))'*z + sum(abs(z)); r = real(r);",
    "r = fzero(@(x) x^2 - 2, [0 5]) + fzero(@(x) exp(x) - 3, 0.5);",
    "x = fsolve(@(x) [x(1)^2 - 4; x(1)*x(2) - 1], [1; 1], optimset('TolFun', 1e-14)); r = x(2);",
    "v = [3 1 2]; r = mean(v) + std(v) + sum(cumsum(sort(v))) + det(diag(v)) + min(4, 9);",
    "[p, q] = size(ones(2, 3)); r = 10*p + q + ... the rest\n gamma(4) + trace(chol([4 1; 1 3]));",
    "m = [1 2; 3 4]; m(2, :) = [7 8]; m(:) = m(:) + 1; r = [1 10]*m*[1; 100];",
    "r = (-8)^(1/3); r = abs(r) + length('it''s') + numel(1:0) + isempty([]);",
]


def value(write_model, code):
    return load_model(write_model(MODEL.format(code))).point()[0]


@needs_dynare
def test_programs_give_what_they_give_in_octave(write_model, tmp_path):
    lines = [f"clear -x out; {code}\nout(end + 1) = r;" for code in PROGRAMS]
    (tmp_path / "job.m").write_text("\n".join(["out = [];", *lines, "disp(jsonencode(out))"]))
    done = subprocess.run([*OCTAVE, "job.m"], cwd=tmp_path, capture_output=True, check=True)
    for code, expected in zip(PROGRAMS, json.loads(done.stdout), strict=True):
        assert value(write_model, f"{code}\na = r;") == pytest.approx(expected, rel=1e-6), code


def test_values_come_from_files_scripts_and_functions(write_model, tmp_path):
    savemat(tmp_path / "stored.mat", {"s": {"v": np.array([1.0, 2.0])}, "other": 9.0})
    write_model("load stored s\nk = s.v(2);", "settings.m")
    write_model(
        "function [p, q] = both(x)\np = x; q = own(x);\nend\nfunction r = own(x)\nr = 3*x;\nend",
        "both.m",
    )
    assert value(write_model, "other = 1;\nsettings;\n[~, q] = both(k);\na = q + other;") == 7


def test_a_function_in_an_equation_is_written_out_if_it_is_a_formula(write_model):
    text = MODEL.format("a = 2;").replace("a*e;", "own(a, e);")
    write_model("function [r, d] = own(p, x)\nk = exp(x) - 3*x; r = k.^p; d = [1 2];", "own.m")
    assert load_model(write_model(text)).solve().impact.item() == -4
    write_model("function r = own(p, x)\nr = x; if p > 1, r = 2*x; end", "own.m")
    with pytest.raises(NkbrError, match=r"line 3: own\.m is not a plain formula"):
        load_model(write_model(text))


def test_nothing_is_written_and_a_saved_value_is_loaded_again(write_model, tmp_path):
    assert value(write_model, "k = 4; save kept k; clear k; load kept\na = k;") == 4
    assert [file.name for file in tmp_path.iterdir()] == ["model.mod"]


def test_what_cannot_be_computed_matters_only_where_it_is_used(write_model):
    assert value(write_model, "noise = randn(3); first = noise(1);\nb = first; a = 2;") == 2
    with pytest.raises(NkbrError, match="line 2: nkbr does not compute 'randn'"):
        value(write_model, "noise = randn(3); first = noise(1);\na = first;")


def test_a_parameter_that_only_matlab_changes_is_named(write_model):
    model = load_model(write_model(MODEL.format("a = 1;\nhalf = 0.5; a = half;")))
    assert model.point()[0] == 1
    assert "Line 3 is MATLAB's, so as in Dynare it does not change" in " ".join(model.notes)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("system('touch made');", "never run"),
        ("!touch made", "never run|syntax error"),
        ("eval('unix(''touch made'')');", "never run"),
        ("if rand > 0.5, k = 1; end", "does not compute 'rand'"),
        ("try, k = [1 2]; k = k(3); catch, k = 0; end", "cannot be computed"),
        ("options_ = struct();", "cannot be replaced"),
        ("options_.partial_information = 1;", "not supported"),
        ("M_.params = [1 2 3];", "must hold 2 numbers"),
        ("set_param_value('c', 1);", "not a parameter"),
        ("error('no good');", "no good"),
        ("load absent", "cannot find"),
        ("if 1", "never closed"),
        ("k = zeros(1e5); set_param_value('a', k(1));", "limit"),
        ("k = 'ab'; for i = 1:99, k = [k k]; end; set_param_value('a', numel(k));", "limit"),
        ("while 1, k = ones(900); end", "limit"),
        ("k = 'eval(k)'; eval(k);", "limit"),
    ],
)
def test_what_is_not_understood_is_refused_with_its_line(write_model, tmp_path, code, words):
    with pytest.raises(NkbrError, match=f"line 3: .*({words})"):
        value(write_model, f"a = 1;\n{code}")
    assert not (tmp_path / "made").exists()
