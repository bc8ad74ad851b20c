"""Likelihoods, smoothed values and conditional forecasts beside Dynare's."""

import numpy as np
import pytest
from dynare import needs_dynare, run_dynare, write_data
from joint_normal import STATIONARY, TRENDS, sample

from nkbr import load_model
from nkbr.estimate.inference.forecasting import Forecaster
from nkbr.estimate.inference.smoothing import Smoother
from nkbr.estimate.likelihood.kalman_likelihood import Kalman, Scaled

pytestmark = [needs_dynare, pytest.mark.slow]

CHANGES = """heteroskedastic_shocks; var e_pi; periods 11:16; scales 2.5;
var e_gap; periods 13:14; values 0.9; var e_crisis; periods 6:7; values 1.5;
var e_i; periods 4; scales 0; end;"""
SCALED = [
    Scaled("e_pi", range(10, 16), 2.5),
    Scaled("e_gap", [12, 13], 0.9, absolute=True),
    Scaled("e_crisis", [5, 6], 1.5, absolute=True),
    Scaled("e_i", [3], 0),
]
# With randn at zero, the conditional forecast's one replication is its mean.
COLLECT = """
[d, info, x, ~, M, o, oo, ep, bp, bounds] = dynare_estimation_init({}, 'subject', [], M_, ...
    options_, oo_, estim_params_, bayestopt_);
out.loglik = -dsge_likelihood(x, d, info, o, M, ep, bp, bounds, oo);
out.smoothed = oo_.SmoothedVariables; out.shocks = oo_.SmoothedShocks;
out.filtered = oo_.UpdatedVariables; out.errors = oo_.SmoothedMeasurementErrors;
function z = randn(varargin), z = zeros(varargin{:}); end
bayestopt_.p1 = x;
given = struct('parameter_set', 'prior_mean', 'replic', 1, 'periods', 6);
given.controlled_varexo = {'e_i'; 'e_gap'};
imcforecast([6 6 5; NaN 1 NaN], [3; 4], given);
out.forecast = oo_.conditional_forecast.cond.Mean;
"""
CASES = {
    "unit roots": (TRENDS, "diffuse_filter, presample=2", {"diffuse": True, "skip": 2}),
    "both": (TRENDS, "diffuse_filter, heteroskedastic_filter", {"diffuse": True, "scaled": SCALED}),
    "changing variances": (STATIONARY, "heteroskedastic_filter", {"scaled": SCALED}),
}


@pytest.mark.parametrize("case", CASES)
def test_all_agree_with_dynare(write_model, tmp_path, case):
    text, flags, options = CASES[case]
    text = text.replace("corr e_pi, e_gap =", "var e_crisis; stderr 0.01; corr e_pi, e_gap =")
    model = load_model(write_model(text))
    likelihood = Kalman(model, sample(model), **options)
    write_data(tmp_path, likelihood.observed, likelihood.data)
    text += CHANGES * ("scaled" in options)
    text += "estimation(datafile=observations, mode_compute=0, smoother, consider_all_endogenous,"
    text += f" {flags});"
    theirs, theta = run_dynare(text, tmp_path, COLLECT), likelihood.box.start
    assert likelihood.value(theta) == pytest.approx(theirs["loglik"], abs=1e-6)

    def check(ours, part, names, first=0):
        expected = np.column_stack([theirs[part][name] for name in names]).astype(float)
        np.testing.assert_allclose(ours[first:], expected[first:], atol=1e-6, rtol=0)

    fitted = Smoother(likelihood, theta)
    paths, path = fitted.smoothed(), {"i": [6, 6, 5], "dy": [np.nan, 1]}
    check(paths.variables, "smoothed", model.variables)
    check(paths.shocks, "shocks", model.shocks)
    errors = np.where(np.isnan(likelihood.data), np.nan, paths.errors)
    check(errors[:, 2:], "errors", ["dy", "u"])
    check(fitted.filtered().to_numpy(), "filtered", model.variables, first=8)
    ahead = Forecaster(fitted, 6, path, ["e_i", "e_gap"]).mean().variables
    check(np.r_[paths.variables[-1:], ahead], "forecast", model.variables)
