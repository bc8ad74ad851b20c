"""Random valid model files, whose statements act on each other in order."""

import random

FORMULAS = [
    "{x}",
    "exp({x}) - 1",
    "log(1 + {x})*b",
    "(2 + {x})^a - 2^a",
    "{x}/(1 + c*{x}) + {x}*{y}",
    "max({x}, -1) + 2*min(0.5, {y})",
    "abs({x} - 1) - 1",
    "normcdf({x}, b, 2) - normcdf(0, b, 2)",
    "normpdf({x} + 1) - normpdf(1)",
    "sqrt(4 + {x}) - 2 + sin({y})*cos({x})",
    "atan({x}) - tan({y})/3 + erf({x})",
    "-{x}*(a > b) - -{y}*(a <= c)",
    "EXPECTATION(-1)({x})",
    "local*{x} + past",
    "{x}*steady_state(level)/2",
]
# After a numerical search, rounding would decide the side.
TIE = "max({x}, 0) + 2*min(0, {y})"
VALUES = ["{r}", "{r}*{p}^2 + 0.1", "1 - {p}*{r}", "exp(-{p})", "helper/(1 + {p})", "table(2)*{r}"]
SETTINGS = [
    "{p} = {value};",
    "{p} = {value}; {q} = {r}; // two on a line; {q} = 9;",
    "helper = {r}; {p} = {r};",  # the second is MATLAB's
    "helper = {p}/2 + 0.1 % a copy, which may be stale",
    "table = [{r} -{r} +{r}\n {r}, {r} - 0.1, {r}]'; table = abs(table(:, end))/2;",
    "set_param_value('{p}', {q}/2 + {r}/3);",
    "M_.params({k}) = {r};",
    "if {p} > {r}\n {q} = {value};\nelseif helper < {r} && ~isempty(table)\n {q} = {r};\nend",
    "for k = 1:{k}\n {p} = {p}/2 + k/10;\n if k == 2, break; end\nend",
    "verbatim;\n label = 'it''s 50%; done'; helper = numel(label)/30;\nend;",
    "@#for i in 1:{k}\n{p} = {p}/2 + @{{i/10}};\n@#endfor",
    "/* {p} = 9;\n */ disp('{p} = 9; // no')",
]
COMMANDS = [
    "steady;",
    "steady(maxit=99, tolf=1e-12);",
    "resid;",
    "check;",
    "shocks; var {e}; stderr -{r}; end;",
    "shocks; corr {e}, {f} = {r}/4; var {e} = 1 + {r}; var {f}; stderr 1 + spread; end;",
    "shocks; var {e} = 2; var {f} = 1.5; var {f}, {e} = helper/9; end;",
    "shocks(overwrite); var e1; stderr spread; var e2 = {r}; var e3 = 1; end;",
    "shocks; var {e}; periods 1:2; values {r}; end;",
    "shocks; var {e}; stderr 1 + level; end;",
    "M_.Sigma_e({k}, {k}) = 2 + {r};",
    "initval; level = 1.5 + {r}; e1 = 0; end;",
]
ESTIMATION = """estimated_params; {p}, {r}; stderr {e}, 1 + {r}; end; varobs level;
estimation(datafile=observations, mode_compute=0, nograph, plot_priors=0);"""


def _dated(rng, names):
    return f"{rng.choice(names)}({rng.choice([-3, -2, -1, -1, 0, 1, 1, 2, 3]):+d})"


def _model(rng):
    """Each x has a steady state of zero, and weights so small that the model is determinate."""
    names = [f"x{i}" for i in range(rng.randint(1, 4))]
    lines = [f"var level {' '.join(names)}; varexo e1 e2 e3; parameters a b c spread;", "model;"]
    closed_form = rng.random() < 0.5
    formulas = FORMULAS + [TIE] * closed_form
    lines += ["#local = a*b/(1 + c);", f"#past = local*{names[0]}(-1);"]
    for name in names:
        terms = (
            rng.choice(formulas).format(x=_dated(rng, names), y=_dated(rng, names))
            for _ in range(3)
        )
        shock = f"{rng.choice(['e1', 'e2', 'e3'])}({rng.choice([0, 0, -1, -2, 1]):+d})"
        rest = " + ".join(f"({term})/20" for term in terms)
        lines.append(f"[name='{name}; of {len(names)}'] {name} = {rest} + c*{shock} + e2/2;")
    lines.append(f"log(level) = a*log(level(-1))/2 + b/3 + {names[-1]} + e1 + e3/3; end;")
    if closed_form:
        zeros = " ".join(f"{name} = 0;" for name in names)
        level = "level = exp(b/3/(1 - a/2)); spread = spread/2 + level/4;"
        lines.append(f"steady_state_model; {zeros} {level} end;")
    return lines


def _filled(rng, template):
    (p, q), (e, f) = rng.sample("abc", 2), rng.sample(["e1", "e2", "e3"], 2)
    text = template.replace("{value}", rng.choice(VALUES))
    while "{r}" in text:
        text = text.replace("{r}", f"{rng.uniform(0.3, 0.9):.3f}", 1)
    return text.format(p=p, q=q, e=e, f=f, k=rng.randint(1, 3))


def random_file(seed):
    """The text of a file."""
    rng = random.Random(seed)
    declarations, *model = _model(rng)
    lines = [declarations, "a = 0.5; b = 0.4; c = 0.3; spread = 0.6;"]
    lines += ["helper = 0.7; table = [0.2 0.6];", "options_.solve_tolf = 1e-12;"]
    lines += [_filled(rng, rng.choice(SETTINGS)) for _ in range(3)]
    lines += [*model, "initval; level = 1.2; end;", "shocks; var e1 = 1; var e2 = 1; end;"]
    steps = [rng.choice(rng.choice([SETTINGS, COMMANDS, COMMANDS])) for _ in range(8)]
    if seed % 8 == 0:
        steps.insert(rng.randrange(9), ESTIMATION)
    lines += [_filled(rng, step) for step in steps]
    lines.append(f"stoch_simul(order=1{rng.choice(['', '', '', ', relative_irf'])}); a = 0.1;")
    return "\n".join(lines) + "\n"
