"""Missing periods: finding them, naming them, and the one rule that fills them."""

import numpy as np
import pandas as pd

from nkbr.errors import MissingDataError


def absent(series: pd.Series, first: pd.Period, last: pd.Period) -> pd.PeriodIndex:
    """The periods that a series lacks, from the start of ``first`` to the end of ``last``."""
    frequency = series.index.freq
    wanted = pd.period_range(first.asfreq(frequency, "start"), last.asfreq(frequency, "end"))
    return wanted.difference(series.dropna().index)


def describe(periods: pd.PeriodIndex) -> str:
    """Runs of periods in words, such as "1999-07 to 2002-12, 2025-10"."""
    breaks = np.flatnonzero(np.diff(periods.asi8) > 1)
    runs = zip(periods[np.r_[0, breaks + 1]], periods[np.r_[breaks, -1]], strict=True)
    words = [str(first) if first == last else f"{first} to {last}" for first, last in runs]
    return ", ".join(words[:4]) + (" and more" if len(words) > 4 else "")


def require_whole(series: pd.Series) -> pd.Series:
    """The series, if it has a finite value in every period from its first to its last."""
    if series.empty:
        raise MissingDataError(f"{series.name} has no values. Supply it with `nkbr data import`.")
    missing = absent(series.where(np.isfinite(series)), series.index[0], series.index[-1])
    if len(missing):
        raise MissingDataError(
            f"{series.name} has no usable value for {describe(missing)}."
            " Supply the whole series with `nkbr data import`."
        )
    return series


def fill_short_gaps(level: pd.Series, longest: int) -> tuple[pd.Series, pd.PeriodIndex]:
    """Interpolate the log of a level across gaps of up to ``longest`` periods; also list them."""
    whole = level.reindex(pd.period_range(level.index[0], level.index[-1], name=level.index.name))
    length = whole.isna().groupby(whole.notna().cumsum()).transform("sum")
    filled = whole.isna() & (length <= longest)
    result = whole.mask(filled, np.exp(np.log(whole).interpolate()))
    return result.dropna(), whole.index[filled]
