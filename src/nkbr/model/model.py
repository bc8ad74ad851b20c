"""A model, ready to be solved at any parameter values."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from nkbr.arrays import Floats
from nkbr.errors import ModelError
from nkbr.model.derive import cache, tape
from nkbr.model.derive.auxiliary import first_order_form
from nkbr.model.language import calibration
from nkbr.model.language.blocks import unknown
from nkbr.model.language.description import Description, pair_name, stderr_name
from nkbr.model.language.reader import read_model
from nkbr.model.solve import solvers
from nkbr.model.solve.compiled import Program, first_order, jacobian, shock_factor, steady_state
from nkbr.model.solve.solution import Solution

Values = Mapping[str, float]

_CURES = {
    "indeterminate": "Check the timing of the variables and the policy rule (the Taylor"
    " principle), or ask for the bubble-free solution with the forward solver.",
    "explosive": "Check the timing and signs in the equations, and each shock's persistence.",
}


class Model:
    """The equations of a ``.mod`` file, with their derivatives.

    ``values`` names the parameters, then each ``SHOCK.stderr``, any ``A.corr.B``, and any
    measurement error ``VARIABLE.stderr``. A *point* is an array of them, followed by the steady
    state of ``system.variables``: the declared ``variables`` and then the auxiliary ones.
    """

    def __init__(self, description: Description) -> None:
        self.description, self.file, self.notes = description, description.file, description.notes
        self.variables, self.shocks = description.names("variable"), description.names("shock")
        self.system = first_order_form(description)
        self.values = calibration.value_names(description)
        self._program: Program | None = None

    def point(self, changes: Values | None = None) -> Floats:
        """The file's values with some changed, and its first guess of the steady state."""
        for name, value in (changes or {}).items():
            if name not in self.values:
                raise ModelError(f"{self.file}: " + unknown(name, self.values, "a parameter"))
            if not math.isfinite(value):
                raise ModelError(f"{self.file}: give '{name}' a finite value, not {value}.")
        given = calibration.calibrate(self.description, changes or {})
        calibration.check_complete(self.description, self.system, given)
        return np.array([given.get(name, 0.0) for name in self.values + self.system.variables])

    def tapes(self, order: int) -> dict[str, Floats]:
        """The derivatives of the first or second order; see `nkbr.model.derive.derivatives`."""
        return cache.tapes(self.description, self.system, self.values, order)

    @property
    def program(self) -> Program:
        """The model for compiled loops, set for the forward solution."""
        if self._program is None:
            slot = {name: i for i, name in enumerate(self.values)}
            names = [
                stderr_name(a) if a == b else pair_name(a, b)
                for a in self.shocks
                for b in self.shocks
            ]
            n, m, tapes = len(self.system.variables), len(self.shocks), self.tapes(1)
            self._program = Program(
                tapes["steady"],
                tapes["residual"],
                tapes["static"],
                tapes["dynamic"],
                states=np.array(self.system.with_shift(-1), dtype=np.int64),
                forward=np.array(self.system.with_shift(1), dtype=np.int64),
                shock_slots=np.array([slot.get(k, -1) for k in names], np.int64).reshape(m, m),
                guess=np.zeros((n, n)),
                criterion=self.description.criterion,
                tolerance=1e-8,
                closed_form=bool(self.description.steady_state),
                unique=False,
            )
        return self._program

    def unique_program(self, changes: Values | None = None) -> Program:
        """The model for compiled loops, set to refuse indeterminacy and warm-started here."""
        return self.program._replace(guess=self.solve(changes).transition, unique=True)

    def steady_point(self, changes: Values | None = None) -> Floats:
        """The point at the steady state."""
        program, n = self.program, len(self.system.variables)
        start = self.point(changes)
        if not program.closed_form:
            start = tape.run(program.steady, start, len(start))  # fills the auxiliary variables
        found, point = steady_state(program, start)
        if not found and not program.closed_form:
            found, point = steady_state(program, self._search_steady(start))
        if found:
            return point
        errors = np.nan_to_num(np.abs(tape.run(program.residual, point, n)), nan=np.inf)
        size = f"is off by {errors.max():.3g}" if errors.max() < 1e300 else "is not a real number"
        cure = (
            "at the values of steady_state_model. Correct that block."
            if program.closed_form
            else "at the best point found. Give better guesses in an initval block, or a"
            " steady_state_model block."
        )
        place = self.system.places[int(errors.argmax())]
        raise place.error(f"no steady state: this equation {size} {cure}")

    def _search_steady(self, start: Floats) -> Floats:
        """A better guess where Newton's method fails, from a trust-region search."""
        from scipy.optimize import least_squares  # slow to import, and seldom needed

        program, n = self.program, len(self.system.variables)

        def at(levels: Floats) -> Floats:
            return np.concatenate([start[:-n], levels])

        try:
            with np.errstate(all="ignore"):
                fit = least_squares(
                    lambda levels: tape.run(program.residual, at(levels), n),
                    start[-n:],
                    lambda levels: tape.run(program.static, at(levels), n * n).reshape(n, n),
                    x_scale="jac",
                    ftol=1e-15,
                    xtol=1e-15,
                    gtol=1e-15,
                    max_nfev=2000,
                )
        except (ValueError, np.linalg.LinAlgError):  # not a number at the first guess
            return start
        return at(fit.x)

    def matrices(self, point: Floats) -> list[Floats]:
        """``A``, ``B``, ``C`` and ``D`` of ``A E x(+1) + B x + C x(-1) + D e = 0``."""
        system, n = jacobian(self.program, point), len(self.system.variables)
        if not np.isfinite(system).all():
            place = self.system.places[int(np.isfinite(system).all(axis=1).argmin())]
            raise place.error(
                "this equation has no finite derivative at the steady state."
                " Look for a division by zero, or a root or logarithm of zero."
            )
        return np.hsplit(system, [n, 2 * n, 3 * n])

    def roots(self, changes: Values | None = None) -> solvers.Roots:
        """Whether the model is determinate, indeterminate or explosive, with its roots."""
        a, b, c, _ = self.matrices(self.steady_point(changes))
        return solvers.qz(a, b, c, self.program.states, self.program.criterion)

    def solve(self, changes: Values | None = None, solver: str = "qz") -> Solution:
        """The first-order solution, by "qz" (which must be unique) or "forward"."""
        if solver not in ("qz", "forward"):
            raise ModelError(f"The solver must be 'qz' or 'forward', not '{solver}'.")
        point = self.steady_point(changes)
        a, b, c, d = self.matrices(point)
        roots = solvers.qz(a, b, c, self.program.states, self.program.criterion)
        transition = roots.transition if solver == "qz" else self._forward(a, b, c, d)
        if transition is None:
            raise ModelError(f"{self.file}: {_explain(roots)}")
        factor = shock_factor(self.program, point)
        if np.isnan(factor).any():
            raise ModelError(
                f"{self.file}: the shocks' correlations are not positive definite."
                " Make them smaller in the shocks block."
            )
        impact = -np.linalg.solve(a @ transition + b, d) @ factor
        levels = point[len(self.values) :]
        return Solution(self.variables, self.shocks, levels, transition, impact, roots)

    def _forward(self, a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
        solved, transition, _ = first_order(self.program, np.hstack([a, b, c, d]))
        if solved:
            return transition
        limit = solvers.forward(a, b, c)
        radius = 0 if limit is None else np.abs(np.linalg.eigvals(limit)).max()
        if radius < self.program.criterion:
            raise ModelError(f"{self.file}: the forward recursion does not converge. Try QZ.")
        raise ModelError(
            f"{self.file}: the forward solution is explosive, with a root of {radius:.4f}. "
            + _CURES["explosive"]
        )


def _explain(roots: solvers.Roots) -> str:
    if roots.verdict == "singular":
        return (
            "the equations do not determine every variable."
            " Look for an equation that repeats or follows from others."
        )
    near = sorted(np.abs(roots.roots), key=lambda modulus: abs(modulus - 1))[:8]
    moduli = ", ".join(f"{modulus:.4g}" for modulus in sorted(near))
    rank = " The rank condition fails." * (roots.stable == roots.needed)
    return (
        f"the model is {roots.verdict}: it has {roots.stable} stable roots for {roots.needed}"
        f" predetermined variables (moduli nearest 1: {moduli})."
        f"{rank} {_CURES[roots.verdict]}"
    )


def load_model(path: str | Path, purpose: str = "stoch_simul") -> Model:
    """Read a Dynare ``.mod`` file. ``Model.notes`` lists what was ignored.

    Values are those in force at the file's first ``stoch_simul`` or, with
    ``purpose="estimation"``, at its first ``estimation`` command.
    """
    return Model(read_model(Path(path), purpose))
