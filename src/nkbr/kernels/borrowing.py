"""Spare a kernel from counting references to its arguments, which its caller keeps alive.

numba counts one for each array of a named tuple whenever a field is read. That is much of the
code to compile, and of a small model's time.
"""

from collections import defaultdict
from functools import cached_property
from typing import Any

from numba.core import ir, types
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering


class _Lower(Lower):
    _counting = True

    def _source(self, value: Any) -> str | None:
        """The variable of which ``value`` is a copy or a field."""
        if isinstance(value, ir.Expr) and value.op == "getattr":
            whole = self.typeof(value.value.name)
            if (
                isinstance(whole, types.NamedTuple | types.NamedUniTuple)
                and value.attr in whole.fields
            ):
                return str(value.value.name)
        return value.name if isinstance(value, ir.Var) else None

    @cached_property
    def _borrowed(self) -> set[str]:
        """The variables that never hold anything but an argument, or a field of one."""
        values = defaultdict(list)
        for block in self.blocks.values():
            for step in block.find_insts(ir.Assign):
                values[step.target.name].append(step.value)
        found: set[str] = set()
        while more := {
            name
            for name in values.keys() - found
            if all(isinstance(x, ir.Arg) or self._source(x) in found for x in values[name])
        }:
            found |= more
        return found

    def lower_inst(self, inst: Any) -> None:
        name = inst.target.name if isinstance(inst, ir.Assign) else None
        self._counting = (inst.value if isinstance(inst, ir.Del) else name) not in self._borrowed
        super().lower_inst(inst)

    def lower_expr(self, resty: Any, expr: Any) -> Any:
        if self._counting:
            return super().lower_expr(resty, expr)
        whole = self.typeof(expr.value.name)
        at = whole.fields.index(expr.attr)
        field = self.builder.extract_value(self.loadvar(expr.value.name), at)
        return self.context.cast(self.builder, field, whole[at], resty)

    def incref(self, typ: Any, val: Any) -> None:
        if self._counting:
            super().incref(typ, val)

    def decref(self, typ: Any, val: Any) -> None:
        if self._counting:
            super().decref(typ, val)


@register_pass(mutates_CFG=True, analysis_only=False)
class Borrowing(NativeLowering):
    """Takes the place of numba's own lowering."""

    _name = "nkbr_borrowing"

    @property
    def lowering_class(self) -> type[Lower]:
        return _Lower
