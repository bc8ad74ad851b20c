import os
import re
from pathlib import Path

import numpy as np
import pytest
from dynare import first_responses, largest_gap, needs_dynare, run_dynare, write_data
from random_files import random_file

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


@needs_dynare
@pytest.mark.slow
def test_random_files_have_dynare_s_responses(tmp_path):
    seeds = range(*map(int, os.environ.get("NKBR_FILES", "24:72").split(":")))
    files = [tmp_path / f"m{seed}.mod" for seed in seeds]
    for seed, file in zip(seeds, files, strict=True):
        file.write_text(random_file(seed))
    write_data(tmp_path, ["level"], np.random.default_rng(0).normal(1.2, 1, (12, 1)))
    answers = dict(zip(files, first_responses(files, 6), strict=True))
    failed = {file.name: answer["error"] for file, answer in answers.items() if "error" in answer}
    # Random covariances are now and then impossible.
    assert all("positive definite" in error for error in failed.values()), failed
    assert len(failed) < len(files) / 10
    solved = {file: answer["irfs"] for file, answer in answers.items() if "irfs" in answer}
    gaps = {f: largest_gap(load_model(f).solve().responses(6), irfs) for f, irfs in solved.items()}
    assert not {file.name: gap for file, gap in gaps.items() if not gap < 1e-7}
