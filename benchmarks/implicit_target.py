"""Time the implicit-target model's two likelihoods against Dynare's, on IBC-Br to 2014-05.

Dynare's Kalman filter cannot start a random walk as ours does, so the first comparison gives the
target a root of 0.99 on both sides. The second uses the model file as it is. Dynare's pruned
filter cannot start from the second-order mean, so both filters start around the steady state.
"""

import contextlib
import re
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from dynare import run_dynare, write_data
from timing import cold_seconds, seconds

from nkbr.arrays import Floats, generator
from nkbr.config.load import load_config
from nkbr.data.builtin import make_builtin
from nkbr.data.importing import import_vintage
from nkbr.data.vintage import Vintage
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.estimate.likelihood.particles import Particles
from nkbr.estimate.sampling.posterior import Posterior, find_mode, prior_box
from nkbr.model.model import load_model
from nkbr.paths import PIPELINE
from nkbr.studies.implicit_target.case import TargetCase
from nkbr.studies.implicit_target.data import prepare
from nkbr.studies.implicit_target.settings import Study

FILE = PIPELINE / "models" / "implicit_target.mod"
# Multiples of the measurement errors, with Dynare's particles and runs at each. Only with the
# wider errors is its filter precise enough for the answers to be compared.
WIDTHS, PARTICLES, RUNS = (1, 10), (10_000, 3000), (4, 12)
COMPILE = f"""
import numpy as np
from nkbr.estimate.likelihood.particles import Particles
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.estimate.sampling.posterior import prior_box
from nkbr.model.model import load_model
model = load_model({str(FILE)!r})
base = Kalman(model, np.ones((5, 3)), walks=dict(target=1), box=prior_box(model), unique=True)
base.value(base.box.start)
"""
POSTERIOR = """
options_.qz_criterium = 1 - 1e-6;
bounds = prior_bounds(bayestopt_, options_.prior_trunc);
at = @(x) -dsge_likelihood(x, dataset_, dataset_info, options_, M_, estim_params_, bayestopt_, ...
                           bounds, oo_);
began = cputime;
for i = 1:size(thetas, 1), out.values(i) = at(thetas(i, :)'); end
out.seconds = (cputime - began) / size(thetas, 1);
"""
# What non_linear_dsge_likelihood does, with our start. The filter would reset its seed each time.
FILTER = """
function set_dynare_seed(varargin), end
randn('state', 1); rand('state', 1);
options_.particle.pruning = true; options_.qz_criterium = 1 + 1e-6;
for k = 1:2
  began = cputime;
  options_.particle.number_of_particles = counts(k);
  for i = 1:runs(k)
    dr = resol(0, M_, options_, oo_);
    rows = dr.inv_order_var([dr.state_var(:); observed(:)]);
    s = numel(dr.state_var);
    form = struct('steadystate', dr.ys(dr.order_var(rows)), 'mf0', 1:s, 'mf1', s + (1:3), ...
      'Q', M_.Sigma_e, 'H', M_.H * widths(k)^2, 'use_k_order_solver', false, ...
      'StateVectorVariance', diag(spread(dr.state_var).^2));
    form.constant = form.steadystate + dr.ghs2(rows) / 2;
    form.StateVectorMean = form.state_variables_steady_state = form.steadystate(1:s);
    for name = {'ghx', 'ghu', 'ghxx', 'ghuu', 'ghxu'}, form.(name{1}) = dr.(name{1})(rows, :); end
    clear sequential_importance_particle_filter
    out.values{k}(i) = -sequential_importance_particle_filter(form, data', 1, ...
      options_.particle, options_.threads, options_, M_);
  end
  out.seconds(k) = (cputime - began) / runs(k);
end
"""


def octave_arrays(**arrays: Any) -> str:
    rows = {name: np.atleast_2d(array).tolist() for name, array in arrays.items()}
    return "".join(f"{k} = {v};\n".replace("], [", "]; [") for k, v in rows.items())


def _calibrated(values: dict[str, float]) -> str:
    """The model file at these values."""
    lines = "".join(f"{k} = {float(v)!r};\n" for k, v in values.items() if "." not in k)
    return FILE.read_text(encoding="utf-8").replace("\nmodel;", f"\n{lines}model;")


