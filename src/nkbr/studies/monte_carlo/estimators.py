"""The four estimators of the Phillips curve."""

import numpy as np

from nkbr.arrays import Floats
from nkbr.estimate.gmm.linear import two_stage
from nkbr.estimate.likelihood.base import Likelihood
from nkbr.estimate.likelihood.fiml import Realised
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.estimate.search.box import estimated_box
from nkbr.estimate.search.optimise import CONVERGED
from nkbr.model.model import Model
from nkbr.studies.monte_carlo.scope import FOCUS

# Each instrument is a column of the sample (pi, y, r) and its lag.
INSTRUMENTS = {
    "gmm": [(2, 0), (2, 1), (1, 1), (0, 1)],
    "gmm_lagged": [(column, lag) for column in range(3) for lag in (1, 2)],
}
HAC_LAGS = 2  # the forecast error makes the residual a first-order moving average
UNRESTRICTED = (-100.0, 100.0)  # the thesis's method restricts no sign


def phillips_curve(sample: Floats, instruments: list[tuple[int, int]]) -> dict[str, float]:
    """Two-stage least squares of ``pi - pi(-1)`` on ``pi(+1) - pi(-1)`` and ``y``."""
    t, pi = np.arange(max(lag for _, lag in instruments), len(sample) - 1), sample[:, 0]
    regressors = np.column_stack([pi[t + 1] - pi[t - 1], sample[t, 1]])
    known = np.column_stack([sample[t - lag, column] for column, lag in instruments])
    fit = two_stage(pi[t] - pi[t - 1], regressors, known, HAC_LAGS)
    columns = [*FOCUS, *(f"{name}.se" for name in FOCUS)]
    found = dict(zip(columns, [*fit.coefficients, *fit.errors], strict=True))
    return {"fit.status": CONVERGED, "fit.on_bound": False, **found}


def likelihoods(model: Model, sample: Floats) -> dict[str, Likelihood]:
    """The two FIML estimators, by name."""
    box = estimated_box(model)
    structural = [name for name in box.names if "." not in name and not name.startswith("rho_")]
    free = box.subset(structural).bounded(dict.fromkeys(structural, UNRESTRICTED))
    return {"fiml": Kalman(model, sample), "fiml_realised": Realised(model, sample, box=free)}
