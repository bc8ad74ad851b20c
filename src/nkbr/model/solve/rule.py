"""A first-order decision rule, without the libraries that are slow to import."""

from dataclasses import dataclass

import numpy as np

from nkbr.arrays import Floats
from nkbr.model.solve.solvers import Roots


@dataclass(frozen=True)
class Rule:
    """``x = transition @ x(-1) + impact @ e`` in deviations from ``steady_state``.

    ``e`` has unit variance: ``impact`` holds one-standard-deviation shocks, orthogonalised in
    the order of their declaration. Auxiliary variables follow the declared ``variables``.
    ``units`` multiplies each shock's reported responses, under Dynare's ``relative_irf``.
    """

    variables: list[str]
    shocks: list[str]
    steady_state: Floats
    transition: Floats
    impact: Floats
    roots: Roots
    units: Floats | float = 1.0

    def response_array(self, periods: int) -> Floats:
        """Responses to one standard deviation by period, declared variable and shock."""
        states = np.flatnonzero(self.transition.any(axis=0))
        out, current, motion = [], self.impact, self.transition[:, states]
        for _ in range(periods):
            out.append(current[: len(self.variables)])
            current = motion @ current[states]
        return np.array(out)