def _first_order(case: TargetCase, thetas: Floats, folder: Path) -> dict[str, Any]:
    text = _calibrated(case.likelihood.parameters(thetas[0])).replace(
        "target = target(-1)", "target = 0.01*first_target + 0.99*target(-1)"
    )
    text = re.sub(r"stoch_simul\(.*", "", text)
    (folder / "ours.mod").write_text(text)
    write_data(folder, case.model.description.observed, case.likelihood.data)
    command = "estimation(datafile=observations, mode_compute=0, mh_replic=0, plot_priors=0);\n"
    theirs = run_dynare(text + command, folder, octave_arrays(thetas=thetas) + POSTERIOR)
    ours = load_model(folder / "ours.mod")
    posterior = Posterior(Kalman(ours, case.likelihood.data, box=prior_box(ours), unique=True))
    gap = np.abs(posterior.values(thetas) - theirs["values"]).max()
    if not gap < 1e-3:
        raise SystemExit(f"The log posteriors differ from Dynare's by {gap}.")
    return {
        "work": "One first-order posterior evaluation of the implicit-target model",
        "peer": "Dynare",
        "ours_seconds": seconds(lambda: posterior.values(thetas), 10) / len(thetas),
        "peer_seconds": theirs["seconds"],
        "compile_seconds": cold_seconds(COMPILE),
        "agreement": f"log posteriors within {gap:.0e} at {len(thetas)} points",
    }


def _second_order(
    case: TargetCase, study: Study, theta: Floats, folder: Path
) -> list[dict[str, Any]]:
    model, first, rng = case.model, case.likelihood, generator(0, "benchmark")
    values, observed = first.parameters(theta), model.description.observed
    states = [model.system.variables[i] for i in model.program.states]
    walks = dict.fromkeys(states, 0.01) | {"pi": 0.001, "R": 0.001, "target": 1.0}
    given = octave_arrays(
        data=first.data,
        observed=[model.variables.index(name) + 1 for name in observed],
        spread=[walks.get(name, 0.0) for name in model.variables],
        runs=RUNS,
        counts=PARTICLES,
        widths=WIDTHS,
    )
    theirs = run_dynare(_calibrated(values), folder, given + FILTER)
    run = "Particles(base, 8).estimate(base.box.start, np.random.default_rng(0))"
    rows, compiling = [], cold_seconds(COMPILE + run)
    for width, count, peer, time in zip(
        WIDTHS, PARTICLES, theirs["values"], theirs["seconds"], strict=True
    ):
        errors = {f"{name}.stderr": width * values[f"{name}.stderr"] for name in observed}
        base = Kalman(
            model, first.data, walks=walks, box=first.box, fixed=values | errors, unique=True
        )
        estimate = partial(
            Particles(base, study.filter.particles, study.filter.proposal).estimate, theta, rng
        )
        ours, own_time = [estimate() for _ in range(300)], seconds(estimate, 100)
        own, other = np.var(ours, ddof=1), np.var(peer, ddof=1)
        text = f"{1000 * own_time:.1f} ms at sd {own**0.5:.2f}, against"
        text += f" {time:.1f} s at sd {other**0.5:.1f}"
        if width > 1:
            # The log of an unbiased estimate falls short by about half its variance.
            gap = np.mean(ours) + own / 2 - np.mean(peer) - other / 2
            error = (own / len(ours) + other / len(peer)) ** 0.5
            if not abs(gap) < 5 * error:
                raise SystemExit(f"The particle log-likelihoods differ from Dynare's by {gap}.")
            text += f"; log-likelihoods {gap:+.2f} apart, with a simulation error of {error:.2f}"
        rows.append(
            {
                "work": "Second-order particle likelihood, as time x variance"
                + f", with {width} times the measurement errors" * (width > 1),
                "peer": f"Dynare, {count:,} particles",
                "ours_seconds": float(own_time * own),
                "peer_seconds": float(time * other),
                "compile_seconds": compiling,
                "agreement": text + "; too noisy to compare, see the next row" * (width == 1),
            }
        )
    return rows


def measure(shared: Path | None) -> list[dict[str, Any]]:
    """Both comparisons, near the first-order posterior's mode."""
    study, rng = Study(**load_config({})["implicit_target"]), generator(0, "implicit_target")
    specs = {"kalman_ibc_br": study.design.specs["kalman_ibc_br"]}
    with tempfile.TemporaryDirectory() as name, contextlib.chdir(name):
        if shared:
            vintage = import_vintage([shared / "data" / "brazil-2026"], "real", say=lambda _: None)
        else:
            make_builtin(Path(name) / "builtin")
            vintage = Vintage.open(Path(name) / "builtin")
        prepared = prepare(vintage, study.design.model_copy(update={"specs": specs}))
        case = next(TargetCase.each(prepared, specs, str(FILE), target_sd=study.target_sd))
        mode = find_mode(case.posterior, rng, 0)
        free = rng.multivariate_normal(mode.centre, mode.covariance / 4, 200)
        thetas = np.array([case.posterior.from_free(row)[0] for row in free])
        return [
            _first_order(case, thetas, Path(name)),
            *_second_order(case, study, mode.peaks[0].theta, Path(name) / "particles"),
        ]
