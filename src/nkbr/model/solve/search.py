"""Search for a root of n equations in n unknowns, which may be one of a continuum."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from nkbr.arrays import Floats, Ints

Function = Callable[[Floats], Floats]
SINGULAR = 1e11  # a condition number


def largest(residuals: Floats) -> float:
    """The largest absolute entry; infinity if any is not a number."""
    most = float(np.abs(residuals).max(initial=0))
    return np.inf if np.isnan(most) else most


def solve_regular(matrix: Floats, right: Floats) -> Floats | None:
    """``inv(matrix) @ right`` for a (n, k) ``right``; None if the matrix is nearly singular."""
    rows = np.abs(matrix).max(axis=1, keepdims=True)
    columns = np.abs(matrix / np.where(rows > 0, rows, 1)).max(axis=0)
    if not (rows.all() and columns.all() and np.isfinite(rows).all()):
        return None
    probe = np.cos(np.arange(len(matrix)) ** 2)[:, None]  # its image gauges the condition
    try:
        solved = np.linalg.solve(matrix / rows / columns, np.hstack([right / rows, probe]))
    except np.linalg.LinAlgError:
        return None
    return solved[:, :-1] / columns[:, None] if largest(solved[:, -1]) < SINGULAR else None


def free_directions(slopes: Floats) -> Floats:
    """Orthonormal rows that span the directions in which the equations do not change."""
    if not np.isfinite(slopes).all() or solve_regular(slopes, slopes[:, :0]) is not None:
        return slopes[:0]
    _, sizes, directions = np.linalg.svd(_level(slopes)[0])
    return directions[sizes <= sizes[0] / SINGULAR]


def _level(slopes: Floats) -> tuple[Floats, Floats]:
    """The matrix with its large rows scaled down, and each row's divisor."""
    rows = np.maximum(np.abs(slopes).max(axis=1), 1e-3)
    return slopes / rows[:, None], rows


@dataclass
class Equations:
    """Residuals and their Jacobian."""

    residuals: Function
    slopes: Function

    def solved(self, x: Floats) -> bool:
        """Whether ``x`` is a root. With large levels, rounding alone leaves larger residuals."""
        return largest(self.residuals(x)) < max(1e-9, min(1e-12 * largest(x), 1e-5))

    def step(self, x: Floats, residuals: Floats) -> Floats | None:
        """Newton's step; the shortest one where the Jacobian is singular."""
        if not np.isfinite(slopes := self.slopes(x)).all():
            return None
        if (step := solve_regular(slopes, residuals[:, None])) is not None:
            return step[:, 0]
        slopes, rows = _level(slopes)
        return np.linalg.lstsq(slopes, residuals / rows, rcond=1 / SINGULAR)[0].astype(float)

    def newton(self, start: Floats) -> Floats:
        """Newton's method with halved steps. It returns ``start`` if it runs off to infinity."""
        x, residuals, last = start, self.residuals(start), 0.0
        for _ in range(60):
            size = np.linalg.norm(residuals)
            if not 1e-15 < size < np.inf or (step := self.step(x, residuals)) is None:
                break
            for length in 0.5 ** np.arange(20 if size > 1e-10 else 1):
                if np.linalg.norm(trial := self.residuals(x - length * step)) < size:
                    break
            else:
                break
            x, residuals = x - length * step, trial
            last = largest(step / (1 + np.abs(x))) if size < 1e-10 else 0
        return start if last > 1e-2 else x

    def part(self, x: Floats, rows: Ints, columns: Ints) -> "Equations":
        """Some of the equations in as many unknowns, with the others as in ``x``."""

        def whole(some: Floats) -> Floats:
            every = x.copy()
            every[columns] = some
            return every

        return Equations(
            lambda some: self.residuals(whole(some))[rows],
            lambda some: self.slopes(whole(some))[np.ix_(rows, columns)],
        )

    def dogleg(self, start: Floats) -> Floats:
        """Powell's trust-region method, as MINPACK has it."""
        from scipy.optimize import root  # slow to import, and seldom needed

        def finite(function: Function) -> Function:
            return lambda x: np.nan_to_num(function(x), nan=1e30, posinf=1e30, neginf=-1e30)

        options = {"xtol": 1e-13, "maxfev": 400, "factor": 1.0}
        return root(finite(self.residuals), start, jac=finite(self.slopes), options=options).x

    def by_blocks(self, start: Floats) -> Floats:
        """Solve the smallest sets of equations in turn, each given those before it."""
        from graphlib import TopologicalSorter

        from scipy.sparse import csgraph, csr_array

        pattern = self.slopes(start) != 0
        own = csgraph.maximum_bipartite_matching(csr_array(pattern), perm_type="column")
        own[own < 0] = np.setdiff1d(np.arange(len(own)), own)  # the unknown of each equation
        _, blocks = csgraph.connected_components(csr_array(pattern[:, own]), connection="strong")
        needs = {b: {*blocks[pattern[blocks == b][:, own].any(axis=0)]} - {b} for b in {*blocks}}
        x, residuals = start.copy(), self.residuals(start)
        for block in TopologicalSorter(needs).static_order():
            rows = np.flatnonzero(blocks == block)
            if largest(residuals[rows]) > 1e-12:
                part = self.part(x, rows, own[rows])
                x[own[rows]] = part.dogleg(x[own[rows]])
                if largest((residuals := self.residuals(x))[rows]) > 1e-5:
                    break
        return x

    def least_squares(self, start: Floats) -> Floats:
        """A trust-region search for the smallest sum of squares."""
        from scipy.optimize import least_squares

        limits = {"ftol": 1e-15, "xtol": 1e-15, "gtol": 1e-15}
        steps = int(np.clip(2e9 / len(start) ** 3, 5, 2000))
        try:
            fit = least_squares(
                self.residuals, start, self.slopes, x_scale="jac", max_nfev=steps, **limits
            )
        except (ValueError, np.linalg.LinAlgError):  # not a number on the way
            return start
        return fit.x

    def attempts(self, start: Floats) -> Iterator[Floats]:
        """Where each method ends, the quickest first."""
        yield self.newton(start)
        if largest(self.residuals(start)) < np.inf:
            for method in (self.by_blocks, self.least_squares):
                yield self.newton(method(start))
