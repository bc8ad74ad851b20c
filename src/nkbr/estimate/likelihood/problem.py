"""What a compiled likelihood is given.

Compiled code is stale when any file that it imports changes, so this one imports no reader.
"""

from typing import Any, NamedTuple

from nkbr.arrays import Floats, Ints
from nkbr.kernels.jit import kernel
from nkbr.model.solve.compiled import Program


class Problem(NamedTuple):
    """A model and a sample, as a compiled likelihood needs them."""

    program: Program
    point: Floats  # the values that are not estimated, and a guess of the steady state
    slots: Ints  # where the estimated ones go in it
    observed: Ints  # the variable behind each column of the data
    data: Floats  # the observations, or their moment matrix
    periods: int  # behind the data
    options: Any  # each likelihood's own named tuple


@kernel
def place(problem: Problem, theta: Floats) -> Floats:
    """The point with the estimated parameters filled in."""
    point = problem.point.copy()
    for i in range(len(theta)):
        point[problem.slots[i]] = theta[i]
    return point
