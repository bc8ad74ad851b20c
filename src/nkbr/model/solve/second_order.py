"""The second-order perturbation solution, and its simulation with pruning.

With ``v`` the lagged states' deviations followed by the shocks, scaled to unit variance,

    x = steady_state + linear @ v + (v @ quadratic @ v + risk) / 2.

In Dynare's terms, ``quadratic`` holds ghxx, ghxu and ghuu, and ``risk`` is ghs2. Pruning (Kim,
Kim, Schaumburg and Sims, 2008) takes the quadratic term from the first-order path alone, so a
simulation is stable whenever the first-order solution is.
"""

from dataclasses import dataclass

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.errors import ModelError
from nkbr.model.derive import tape
from nkbr.model.model import Model, Values
from nkbr.model.solve.compiled import jacobian, shock_factor


@dataclass(frozen=True)
class SecondOrder:
    """Each array has a row per variable, the auxiliary ones last."""

    states: Ints
    steady_state: Floats
    linear: Floats
    quadratic: Floats
    risk: Floats

    def simulate(
        self, shocks: Floats, first: Floats | None = None, second: Floats | None = None
    ) -> Floats:
        """Levels by period and variable, for unit shocks by period and shock.

        ``first`` and ``second`` are the two parts of the states' deviations before period 0.
        """
        s, path = len(self.states), []
        first, second = (np.zeros(s) if part is None else part for part in (first, second))
        for shock in shocks:
            v = np.concatenate([first, shock])
            linear = self.linear @ v
            rest = self.linear[:, :s] @ second + (self.quadratic @ v @ v + self.risk) / 2
            first, second = linear[self.states], rest[self.states]
            path.append(self.steady_state + linear + rest)
        return np.array(path)


def _sylvester(lead: Floats, constant: Floats, motion: Floats) -> Floats | None:
    """``X[i] = constant[i] + sum(lead[i, j] * motion' X[j] motion)``, by doubling."""
    x = constant
    for _ in range(30 if x.size else 0):
        step = (lead @ (motion.T @ x @ motion).reshape(len(x), -1)).reshape(x.shape)
        x = x + step
        if np.abs(step).max() <= 1e-9 * np.abs(x).max():  # the error is about its square
            return x
        lead, motion = lead @ lead, motion @ motion
    return None if x.size else x


class Expansion:
    """A model's second derivatives, arranged to be solved at many parameter values."""

    def __init__(self, model: Model) -> None:
        tapes, n = model.tapes(2), len(model.system.variables)
        self.program, self.tape = model.program, tapes["hessian"]
        equation, left, right = tapes["entries"].astype(np.int64).T
        # A row per equation lists its entries, and is padded with ones of no weight.
        counts = np.bincount(equation, minlength=n)
        used = np.arange(max(counts.max(), 1)) < counts[:, None]
        self.entry, self.left, self.right = np.zeros((3, *used.shape), dtype=np.int64)
        order = np.argsort(equation, kind="stable")
        self.entry[used], self.left[used], self.right[used] = order, left[order], right[order]
        self.weight = used * np.where(self.left == self.right, 0.5, 1.0)

    def at(self, point: Floats, p: Floats, q: Floats) -> SecondOrder | None:
        """The solution around what `compiled.solve_at` returns, if there is one."""
        states, forward, n = self.program.states, self.program.forward, len(p)
        s, m = len(states), q.shape[1]
        system, factor = jacobian(self.program, point), shock_factor(self.program, point)
        linear = np.concatenate([p[:, states], q @ factor], axis=1)
        motion = linear[states]
        # How leads, current values, lags and shocks move with v, and with next period's shocks.
        moves = np.zeros((3 * n + m, s + 2 * m))
        moves[:n, : s + m], moves[:n, s + m :] = linear[:, :s] @ motion, linear[:, s:]
        moves[n : 2 * n, : s + m], moves[3 * n :, s : s + m] = linear, factor
        moves[2 * n + states, np.arange(s)] = 1
        values = self.weight * tape.run(self.tape, point, self.entry.size)[self.entry]
        half = (moves[self.left] * values[:, :, None]).transpose(0, 2, 1) @ moves[self.right]
        bend = half + half.transpose(0, 2, 1)
        lead, now = system[:, forward], system[:, :n] @ p + system[:, n : 2 * n]
        try:
            inverse = -np.linalg.inv(now)
            direct = (inverse @ bend[:, : s + m, : s + m].reshape(n, -1)).reshape(n, s + m, s + m)
            echo = inverse @ lead
            ahead = _sylvester(echo[forward], direct[forward, :s, :s], motion[:, :s])
            if ahead is None:
                return None
            expected = (motion.T @ ahead @ motion).reshape(len(forward), (s + m) ** 2)
            quadratic = direct + (echo @ expected).reshape(direct.shape)
            spread = bend[:, s + m :, s + m :].trace(0, 1, 2)
            spread += lead @ quadratic[forward, s:, s:].trace(0, 1, 2)
            risk = -np.linalg.solve(now + system[:, :n], spread)
        except np.linalg.LinAlgError:
            return None
        if not np.isfinite(quadratic.sum() + risk.sum()):
            return None
        return SecondOrder(states, point[-n:], linear, quadratic, risk)


def solve_second_order(model: Model, changes: Values | None = None) -> SecondOrder:
    """The solution at the file's values, with some changed. The first order must be unique."""
    p, point = model.solve(changes).transition, model.steady_point(changes)
    a, b, _, d = model.matrices(point)
    solution = Expansion(model).at(point, p, -np.linalg.solve(a @ p + b, d).astype(float))
    if solution is None:
        raise ModelError(
            f"{model.file} has no second-order solution. Look for an equation without a finite"
            " second derivative at the steady state, or a unit root in a forward-looking variable."
        )
    return solution
