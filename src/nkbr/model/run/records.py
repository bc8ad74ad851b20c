"""Dynare's structures ``M_``, ``oo_`` and ``options_``, as a file's MATLAB code sees them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nkbr.model.language.description import Option, pair_name, stderr_name
from nkbr.model.language.options import FIELDS
from nkbr.model.matlab.evaluation import Record
from nkbr.model.matlab.values import Unknown, cells, numbers, plain
from nkbr.model.run.state import State, Value

_KINDS = {"param": "parameter", "endo": "variable", "exo": "shock"}


def _array(rows: list[list[Value]]) -> Any:
    unknown = (one for row in rows for one in row if isinstance(one, Unknown))
    return next(unknown, None) or plain(np.array(rows, dtype=float))


@dataclass
class _Structure(Record):
    """``change`` sets one value. ``settle`` brings the steady state up to date."""

    title: str
    state: State
    change: Callable[[str, Value], None]
    settle: Callable[[], None]

    def get(self, field: str) -> Any:
        reason = f"nkbr does not compute {self.title}.{field}. Write its value in the file."
        return Unknown(self.state.place, reason)

    def set(self, field: str, value: Any) -> None:
        raise self.state.place.error(
            f"setting {self.title}.{field} is not supported, and may change the answer. Remove it."
        )

    def update(self, field: str, names: list[str], value: Any) -> None:
        """Set each entry of a vector that differs from what it was."""
        old = self.get(field)
        for one in (value, old):
            if isinstance(one, Unknown):
                raise one.place.error(one.reason)
        if not isinstance(value, float | np.ndarray) or np.size(value) != len(names):
            raise self.state.place.error(f"{self.title}.{field} must hold {len(names)} numbers.")
        for name, was, new in zip(names, numbers(old).flat, numbers(value).flat, strict=True):
            if was != new and not (math.isnan(was) and math.isnan(new)):
                self.change(name, float(new))


class ModelRecord(_Structure):
    """``M_``. Its variables are the declared ones, without the auxiliary."""

    def covariance(self, first: str, second: str) -> Value:
        """An entry of ``M_.Sigma_e``."""
        if first != second:
            return self.state.covariances.get(pair_name(first, second), 0.0)
        size = self.state.sizes.get(stderr_name(first), 0.0)
        return size if isinstance(size, Unknown) else size * size

    def get(self, field: str) -> Any:
        model, (stem, _, part) = self.state.model, field.removeprefix("orig_").partition("_")
        if field == "params":
            return _array(
                [[self.state.parameters.get(p, math.nan)] for p in model.names("parameter")]
            )
        if field == "Sigma_e":
            shocks = model.names("shock")
            return _array([[self.covariance(a, b) for b in shocks] for a in shocks])
        if stem in _KINDS and part in ("names", "nbr"):
            names = model.names(_KINDS[stem])
            return cells([[name] for name in names]) if part == "names" else float(len(names))
        return Path(model.file).stem if field in ("fname", "dname") else super().get(field)

    def set(self, field: str, value: Any) -> None:
        if field == "params":
            self.update(field, self.state.model.names("parameter"), value)
        elif field == "Sigma_e":
            shocks, change = self.state.model.names("shock"), self.change
            # Dynare's Cholesky factor reads the upper triangle.
            names = [
                stderr_name(a) if i == j else pair_name(a, b, "cov") if i < j else ""
                for i, a in enumerate(shocks)
                for j, b in enumerate(shocks)
            ]

            def entry(name: str, new: Any) -> None:
                if name.endswith(".stderr"):
                    new = math.sqrt(new) if new >= 0 else math.nan
                if name:
                    change(name, new)

            ModelRecord(self.title, self.state, entry, self.settle).update(field, names, value)
        else:
            super().set(field, value)


class ResultsRecord(_Structure):
    """``oo_``."""

    def names(self, field: str) -> list[str]:
        """The names behind a field; none if it is not a steady state."""
        kind = {"steady_state": "variable", "exo_steady_state": "shock"}.get(field)
        return self.state.model.names(kind) if kind else []

    def get(self, field: str) -> Any:
        if not (names := self.names(field)):
            return super().get(field)
        self.settle()
        return _array([[self.state[name]] for name in names])

    def set(self, field: str, value: Any) -> None:
        if not (names := self.names(field)):
            super().set(field, value)
        self.update(field, names, value)


@dataclass
class OptionsRecord(Record):
    """``options_``, or a part of it that ``path`` names."""

    state: State
    change: Callable[[dict[str, Option]], None]
    path: str = ""

    def name(self, field: str) -> str:
        """The option that a field stands for."""
        whole = self.path + field.lower()
        return FIELDS.get(whole, whole.partition(".")[0])

    def get(self, field: str) -> Any:
        if not self.path and self.name(field) in self.state.options:
            value = self.state.option(self.name(field))
            if isinstance(value, int | float | str):
                return plain(value)
        reason = f"nkbr does not know options_.{self.path}{field}. Set it above this line."
        return Unknown(self.state.place, reason)

    def inner(self, field: str) -> Any:
        return OptionsRecord(self.state, self.change, f"{self.path}{field.lower()}.")

    def set(self, field: str, value: Any) -> None:
        if isinstance(value, np.ndarray):
            value = value.ravel().tolist()
        elif isinstance(value, float) and value.is_integer():
            value = int(value)
        text = str(int(value) if isinstance(value, bool) else value)
        self.change({self.name(field): Option(value, text, self.state.place)})
