"""What every series passes before it is stored: duplicates, frequency, range, unit and gaps."""

import numpy as np
import pandas as pd

from nkbr.config.series import Series
from nkbr.data.vintage import PANELS, PERIODS, label
from nkbr.errors import DataError

LONGEST_CLOSURE = 7  # days between two observations of a daily series, as over Carnival


def shape(name: str, frequency: str) -> tuple[list[str], str]:
    """The columns that identify a row, and the one that holds its value."""
    return PANELS[name] if frequency == "panel" else (["date"], "value")


def spacing(dates: pd.Series) -> str | None:
    """The frequency that dates look like, or None if there is only one."""
    steps = np.diff(np.unique(dates.to_numpy().astype("datetime64[D]"))).astype(int)
    if not len(steps):
        return None
    usual = np.quantile(steps, 0.25, method="lower")
    limits = {"daily": 5, "weekly": 20, "monthly": 45, "quarterly": 135}
    return next((word for word, days in limits.items() if usual <= days), "annual")


def collapse(table: pd.DataFrame, keys: list[str], value: str, frequency: str) -> pd.DataFrame:
    """Sort, merge identical rows and reject conflicting ones."""
    table = table.drop_duplicates([*keys, value]).sort_values(keys, ignore_index=True)
    clash = table[table.duplicated(keys, keep=False)]
    if len(clash):
        first, second = clash[value].iloc[:2]
        when = label(clash["date"].iloc[0], frequency)
        raise DataError(f"{when} appears twice, as {first:.10g} and {second:.10g}; keep one")
    return table


def _check_values(table: pd.DataFrame, value: str, entry: Series) -> None:
    low, high = entry.range or (-np.inf, np.inf)
    outside = table[~(table[value].between(low, high) & np.isfinite(table[value]))]
    cure = f"the unit must be '{entry.unit}'. If the data is right, widen"
    if len(outside):
        when, number = label(outside["date"].iloc[0], entry.frequency), outside[value].iloc[0]
        raise DataError(
            f"{when} is {number:.10g}, outside {low:.10g} to {high:.10g}: "
            f"{cure} 'range' in config/series.yaml"
        )
    # Earlier years had hyperinflation, and a short stretch can have any median.
    recent = table[table["date"] >= "1996"]
    if entry.median and recent["date"].nunique() >= 24:
        (low, high), median = entry.median, recent[value].median()
        if not low <= median <= high:
            raise DataError(
                f"the median since 1996 is {median:.4g}, outside {low:.10g} to {high:.10g}: "
                f"{cure} 'median' in config/series.yaml"
            )


def checked(name: str, table: pd.DataFrame, entry: Series) -> pd.DataFrame:
    """The table as it is stored: ascending, without blanks, each period dated by its first day.

    The message of a DataError is a clause, to follow the name of the file or source.
    """
    keys, value = shape(name, entry.frequency)
    if entry.frequency != "panel" and (found := spacing(table["date"])):
        weekly = found == "weekly" and entry.frequency == "daily"
        if found != entry.frequency and not weekly:
            raise DataError(f"the dates are {found}, but {name} must be {entry.frequency}")
    table = table.dropna(subset=value).astype({value: float})
    if table.empty:
        raise DataError("there is no observation")
    if entry.frequency in PERIODS:
        table["date"] = table["date"].dt.to_period(PERIODS[entry.frequency]).dt.start_time
    days = table.select_dtypes("datetime").columns
    table = table.astype(dict.fromkeys(days, "datetime64[us]"))
    table = collapse(table, keys, value, entry.frequency)
    _check_values(table, value, entry)
    return table


def gaps(dates: pd.Series, frequency: str) -> list[str]:
    """The stretches without data between the first date and the last. Panels are monthly."""
    unit = "M" if frequency == "panel" else PERIODS.get(frequency, "D")
    periods = pd.PeriodIndex(dates.dt.to_period(unit).unique()).sort_values()
    longest = LONGEST_CLOSURE if unit == "D" else 1
    found = []
    for before in np.flatnonzero(np.diff(periods.asi8) > longest):
        first, last = periods[before] + 1, periods[before + 1] - 1
        found.append(str(first) if first == last else f"{first} to {last}")
    return found
