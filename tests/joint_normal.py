"""Models with trends, and their samples as one joint normal: a reference that uses no filter."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, stats

from nkbr.estimate.likelihood.kalman_likelihood import BEFORE, Scaled

# Three random walks, of which one feeds the other states and one is seen late, with a lead, a
# second lag, correlated shocks, and a shock that is zero outside crises.
TRENDS = """var pi gap i dy u rn g un;
varexo e_pi e_gap e_i e_rn e_g e_un e_crisis; parameters a b t okun big crisis level;
a = 0.3; b = 0.2; t = 1.6; okun = 0.5; big = 2.5; crisis = 1.5; level = 4;
model(linear);
pi - level = 0.5*(pi(-1) - level) + 0.4*(pi(+1) - level) + a*gap + e_pi;
gap = 0.8*gap(-1) - 0.1*gap(-2) - b*(i - pi(+1) - rn) + e_gap + e_crisis;
i = 0.6*i(-1) + 0.4*(rn + level + t*(pi - level)) + e_i;
dy = g + gap - gap(-1); u = un - okun*gap;
rn = rn(-1) + e_rn; g = g(-1) + e_g; un = un(-1) + e_un;
end;
steady_state_model; pi = level; i = level; gap = 0; dy = 0; u = 0; rn = 0; g = 0; un = 0; end;
shocks; var e_pi; stderr 0.8; var e_gap; stderr 0.5; var e_i; stderr 0.3; var e_rn; stderr 0.2;
var e_g; stderr 0.1; var e_un; stderr 0.15; corr e_pi, e_gap = 0.3;
var dy; stderr 0.3; var u; stderr 0.1; end;
varobs pi i dy u;
estimated_params; a, 0.3, 0, 1; b, 0.2, 0, 1; t, 1.6, 1, 4; okun, 0.5, 0, 2; big, 2.5, 0, 9;
crisis, 1.5, 0, 9; level, 4, 0, 9; stderr e_pi, 0.8, 0, 9; stderr e_gap, 0.5, 0, 9;
stderr e_rn, 0.2, 0, 9; corr e_pi, e_gap, 0.3, -1, 1; stderr dy, 0.3, 0, 9; end;
"""
STATIONARY = TRENDS.replace("= rn(-1)", "= 0.9*rn(-1)").replace("= g(-1)", "= 0.8*g(-1)")
STATIONARY = STATIONARY.replace("= un(-1)", "= 0.7*un(-1)")
SCALED = [
    Scaled("e_pi", range(10, 16), "big"),
    Scaled("e_pi", range(14, 18), 0.5),
    Scaled("e_pi", [15], "big"),
    Scaled("e_gap", [0, 12, 13], 0.9, absolute=True),
    Scaled("e_gap", [13], "big"),
    Scaled("e_crisis", [5, 6, 25], "crisis", absolute=True),
    Scaled("e_i", [BEFORE, 3], 0),
    Scaled("dy", range(11, 14), "big"),
]
WALKS = {"rn": 2.0, "g": 1.0, "un": 3.0}


def sample(model, periods=24):
    rng = np.random.default_rng(0)
    data = model.solve().simulate(periods, rng, burn=30)[model.description.observed].to_numpy()
    data = data + rng.normal(0, 0.1, data.shape)
    data[:8, -1] = data[17] = data[-1, 0] = np.nan
    return data


def covariance(likelihood, values, t):
    """Of the shocks and the measurement errors in period t."""
    names = likelihood.model.shocks + likelihood.observed
    sds = np.array([values.get(f"{name}.stderr", 0.0) for name in names])
    for entry in sorted(likelihood.scaled, key=lambda entry: not entry.absolute):
        if t in entry.periods:
            j = names.index(entry.shock)
            sds[j] = values.get(entry.factor, entry.factor) * (1 if entry.absolute else sds[j])
    pairs = [[".corr.".join(sorted([a, b])) for b in names] for a in names]
    correlations = np.eye(len(names)) + [[values.get(pair, 0) for pair in row] for row in pairs]
    return correlations * np.outer(sds, sds)


@dataclass
class Joint:
    """Each array's last axis holds its loadings on the trends, the start and all the sources."""

    levels: np.ndarray
    variables: np.ndarray
    sources: np.ndarray
    observations: np.ndarray
    variance: np.ndarray
    gaps: np.ndarray
    flat: int  # so many leading columns have a flat prior

    def _parts(self):
        seen = np.isfinite(self.gaps)
        design = self.observations[: len(seen)][seen]
        return design, design @ self.variance @ design.T, self.gaps[seen], design[:, : self.flat]

    def loglik(self):
        _, whole, y, x = self._parts()
        weighted = np.linalg.solve(whole, x).T
        fit = x @ np.linalg.solve(weighted @ x, weighted @ y)
        density = stats.multivariate_normal(fit, whole).logpdf(y)
        return density - np.linalg.slogdet(weighted @ x)[1] / 2

    def given_data(self, loadings):
        """The mean and the variance of each entry."""
        design, whole, y, x = self._parts()
        rows = loadings.reshape(-1, loadings.shape[-1])
        cross, inverse = rows @ self.variance @ design.T, np.linalg.inv(whole)
        rest, doubt = rows[:, : self.flat] - cross @ inverse @ x, np.linalg.inv(x.T @ inverse @ x)
        mean = (cross + rest @ doubt @ x.T) @ inverse @ y
        spread = rows @ self.variance @ rows.T - cross @ inverse @ cross.T + rest @ doubt @ rest.T
        return mean.reshape(loadings.shape[:-1]), spread.diagonal().reshape(loadings.shape[:-1])


def joint(likelihood, theta, ahead=0):
    model, values = likelihood.model, likelihood.parameters(theta)
    solution, (a, b, _, d) = model.solve(values), model.matrices(model.steady_point(values))
    moves, k, m = solution.transition, len(model.shocks), len(likelihood.observed)
    n, periods = len(moves), len(likelihood.data) + ahead
    impact = np.c_[-np.linalg.solve(a @ moves + b, d), np.zeros((n, m))]
    _, axes, count = linalg.schur(moves, sort=lambda x, y: np.hypot(x, y) > 1 - 1e-6)
    trends, lagged = axes[:, :count], np.abs(moves).max(axis=0) > 1e-10
    if likelihood.walks:
        rows = [model.variables.index(name) for name in likelihood.walks]
        trends = trends @ np.linalg.inv(trends[rows])
        rest, prior = np.eye(n) - trends @ np.eye(n)[rows], list(likelihood.walks.values())
    else:
        rest, prior = np.eye(n) - trends @ trends.T, np.ones(count)
        trends = trends @ np.linalg.inv(np.linalg.qr(trends[lagged])[1])
    news = rest @ impact @ covariance(likelihood, values, BEFORE) @ impact.T @ rest.T
    variance = linalg.block_diag(
        np.diag(np.square(prior)),
        linalg.solve_discrete_lyapunov(rest @ moves, news, "direct"),
        *(covariance(likelihood, values, t) for t in range(periods)),
    )
    sources = np.eye(len(variance))[count + n :].reshape(periods, k + m, -1)
    state, path = np.c_[trends, np.eye(n), np.zeros((n, periods * (k + m)))], []
    for source in sources:
        state = moves @ state + impact @ source
        path.append(state[: len(model.variables)])
    path, observed = np.array(path), likelihood.problem.observed
    levels = solution.steady_state[: len(model.variables)]
    gaps, observations = likelihood.data - levels[observed], path[:, observed] + sources[:, k:]
    return Joint(levels, path, sources, observations, variance, gaps, count * likelihood.diffuse)
