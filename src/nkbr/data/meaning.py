"""Compare an imported series with the same series elsewhere, to catch a wrong unit or series."""

import pandas as pd

from nkbr.config.series import Series
from nkbr.data.vintage import label
from nkbr.errors import DataError

NEAR = 12  # periods that stand for a series where two do not overlap
REBASED = 1.05  # a larger ratio between two releases of an index is a new base year
OTHER_UNIT = 4  # the smallest ratio between units, that of a year to a quarter


def _by_date(table: pd.DataFrame) -> pd.Series:
    return table.set_index("date")["value"]


def _size(values: pd.Series) -> float:
    return float(values.abs().median())


def _apart(first: float, second: float, ratio: float) -> bool:
    return max(first, second) > ratio * min(first, second)


def _facing(new: pd.Series, old: pd.Series) -> tuple[pd.Series, pd.Series, bool]:
    """The periods that both have, or else each one's nearest to the other."""
    common = new.index.intersection(old.index)
    if len(common):
        return new[common], old[common], True
    if new.index[0] > old.index[0]:
        return new.iloc[:NEAR], old[: new.index[0]].iloc[-NEAR:], False
    return new.iloc[-NEAR:], old.iloc[:NEAR], False


def _short_median(new: pd.Series, entry: Series) -> list[str]:
    """What the catalogue's median says of a series too short to be refused for it."""
    recent = new[new.index >= "1996"]
    if not entry.median or len(recent) < 3 or entry.median[0] <= _size(recent) <= entry.median[1]:
        return []
    return [f"its typical value, {_size(recent):.3g}, is unusual in '{entry.unit}': check the unit"]


def doubts(table: pd.DataFrame, entry: Series, other: pd.DataFrame | None, whose: str) -> list[str]:
    """Clauses on how a series fails to look like ``other``, the one in vintage ``whose``."""
    if entry.frequency == "panel":
        return []
    if other is None:
        return _short_median(_by_date(table), entry)
    new, old, overlap = _facing(_by_date(table), _by_date(other))
    span = " to ".join(label(day, entry.frequency) for day in new.index[[0, -1]])
    if not overlap and abs(new.index.mean() - old.index.mean()).days > 3 * 365:
        return _short_median(_by_date(table), entry)
    # An index may have another base year, and monthly inflation is often near zero.
    ratio = 1.25 if overlap else 10 if entry.unit == "% a month" else OTHER_UNIT
    if entry.unit != "index" and _apart(_size(new), _size(old), ratio):
        return [
            f"its typical value in {span} is {_size(new):.4g}, but {whose} has {_size(old):.4g} "
            f"{'then' if overlap else 'nearby'}: check that it is {entry.description}, "
            f"in '{entry.unit}'"
        ]
    ours, theirs = new.diff().dropna(), old.diff().dropna()
    if overlap and len(new) >= NEAR and theirs.std() > 0:
        together = ours.corr(theirs) if ours.std() > 1e-12 else 0.0
        if together < 0.8:
            return [
                f"its changes in {span} have a correlation of {together:.2f} with those in "
                f"{whose}: check its dates, and that it is {entry.description}"
            ]
    return []


def check_joinable(table: pd.DataFrame, entry: Series, other: pd.DataFrame, whose: str) -> None:
    """Raise if appending would join two units or two base years."""
    if entry.frequency == "panel":
        return
    new, old, overlap = _facing(_by_date(table), _by_date(other))
    if entry.unit == "index":
        if not overlap:
            later = new.index[0] > old.index[0]
            new, old = (new.iloc[:1], old.iloc[-1:]) if later else (new.iloc[-1:], old.iloc[:1])
        wrong = _apart(_size(new), _size(old), REBASED if overlap and len(new) > 2 else 1.5)
    else:
        rate = entry.unit == "% a month"
        wrong = overlap and len(new) > 2 * rate and _apart(_size(new), _size(old), OTHER_UNIT)
    if wrong:
        raise DataError(
            f"it is about {_size(new):.4g} where {whose} has {_size(old):.4g}, so appending would "
            "join two units or base years; convert it, or import the whole series without --append"
        )
