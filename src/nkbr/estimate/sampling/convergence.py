"""Whether chains agree, and what they say: R-hat, effective sample size and posterior rows.

R-hat and the effective size are the rank-normalised, split-chain versions of Vehtari, Gelman,
Simpson, Carpenter and Bürkner (2021). ``rows(names, chains)`` gives all of it for
`nkbr.results.estimates`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from nkbr.arrays import Floats, Ints

RHAT_LIMIT = 1.05
ESS_FLOOR = 100


@dataclass(frozen=True)
class Chain:
    """The draws after burn-in, one per row, with the log-likelihood that the chain held."""

    draws: Floats
    loglik: Floats
    acceptance: float  # of the sampler's proposals
    moved: float  # the share of draws that differ from the one before; lower with a second stage
    streams: Ints | None = None  # ``generator(stream)`` repeats a draw's exact likelihood


def _split(draws: Floats) -> Floats:
    half = draws.shape[1] // 2
    return np.vstack([draws[:, :half], draws[:, -half:]])


def _normal_scores(draws: Floats) -> Floats:
    _, index, ties = np.unique(draws, return_inverse=True, return_counts=True)
    ranks = np.cumsum(ties) - (ties - 1) / 2
    return np.asarray(special.ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))[index])


def _plain_rhat(draws: Floats) -> float:
    if not np.ptp(draws, axis=1).any():
        return math.inf
    within, length = draws.var(axis=1, ddof=1).mean(), draws.shape[1]
    return math.sqrt(1 - 1 / length + draws.mean(axis=1).var(ddof=1) / within)


def rhat(draws: Floats) -> float:
    """Of one quantity, by chain and draw: the larger of the bulk's and the tails'.

    It is infinite if no chain moves.
    """
    halves = _split(draws)
    folded = np.abs(halves - np.median(halves))
    return max(_plain_rhat(_normal_scores(halves)), _plain_rhat(_normal_scores(folded)))


def effective_size(draws: Floats) -> float:
    """The bulk effective sample size of one quantity, by chain and draw."""
    scores = _normal_scores(_split(draws))
    length = scores.shape[1]
    if length < 4 or not np.ptp(scores):
        return 1.0
    spectrum = np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length)
    covariances = np.fft.irfft(np.abs(spectrum) ** 2)[:, :length].mean(axis=0) / length
    variance = covariances[0] + scores.mean(axis=1).var(ddof=1)
    correlations = 1 - (covariances[0] * length / (length - 1) - covariances) / variance
    correlations[0] = 1
    # Geyer's rule: sum pairs of lags while they are positive, and never let them rise.
    pairs = correlations[: (length - 1) // 2 * 2].reshape(-1, 2).sum(axis=1)
    stop = int(np.argmax(np.r_[pairs[:-1] <= 0, True]))
    time = 2 * np.minimum.accumulate(pairs[:stop]).sum() - 1 + max(correlations[2 * stop], 0)
    return float(scores.size / max(time, 1 / math.log10(scores.size)))


def rows(names: list[str], chains: Sequence[Chain], level: float = 0.95) -> list[dict[str, Any]]:
    """Posterior means, standard deviations and central intervals, then the diagnostics.

    Each parameter's R-hat and effective size are the quantities ``rhat_NAME`` and ``ess_NAME``.
    Every row is flagged if any parameter has not converged.
    """
    draws = np.array([chain.draws for chain in chains]).transpose(2, 0, 1)
    rhats, sizes = [rhat(one) for one in draws], [effective_size(one) for one in draws]
    flag = ""
    if not max(rhats) <= RHAT_LIMIT:
        flag = f"chains not converged (R-hat {max(rhats):.2f})"
    elif min(sizes) < ESS_FLOOR:
        flag = f"few effective draws ({min(sizes):.0f})"
    out: list[dict[str, Any]] = []
    for name, one in zip(names, draws, strict=True):
        lower, upper = np.quantile(one, [(1 - level) / 2, (1 + level) / 2])
        band = {"lower": lower, "upper": upper, "interval": f"{level:.0%} credible"}
        out.append({"quantity": name, "value": one.mean(), "std_error": one.std(ddof=1), **band})
    diagnostics = {
        "max_rhat": max(rhats),
        "min_ess": min(sizes),
        "acceptance": np.mean([chain.acceptance for chain in chains]),
        "moved": np.mean([chain.moved for chain in chains]),
        "chains": len(chains),
        "draws": draws[0].size,
        **{f"rhat_{name}": value for name, value in zip(names, rhats, strict=True)},
        **{f"ess_{name}": value for name, value in zip(names, sizes, strict=True)},
    }
    out += [{"quantity": name, "value": value} for name, value in diagnostics.items()]
    return [{**row, "flag": flag} for row in out]
