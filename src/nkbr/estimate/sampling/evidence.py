"""The marginal likelihood from chains, by bridge sampling (Meng and Wong 1996)."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from nkbr.estimate.sampling.convergence import Chain
from nkbr.estimate.sampling.mixture import Mixture
from nkbr.estimate.sampling.posterior import Posterior

MOST = 1000  # draws of a chain that are used


def _bridge(posterior: Posterior, chain: Chain, guide: Mixture, rng: np.random.Generator) -> float:
    stride = len(chain.draws) // MOST + 1
    free = posterior.to_free(chain.draws[::stride])
    point, fresh = posterior.unfold(free), guide.draw(rng, len(free))
    own = chain.loglik[::stride] + point.log_prior + point.log_jacobian - guide.log_density(free)[0]
    other = np.array([posterior.free_value(x) for x in fresh]) - guide.log_density(fresh)[0]
    estimate = float(np.median(own))
    for _ in range(100):
        above = special.logsumexp(special.log_expit(other - estimate))
        estimate += above - special.logsumexp(special.log_expit(estimate - own))
    return estimate - posterior.log_mass


def marginal_likelihood(
    posterior: Posterior, chains: Sequence[Chain], rng: np.random.Generator
) -> dict[str, Any]:
    """The row ``log_marginal_likelihood``, from two or more chains on a single peak.

    Each chain is bridged to a Student distribution fitted to the others. The standard error
    comes from their spread.
    """
    logs = []
    for i, chain in enumerate(chains):
        others = posterior.to_free(
            np.vstack([one.draws for one in [*chains[:i], *chains[i + 1 :]]])
        )
        scale = np.atleast_2d(np.cov(others.T)) + np.diag(1e-8 * posterior.spread**2)
        root = np.linalg.cholesky(scale).astype(float)
        guide = Mixture(np.ones(1), others.mean(axis=0)[None], root[None])
        logs.append(_bridge(posterior, chain, guide, rng))
    error = np.std(logs, ddof=1) / math.sqrt(len(logs))
    return {"quantity": "log_marginal_likelihood", "value": np.mean(logs), "std_error": error}
