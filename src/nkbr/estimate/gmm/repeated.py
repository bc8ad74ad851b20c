"""The Anderson-Rubin statistic on many simulated samples, whose instruments are lags of series.

`anderson_rubin.statistics` tests many points on one sample. This tests one point on each of many.
"""

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.kernels.dense import solve
from nkbr.kernels.jit import kernel
from nkbr.kernels.lanes import WIDTH, load, padded, plus_times, store, times, total, zeros


@kernel
def _solve_gram(rows: Floats, right: Floats, square: Floats, out: Floats) -> bool:
    """Set ``out`` to ``inv(rows @ rows.T) @ right``; False if the rows are collinear.

    ``rows`` is (k, T), ``right`` is (k,), ``out`` is (k, 1), and ``square`` is (k, k) of space.
    """
    np.dot(rows, rows.T, square)
    for i in range(len(right)):
        out[i, 0] = right[i]
    return solve(square, out) > 0.0


@kernel
def repeated_statistics(
    residuals: Floats, series: Floats, columns: Ints, starts: Ints, lags: int
) -> Floats:
    """The statistic ``g' inv(S) g`` of each sample, with ``g = Z'e``; NaN if it has none.

    ``residuals`` holds ``e``, as (samples, T), and ``series`` is (samples, variables, periods).
    Instrument ``i`` is the T periods of variable ``columns[i]`` from ``starts[i]`` on. Nothing
    checks that they are there.

    S is T times the covariance of Newey and West (1987) of the scores ``z_t u_t``, where ``u`` is
    the OLS residual of ``e`` on Z. Bartlett weights make it a plain sum of squares: with ``m_t``
    the sum of the scores from ``t - lags`` to ``t``, ``S = sum(m_t m_t') / (lags + 1)``.
    """
    (samples, count), (_, variables, periods) = residuals.shape, series.shape
    size, width = len(columns), padded(count + lags)  # rows end in zeros
    instruments, sums = np.zeros((size, width)), np.zeros((size, width))
    scores = np.zeros((size, lags + width))  # these start with zeros too
    moments, solved, square = np.empty(size), np.empty((size, 1)), np.empty((size, size))
    out = np.full(samples, np.nan)
    for n in range(samples):
        for i in range(size):
            first, moment = (n * variables + columns[i]) * periods + starts[i], zeros()
            for t in range(0, count, WIDTH):
                values = load(series, first + t, count - t)
                store(instruments, i * width + t, WIDTH, values)
                moment = plus_times(moment, values, load(residuals, n * count + t, count - t))
            moments[i] = total(moment)
        if not _solve_gram(instruments, moments, square, solved):
            continue
        for t in range(0, count, WIDTH):
            left = load(residuals, n * count + t, count - t)
            for i in range(size):
                left = plus_times(left, -solved[i, 0], load(instruments, i * width + t, WIDTH))
            for i in range(size):
                score = times(left, load(instruments, i * width + t, WIDTH))
                store(scores, i * (lags + width) + lags + t, WIDTH, score)
        for i in range(size):
            for t in range(0, width, WIDTH):
                window = zeros()
                for at in range(i * (lags + width) + t, i * (lags + width) + t + lags + 1):
                    window = plus_times(window, 1.0, load(scores, at, WIDTH))
                store(sums, i * width + t, WIDTH, window)
        if _solve_gram(sums, moments, square, solved):
            out[n] = 0.0
            for i in range(size):
                out[n] += (lags + 1) * moments[i] * solved[i, 0]
    return out
