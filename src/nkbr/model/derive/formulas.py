"""A model's residuals and derivatives as tapes.

Every tape reads one *point*: the model's values, followed by its steady state.
"""

from functools import cached_property

import numpy as np

from nkbr.arrays import Floats
from nkbr.model.derive.auxiliary import first_order_form
from nkbr.model.derive.derivatives import STEADY, Derivatives, Key, total
from nkbr.model.derive.primitives import primitives
from nkbr.model.derive.writer import Tape, Writer
from nkbr.model.language.description import Description, mean_name, stderr_name
from nkbr.model.language.expressions import Node, call, symbol, walk
from nkbr.model.language.source import Place


class Formulas:
    """Each tape is written on first use. With ``logs``, variables stand for their logarithms."""

    def __init__(self, model: Description, values: list[str], logs: bool = False) -> None:
        self.model, self.values, self.logs = model, values, logs
        self.shocks = model.names("shock")
        if (key := "logs" if logs else "levels") not in model.derived:
            system = first_order_form(model, logs)
            model.derived[key] = system, Derivatives(system.variables + self.shocks)
        self.system, self.derivatives = model.derived[key]
        self.inputs, self.n = values + self.system.variables, len(self.system.variables)
        rows = enumerate(zip(self.system.residuals, self.system.places, strict=True))
        static = [self.system.static.get(i, row) for i, row in rows]
        self.static_rows, self.static_places = zip(*static, strict=True)

    def _writer(self) -> Writer:
        outside = self.shocks + self.model.names("given")
        return Writer(self.inputs, {name: mean_name(name) for name in outside})

    @cached_property
    def _columns(self) -> dict[Key, int]:
        keys = [(name, shift) for shift in (1, 0, -1) for name in self.system.variables]
        return {key: i for i, key in enumerate(keys + [(name, 0) for name in self.shocks])}

    def _completed(self, closed_form: bool, auxiliary: bool) -> Tape:
        writer, declared = self._writer(), self.model.names("variable")
        if closed_form:
            for name in declared * self.logs:
                writer.assign(name, call("exp", symbol(name)))
            for step in self.model.steady_state:
                writer.assign(step.target, primitives(step.expression))
            for name in declared * self.logs:
                writer.assign(name, call("log", symbol(name)))
        for name, node in self.system.definitions.items() if auxiliary else ():
            writer.assign(name, node)
        for name in self.values:
            if ".cov." in name:
                first, second = (symbol(stderr_name(one)) for one in name.split(".cov."))
                scale = first * second + call("==", symbol(name), 0)
                writer.assign(name.replace(".cov.", ".corr."), symbol(name) / scale)
        return writer.finish(dict(enumerate(map(symbol, self.inputs))), len(self.inputs))

    @cached_property
    def completed(self) -> Tape:
        """The point after steady_state_model, with auxiliary variables and implied correlations."""
        return self._completed(bool(self.model.steady_state), auxiliary=True)

    @cached_property
    def steady(self) -> Tape:
        """As `completed`, for a point whose auxiliary variables need no first guess."""
        if self.model.steady_state:
            return self.completed
        implied = any(".cov." in name for name in self.values)
        return self._completed(False, auxiliary=False) if implied else Tape([], 0)

    @cached_property
    def residual(self) -> Tape:
        """The n residuals of the static model."""
        return self._writer().finish(dict(enumerate(self.static_rows)), self.n)

    @cached_property
    def dynamic_residual(self) -> Tape:
        """The same of the dynamic model, which differs only where the file has [static] rows."""
        return self._writer().finish(dict(enumerate(self.system.residuals)), self.n)

    @cached_property
    def static(self) -> Tape:
        """The Jacobian of `residual`, (n, n)."""
        columns = {name: j for j, name in enumerate(self.system.variables)}
        terms: dict[int, list[Node]] = {}
        for i, row in enumerate(self.static_rows):
            for (name, _), slope in self.derivatives.of(row).items():
                if name in columns:
                    terms.setdefault(i * self.n + columns[name], []).append(slope)
        outputs = {slot: total(parts) for slot, parts in terms.items()}
        return self._writer().finish(outputs, self.n**2)

    def _gradient(self, node: Node) -> dict[int, Node]:
        slopes = self.derivatives.of(node).items()
        return {self._columns[key]: slope for key, slope in slopes if key[1] is not STEADY}

    @cached_property
    def dynamic(self) -> Tape:
        """``[A B C D]``, (n, 3n + m): the derivatives by leads, current values, lags and shocks."""
        width, writer = len(self._columns), self._writer()
        outputs: dict[int, Node] = {}
        for i, row in enumerate(self.system.residuals):
            gradient = self._gradient(row)
            outputs |= {i * width + j: slope for j, slope in gradient.items()}
            if self.model.linear and not self.logs:
                bends = (
                    one for slope in gradient.values() for one in self._gradient(slope).values()
                )
                if any(writer.write(one) != writer.zero for one in bends):
                    place = self.system.places[i]
                    raise place.error("this equation is not linear. Remove '(linear)'.")
        return writer.finish(outputs, self.n * width)

    @cached_property
    def kinks(self) -> tuple[Tape, list[Place]]:
        """How far each ``max``, ``min``, ``abs``, ``sign`` or comparison is from its kink."""
        seen: dict[Node, bool] = {}
        gaps, places = [], []
        for row, place in zip(self.system.residuals, self.system.places, strict=True):
            for node in walk([row], seen, skip="steady_state"):
                seen[node] = True
                if node.op in ("max", "min", "sign", ">", "=="):
                    gap = node.args[0] - node.args[1] if node.args[1:] else node.args[0]
                    if self._gradient(gap):
                        gaps.append(gap)
                        places.append(place)
        return self._writer().finish(dict(enumerate(gaps)), len(gaps)), places

    @cached_property
    def hessian(self) -> tuple[Tape, Floats]:
        """The second derivatives that are not zero, and ``(equation, i, j)`` for each.

        ``i <= j`` number the columns of ``[A B C D]``.
        """
        found, writer = {}, self._writer()
        for equation, row in enumerate(self.system.residuals):
            for i, first in sorted(self._gradient(row).items()):
                for j, second in sorted(self._gradient(first).items()):
                    if i <= j and writer.write(second) != writer.zero:
                        found[equation, i, j] = second
        tape = writer.finish(dict(enumerate(found.values())), len(found))
        return tape, np.array(list(found), dtype=float).reshape(-1, 3)
