"""A model, ready to be solved at any parameter values."""

import math
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from nkbr.arrays import Floats, Ints
from nkbr.errors import ModelError
from nkbr.model.derive.formulas import Formulas
from nkbr.model.language.blocks import unknown
from nkbr.model.language.description import Description, stderr_name
from nkbr.model.run.script import Outcome, follow, read_model
from nkbr.model.solve import solvers, steady
from nkbr.model.solve.rule import Rule

if TYPE_CHECKING:  # these bring numba and pandas, so they are imported on first use
    from nkbr.model.solve.compiled import Program
    from nkbr.model.solve.solution import Solution

Values = Mapping[str, float]

_SINGULAR = (
    "the equations do not determine every variable."
    " Look for an equation that repeats or follows from others."
)
_CURES = {
    "indeterminate": "Check the timing of the variables and the policy rule (the Taylor"
    " principle), or ask for the bubble-free solution with the forward solver.",
    "explosive": "Check the timing and signs in the equations, and each shock's persistence.",
}


class Model:
    """The equations of a ``.mod`` file, with their derivatives.

    ``values`` names the parameters, then each ``SHOCK.stderr``, and then the other dotted values
    that `Description` lists. A *point* is an array of them, followed by the steady state of
    ``system.variables``: the declared ``variables`` and then the auxiliary ones.
    """

    def __init__(self, description: Description) -> None:
        self.description, self.file, self.notes = description, description.file, description.notes
        self.variables, self.shocks = description.names("variable"), description.names("shock")
        dotted = [k for k in [*follow(description, {}).values, *description.estimated] if "." in k]
        sizes = [stderr_name(shock) for shock in self.shocks]
        self.values = list(dict.fromkeys(description.names("parameter") + sizes + dotted))
        self._levels = self.formulas = Formulas(description, self.values)
        if description.option("loglinear"):
            self.formulas = Formulas(description, self.values, logs=True)
        self.system = self.formulas.system
        self._states = np.array(self.system.with_shift(-1), dtype=np.int64)

    def _follow(self, changes: Values | None) -> Outcome:
        known, description = set(self.values), self.description
        for name, value in (changes or {}).items():
            if name not in known:
                raise ModelError(f"{self.file}: " + unknown(name, self.values, "a parameter"))
            if not math.isfinite(value):
                raise ModelError(f"{self.file}: give '{name}' a finite value, not {value}.")
        outcome = follow(description, changes or {})
        options = outcome.state.options
        if any("." in name and name not in known for name in outcome.values) or any(
            (options[name].value if name in options else None) != description.option(name)
            for name in ("loglinear", "relative_irf", "qz_criterium")
        ):
            raise ModelError(
                f"{self.file}: with these values the file takes a branch that has other shocks or"
                " options. Change the values in the file instead."
            )
        return outcome

    def _in_logs(self, point: Floats) -> Floats:
        """A point in levels, in the variables of `system`."""
        if not self.formulas.logs:
            return point
        values, levels = np.split(
            point[: len(self.values) + len(self.variables)], [len(self.values)]
        )
        auxiliary = np.zeros(self.formulas.n - len(levels))
        return np.concatenate([values, np.log(np.where(levels > 0, levels, 1)), auxiliary])

    def point(self, changes: Values | None = None) -> Floats:
        """The file's values with some changed, and its first guess of the steady state."""
        return self._in_logs(steady.first_point(self._levels, self._follow(changes).values))

    def tapes(self, order: int) -> dict[str, Floats]:
        """The derivatives of the first or second order; see `nkbr.model.derive.formulas`."""
        if order == 2:
            return {"hessian": self.formulas.hessian[0].array, "entries": self.formulas.hessian[1]}
        names = ("steady", "residual", "static", "dynamic")
        return {name: getattr(self.formulas, name).array for name in names}

    @cached_property
    def _shock_slots(self) -> Ints:
        slot, m = {name: i for i, name in enumerate(self.values)}, len(self.shocks)
        slots = np.full((m, m), -1, np.int64)
        np.fill_diagonal(slots, [slot[stderr_name(shock)] for shock in self.shocks])
        for name, index in slot.items():
            if ".corr." in name and (pair := name.split(".corr."))[0] in self.shocks:
                i, j = map(self.shocks.index, pair)
                slots[i, j] = slots[j, i] = index
        return slots

    @cached_property
    def program(self) -> "Program":
        """The model for compiled loops, set for the forward solution."""
        from nkbr.model.solve.compiled import Program

        description, n = self.description, self.formulas.n
        closed_form = bool(description.steady_state)
        return Program(
            **self.tapes(1),
            states=self._states,
            forward=np.array(self.system.with_shift(1), dtype=np.int64),
            shock_slots=self._shock_slots,
            guess=np.zeros((n, n)),
            criterion=description.criterion,
            tolerance=float(steady.tolerance(description.options)) if closed_form else 1e-8,
            closed_form=closed_form,
            unique=False,
        )

    def unique_program(self, changes: Values | None = None) -> "Program":
        """The model for compiled loops, set to refuse indeterminacy and warm-started here."""
        return self.program._replace(guess=self.rule(changes).transition, unique=True)

    def _steady_levels(self, outcome: Outcome) -> Floats:
        notes: list[str] = []
        start = steady.first_point(self._levels, outcome.values)
        point = steady.steady_point(self._levels, start, outcome.state.options, notes)
        kinds = {note[:20] for note in self.notes}  # one of each, however often it is solved
        self.notes += [note for note in notes if note[:20] not in kinds]
        return point

    def _expansion_point(self, point: Floats) -> Floats:
        if not self.formulas.logs:
            return point
        for name, level in zip(self.variables, point[len(self.values) :], strict=False):
            if not level > 0:
                raise self.description.options["loglinear"].place.error(
                    f"loglinear needs a positive steady state, but that of '{name}' is {level:g}."
                    " Remove the option, and write exp() around the variables meant as logs."
                )
        return self.formulas.completed(self._in_logs(point))

    def steady_point(self, changes: Values | None = None) -> Floats:
        """The point at the steady state."""
        return self._expansion_point(self._steady_levels(self._follow(changes)))

    def matrices(self, point: Floats) -> list[Floats]:
        """``A``, ``B``, ``C`` and ``D`` of ``A E x(+1) + B x + C x(-1) + D e = 0``."""
        n = self.formulas.n
        system = self.formulas.dynamic(point).reshape(n, -1)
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
        return solvers.qz(a, b, c, self._states, self.description.criterion)

    def _factor(self, point: Floats) -> Floats:
        """The lower Cholesky factor of the shocks' covariance, which may be singular."""
        slots = self._shock_slots
        rest, sizes = np.where(slots >= 0, point[slots], 0.0), point[np.diag(slots)]
        np.fill_diagonal(rest, 1)
        factor = np.eye(len(slots))
        with np.errstate(all="ignore"):
            for j in np.flatnonzero((rest != 0).sum(axis=0) > 1):
                factor[j:, j] = rest[j:, j] / math.sqrt(rest[j, j]) if rest[j, j] > 1e-14 else 0
                rest[j:, j:] -= np.outer(factor[j:, j], factor[j:, j])
                if not np.abs(rest[j:, j]).max() < 1e-7:
                    raise ModelError(
                        f"{self.file}: the shocks' correlations are not positive definite."
                        " Make them smaller in the shocks block."
                    )
        if not np.isfinite(sizes).all():
            raise ModelError(
                f"{self.file}: a shock's size is not finite. Correct the shocks block."
            )
        return sizes[:, None] * factor

    def _rule_at(self, point: Floats, solver: str) -> Rule:
        a, b, c, d = self.matrices(point)
        roots = solvers.classify(a, b, c, self._states, self.description.criterion)
        transition = roots.transition if solver == "qz" else self._forward(a, b, c, d)
        if transition is None:
            raise ModelError(f"{self.file}: {_explain(roots)}")
        factor, units = self._factor(point), np.ones(len(self.shocks))
        if self.description.option("relative_irf"):
            units = 100 / np.where(np.diag(factor) > 0, np.diag(factor), np.inf)
        try:
            impact = -np.linalg.solve(a @ transition + b, d) @ factor
        except np.linalg.LinAlgError:
            raise ModelError(f"{self.file}: {_SINGULAR}") from None
        levels = point[len(self.values) :]
        return Rule(self.variables, self.shocks, levels, transition, impact, roots, units)

    def rule(self, changes: Values | None = None, solver: str = "qz") -> Rule:
        """As `solve`, without the tables."""
        if solver not in ("qz", "forward"):
            raise ModelError(f"The solver must be 'qz' or 'forward', not '{solver}'.")
        outcome = self._follow(changes)
        point = self._steady_levels(outcome)
        rule = self._rule_at(self._expansion_point(point), solver)
        if found := steady.rival(self._levels, point, outcome.state.guesses):
            ours = rule.response_array(20)
            gap = self._rule_at(self._expansion_point(found[0]), solver).response_array(20) - ours
            if (np.abs(gap).max(axis=(0, 1)) > 1e-4 * np.abs(ours).max(axis=(0, 1)) + 1e-14).any():
                raise self.description.declared[found[1]].place.error(
                    f"a unit root leaves the steady state of '{found[1]}' open, the responses"
                    " depend on it, and the guesses are not a steady state. Give an exact one in"
                    " initval or steady_state_model."
                )
        return rule

    def solve(self, changes: Values | None = None, solver: str = "qz") -> "Solution":
        """The first-order solution, by "qz" (which must be unique) or "forward"."""
        from nkbr.model.solve.solution import Solution

        return Solution(**vars(self.rule(changes, solver)))

    def _forward(self, a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
        from nkbr.model.solve.compiled import first_order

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
        return _SINGULAR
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
