"""Find estimates by name, and word them."""

import math
from collections.abc import Iterable
from functools import cached_property

import pandas as pd

from nkbr.report.text import interval, number
from nkbr.results import ESTIMATE_COLUMNS, Bundle, select


class Estimates:
    """The estimates of one spec on one sample. It is false if that was not run."""

    def __init__(self, results: Bundle, spec: str, sample: str) -> None:
        self.results, self.spec, self.sample = results, spec, sample

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The estimates, by quantity."""
        every = self.results.get("estimates", pd.DataFrame(columns=ESTIMATE_COLUMNS))
        own = (every["spec"] == self.spec) & (every["sample"] == self.sample)
        return every[own].set_index("quantity")

    @cached_property
    def dates(self) -> str:
        """The sample's first and last period, or else its name."""
        spans = self.results.get("samples", pd.DataFrame(columns=["spec", "sample"]))
        span = select(spans, spec=self.spec, sample=self.sample)
        return f"{span['first'].iloc[0]} to {span['last'].iloc[0]}" if len(span) else self.sample

    def __bool__(self) -> bool:
        return len(self.rows) > 0

    def __contains__(self, quantity: str) -> bool:
        return quantity in self.rows.index

    def __getitem__(self, quantity: str) -> float:
        return self.get(quantity, "value")

    def get(self, quantity: str, column: str) -> float:
        """The ``value``, ``std_error``, ``lower`` or ``upper`` of a quantity; NaN if absent."""
        return float(self.rows.at[quantity, column]) if quantity in self else math.nan

    def flag(self, quantity: str) -> str:
        """What a reader must know about the number."""
        return str(self.rows["flag"].fillna("").get(quantity, ""))

    def frame(self, name: str) -> pd.DataFrame:
        """This spec's and sample's rows of another frame."""
        return select(self.results[name], spec=self.spec, sample=self.sample)

    def starred(self, quantity: str) -> str:
        """The value, with a star if it is on a bound."""
        return number(self[quantity]) + "*" * ("bound" in self.flag(quantity))

    def interval(self, quantity: str) -> str:
        """The interval in words."""
        return interval(self.get(quantity, "lower"), self.get(quantity, "upper"))

    def covers(self, quantity: str, value: float) -> bool:
        """Whether the interval holds a value."""
        return self.get(quantity, "lower") <= value <= self.get(quantity, "upper")

    def describe(self, quantity: str) -> str:
        """Such as "0.588 (95% profile interval 0.52 to 0.71)"."""
        method = self.rows.at[quantity, "interval"]
        if not method:
            return f"{number(self[quantity])} ({self.flag(quantity) or 'no interval'})"
        return f"{number(self[quantity])} ({method} interval {self.interval(quantity)})"


def each(results: Bundle, specs: Iterable[str] | None = None) -> list[Estimates]:
    """Every spec and sample that has estimates, or those of some specs, in the results' order."""
    if "estimates" not in results:
        return []
    pairs = results["estimates"][["spec", "sample"]].drop_duplicates().itertuples(index=False)
    return [Estimates(results, *pair) for pair in pairs if specs is None or pair.spec in specs]


def printed(results: Bundle, spec: str, sample: str) -> Estimates:
    """The paper's own numbers for a spec and sample."""
    return Estimates({"estimates": results["published"]}, spec, sample)


def meanings(results: Bundle) -> dict[str, str]:
    """What each name in the model file stands for."""
    return dict(results["glossary"][["name", "meaning"]].to_numpy())
