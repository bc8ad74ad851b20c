"""Dynare's own example, estimated unchanged."""

import re
import shutil
from pathlib import Path

import pytest
from dynare import needs_dynare, run_dynare

import nkbr

EXAMPLES = Path("/usr/share/doc/dynare/examples")


@pytest.mark.slow
@needs_dynare
@pytest.mark.skipif(not (EXAMPLES / "fs2000.mod").exists(), reason="needs Debian's dynare-doc")
def test_fs2000_has_dynares_posterior(tmp_path):
    model = nkbr.load_model(EXAMPLES / "fs2000.mod")
    result = model.estimate(progress=False, draws=300, starts=2)
    rows = result.estimates.set_index("quantity")["value"]
    assert rows["max_rhat"] <= 1.05
    names = result.parameters.index
    words = [re.sub(r"(.*)\.stderr", r"stderr \1", name) for name in names]
    guesses = "".join(
        f"{word}, {float(rows[f'{k}.mode'])!r};" for k, word in zip(names, words, strict=True)
    )
    text = (
        (EXAMPLES / "fs2000.mod")
        .read_text()
        .replace("mh_replic=2000", "mh_replic=0, mode_compute=4")
    )
    text = text.replace("varobs ", f"estimated_params_init; {guesses} end; varobs ")
    shutil.copy(EXAMPLES / "fsdat_simul.m", tmp_path)
    collect = (
        "out = [oo_.posterior.optimization.log_density, oo_.MarginalDensity.LaplaceApproximation];"
    )
    height, laplace = run_dynare(text, tmp_path, collect)
    assert rows["log_posterior.mode"] == pytest.approx(height, abs=1e-4)
    assert rows["log_marginal_likelihood"] == pytest.approx(laplace, abs=0.5)
