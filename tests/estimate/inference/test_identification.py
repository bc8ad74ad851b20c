"""Identification in models with a unit root, which have no autocovariances."""

import numpy as np
import pytest

from nkbr import load_model
from nkbr.estimate.inference.identification import identification
from nkbr.estimate.likelihood.kalman_likelihood import Kalman

LEVEL = """var gdp trend x; varexo et ex; parameters rho size; rho = 0.7; size = 1;
model(linear); trend = trend(-1) + size*et; x = rho*x(-1) + ex; gdp = trend + x; end;
steady_state_model; trend = 0; x = 0; gdp = 0; end;
shocks; var ex; stderr 1; var et; stderr 0.5; end; varobs gdp;
estimated_params; rho, 0.7, -1, 1; stderr ex, 1, 0, 9; stderr et, 0.5, 0, 9; {} end;"""


@pytest.mark.parametrize(("more", "lost"), [("", []), ("size, 1, 0, 9;", ["et.stderr", "size"])])
def test_a_trend_and_a_cycle_are_told_apart_but_two_sizes_of_one_shock_are_not(
    write_model, more, lost
):
    data = np.random.default_rng(0).normal(size=(50, 1)).cumsum(axis=0)
    likelihood = Kalman(load_model(write_model(LEVEL.format(more))), data, wide=True)
    checks = identification(likelihood, likelihood.box.start)
    assert list(checks.loc[~checks["identified"], "parameter"]) == lost
