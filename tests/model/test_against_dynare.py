import re
from pathlib import Path

import numpy as np
import pytest
from dynare import needs_dynare, run_dynare

from nkbr import load_model
from nkbr.paths import PIPELINE

STUDIES = ["closed_economy", "open_economy", "monte_carlo", "pass_through"]
FILES = [
    *sorted((Path(__file__).parent / "files").glob("*.mod")),
    *(PIPELINE / "models" / f"{name}.mod" for name in STUDIES),
]
COLLECT = """out.irfs = oo_.irfs; out.steady = oo_.dr.ys(1:M_.orig_endo_nbr); out.var = oo_.var;
out.shares = oo_.variance_decomposition; out.auto = diag(oo_.autocorr{1});"""


@needs_dynare
@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_solution_agrees_with_dynare(file, tmp_path):
    theirs = run_dynare(file.read_text(), tmp_path, COLLECT)
    solution = load_model(file).solve()
    periods = int(re.search(r"irf=(\d+)", file.read_text())[1])
    responses = solution.responses(periods).groupby(["variable", "shock"])["response"]
    for (variable, shock), ours in responses:
        expected = theirs["irfs"].get(f"{variable}_{shock}", 0)  # it omits flat responses
        np.testing.assert_allclose(ours, expected, atol=1e-8, rtol=0)
    moments = solution.moments()
    np.testing.assert_allclose(moments["mean"], theirs["steady"], atol=1e-8)
    np.testing.assert_allclose(moments["autocorrelation"], theirs["auto"], atol=1e-7)
    np.testing.assert_allclose(solution.covariance(), theirs["var"], rtol=1e-7, atol=1e-10)
    np.testing.assert_allclose(100 * solution.variance_decomposition(), theirs["shares"], atol=1e-5)
