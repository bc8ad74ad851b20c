"""Small files that each stand for a way to misread Dynare. The responses are Dynare 5.3's."""

import io
from pathlib import Path

import pandas as pd
import pytest

from nkbr.cli.main import main

CASES = Path(__file__).parent / "cases"
REFUSED = {
    "second_initval": "line 2: a unit root leaves the steady state",
    "ramsey_commitment": "line 13: 'ramsey_model' is not supported",
}
SOLVED = sorted({file.stem for file in CASES.glob("*.mod")} - {*REFUSED})


@pytest.mark.parametrize("name", SOLVED)
def test_responses_are_those_of_dynare(name, capsys):
    assert main(["solve", str(CASES / f"{name}.mod"), "--horizon", "8"]) == 0
    keys = ["shock", "variable", "period"]
    ours = pd.read_csv(io.StringIO(capsys.readouterr().out), index_col=keys)["response"]
    theirs = pd.read_csv(CASES / f"{name}.irf.csv", index_col=keys)["response"]
    pd.testing.assert_series_equal(ours.sort_index(), theirs.sort_index(), rtol=1e-6, atol=1e-10)


@pytest.mark.parametrize("name", REFUSED)
def test_the_others_are_refused_with_a_cure(name, capsys):
    assert main(["solve", str(CASES / f"{name}.mod")]) == 1
    assert REFUSED[name] in capsys.readouterr().err
