"""The Kalman likelihood with more states and observed variables than one vector holds."""

import numpy as np
import pytest
from scipy import linalg, stats

from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.model.model import load_model

N, PERIODS = 11, 30


def ring(folder):
    """Each variable depends on its own lag and its neighbour's."""
    each = range(N)
    (folder / "ring.mod").write_text(
        f"var {' '.join(f'x{i}' for i in each)}; varexo {' '.join(f'e{i}' for i in each)};"
        "parameters a b; a = 0.5; b = 0.3; model(linear);"
        + "".join(f"x{i} = a*x{i}(-1) + b*x{(i + 1) % N}(-1) + e{i};" for i in each)
        + "end; shocks;"
        + "".join(f"var e{i}; stderr 1;" for i in each)
        + f"end; varobs {' '.join(f'x{i}' for i in each[1:])};"
        "estimated_params; a, 0.5, 0, 1; b, 0.3, 0, 1; end;"
    )
    return load_model(folder / "ring.mod")


@pytest.mark.parametrize("free_means", [False, True])
def test_value_and_gradient_match_one_joint_normal_density(tmp_path, free_means):
    data = np.random.default_rng(0).normal(1, 1, (PERIODS, N - 1))
    data[[3, 25], [0, 9]] = np.nan
    seen = np.isfinite(data).ravel()
    y, units = data.ravel()[seen], np.tile(np.eye(N - 1), (PERIODS, 1))[seen]

    def joint(theta):
        t = theta[0] * np.eye(N) + theta[1] * np.roll(np.eye(N), 1, axis=1)
        variance, times = linalg.solve_discrete_lyapunov(t, np.eye(N)), range(PERIODS)
        lags = [(np.linalg.matrix_power(t, k) @ variance)[1:, 1:] for k in times]
        whole = np.block([[lags[i - j] if i >= j else lags[j - i].T for j in times] for i in times])
        whole = whole[seen][:, seen]
        weighted = np.linalg.solve(whole, units).T
        means = free_means * np.linalg.solve(weighted @ units, weighted @ y)
        return stats.multivariate_normal(units @ means, whole).logpdf(y)

    theta = np.array([0.5, 0.3])
    value, slope = Kalman(ring(tmp_path), data, free_means=free_means).evaluate(theta, -np.inf)
    assert value == pytest.approx(joint(theta), abs=1e-8)
    differences = [(joint(theta + h) - joint(theta - h)) / 2e-5 for h in 1e-5 * np.eye(2)]
    np.testing.assert_allclose(slope, differences, rtol=1e-5)
