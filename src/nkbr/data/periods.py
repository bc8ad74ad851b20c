"""From a provider's rows to finished periods."""

from datetime import date

import pandas as pd

from nkbr.config.series import Series, Source
from nkbr.data.checks import LONGEST_CLOSURE, collapse, spacing
from nkbr.data.vintage import PERIODS, label
from nkbr.errors import DataError


def _average(table: pd.DataFrame, frequency: str) -> tuple[pd.DataFrame, list[str]]:
    """Means over the days of each period, except a first or last one that is partly covered."""
    days = collapse(table.dropna(subset="value"), ["date"], "value", "daily")
    if days.empty:
        return days, []
    means = days.groupby(days["date"].dt.to_period(PERIODS[frequency]))["value"].mean().round(10)
    first, last = means.index[0], means.index[-1]
    partial = set()
    if (days["date"].iloc[0] - first.start_time).days >= LONGEST_CLOSURE:
        partial.add(first)
    if days["date"].iloc[-1] < pd.offsets.BDay().rollback(last.end_time.normalize()):
        partial.add(last)
    means = means.drop(list(partial))
    counts = days["date"].dt.to_period(PERIODS[frequency]).value_counts()
    thin = [str(period) for period in means.index if counts[period] < counts.median() / 2]
    notes = ["mean of daily values"]
    notes += [f"{period} left out as incomplete" for period in sorted(partial)]
    notes += [f"under half the usual days in {', '.join(thin)}"] if thin else []
    return pd.DataFrame({"date": means.index.start_time, "value": means.array}), notes


def finished(
    table: pd.DataFrame, entry: Series, source: Source | None, day: date
) -> tuple[pd.DataFrame, list[str]]:
    """The rows that were final on ``day``, at the series' frequency, and notes on what was done.

    The running month or quarter is dropped, and so are future dates. The running year stays,
    since a target is set in advance.
    """
    notes: list[str] = []
    if source and source.start:
        table = table[table["date"] >= pd.Timestamp(source.start)]
    found, by_day = spacing(table["date"]), bool(source and source.daily)
    if entry.frequency in PERIODS and (by_day or found in ("daily", "weekly")):
        if found not in ("daily", "weekly", None):
            raise DataError(f"the dates are {found}, but {source} must be daily")
        if not (by_day or (source is None and entry.is_mean)):
            raise DataError(
                f"the dates are {found}, but the series must be {entry.frequency}; if it is the "
                "mean of its days, give it 'mean_of_days: true' in config/series.yaml"
            )
        table, notes = _average(table, entry.frequency)
    late = table["date"] > pd.Timestamp(day)
    if entry.frequency in ("monthly", "quarterly"):
        late = table["date"] >= pd.Period(day, PERIODS[entry.frequency]).start_time
    dropped = table[late].dropna()
    if len(dropped):
        first = label(dropped["date"].min(), entry.frequency)
        notes.append(f"values from {first} on left out as unfinished on {day}")
    return table[~late], notes
