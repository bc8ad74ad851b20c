"""Time one maximum-likelihood fit of the closed economy beside Dynare's default optimiser.

Both start from the model file's first guess. The data is centred on the estimated mean, so that
Dynare, which is given no intercepts, faces the same maximum with three parameters fewer.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from dynare import run_dynare, write_data
from timing import cold_seconds, seconds

from nkbr import load_model
from nkbr.arrays import Floats
from nkbr.data.builtin import make_builtin
from nkbr.data.vintage import Vintage
from nkbr.estimate.likelihood.fiml import ReducedForm
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.paths import PIPELINE
from nkbr.studies.common.fiml.data import domestic
from nkbr.studies.common.fiml.settings import Spec
from nkbr.studies.common.samples import cut, fetch

MODEL = PIPELINE / "models/closed_economy.mod"
COMMAND = "estimation(datafile=observations, presample=1, mode_compute=0, silent_optimizer);"
FIT = """
[d, info, x, ~, M, o, oo, ep, bp, b] = dynare_estimation_init({}, 'subject', [], M_, options_, ...
    oo_, estim_params_, bayestopt_);
started = cputime();
[x, value] = dynare_minimize_objective('dsge_likelihood', x, 4, o, [b.lb b.ub], bp.name, bp, [], ...
    d, info, o, M, ep, bp, b, oo);
out.seconds = cputime() - started; out.loglik = -value;
"""
COLD = f"""
import numpy as np
from nkbr import load_model
from nkbr.estimate.likelihood.{{}} import {{}} as Kind
one = Kind(load_model({str(MODEL)!r}), np.random.default_rng(0).normal(size=(32, 3)))
one.climb(one.box.start, one.box.lower, one.box.upper)
"""


def _data(shared: Path | None, scratch: Path) -> Floats:
    """The paper's 32 quarters or, without the shared folder, the first 32 of builtin."""
    if shared:
        return pd.read_csv(shared / "reference/closed_economy_input.csv", index_col=0).to_numpy()
    make_builtin(scratch / "builtin")
    vintage = Vintage.open(scratch / "builtin")
    series = cut(vintage, fetch(vintage, ["ipca", "gdp_industry", "selic"]), "1999Q3")
    return domestic(series, Spec(model="closed_economy")).to_numpy()[:32]


def measure(shared: Path | None) -> list[dict]:
    """One row for the study's likelihood, and one for the Kalman filter that any model can use."""
    model = load_model(MODEL)
    with tempfile.TemporaryDirectory() as scratch:
        data = _data(shared, Path(scratch))
        first = ReducedForm(model, data)
        limits = first.box.start, first.box.lower, first.box.upper
        data = data - first.account(first.climb(*limits)[0]).mean
        write_data(scratch, model.description.observed, data)
        theirs = run_dynare(MODEL.read_text() + COMMAND, scratch, FIT)
    rows = []
    for work, likelihood, module in [
        ("Closed-economy fit", ReducedForm(model, data), "fiml"),
        ("The same through the Kalman filter", Kalman(model, data, skip=1), "kalman_likelihood"),
    ]:
        ours = likelihood.climb(*limits)[1]
        if not np.isfinite(theirs["loglik"]) or ours < theirs["loglik"] - 1e-6:
            raise SystemExit(f"nkbr reached {ours}, and Dynare {theirs['loglik']}.")
        rows.append(
            {
                "work": work,
                "peer": "Dynare",
                "ours_seconds": seconds(lambda one=likelihood: one.on(data).climb(*limits), 200),
                "peer_seconds": theirs["seconds"],
                "compile_seconds": cold_seconds(COLD.format(module, type(likelihood).__name__)),
                "agreement": f"log-likelihood {ours:.4f}; Dynare's {theirs['loglik']:.4f}",
            }
        )
    return rows
