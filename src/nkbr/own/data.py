"""The observations for a user's own model, from a file, a DataFrame or a vintage's series."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nkbr.data.files.options import AUTOMATIC, Reading, Say
from nkbr.data.files.table import read_table
from nkbr.data.vintage import Vintage
from nkbr.errors import DataError
from nkbr.prepare.frequency import log_rate, to_quarters
from nkbr.prepare.trends import percent_gap

Transform = Callable[[pd.Series, int], pd.Series]  # of a series, given its periods a year
TRANSFORMS: dict[str, Transform] = {
    "level": lambda series, year: series,
    "log": lambda series, year: 100 * np.log(series),
    "growth": lambda series, year: 100 * np.log(series).diff(),
    "gap": lambda series, year: percent_gap(series.dropna(), "hp"),
    "annualised": lambda series, year: year * series,
}


def _from_vintage(
    folder: Path, sources: Mapping[str, tuple[str, str]], quarterly: bool
) -> pd.DataFrame:
    vintage, columns = Vintage.open(folder), {}
    found = {name: vintage.series(series) for name, (series, _) in sources.items()}
    for series in found.values():
        if not isinstance(series.index, pd.PeriodIndex) or series.index.freqstr[0] not in "MQ":
            raise DataError(
                f"{series.name} is neither monthly nor quarterly. Choose another series."
            )
        quarterly |= series.index.freqstr[0] == "Q"
    for name, series in found.items():
        compounds = sources[name][1] == "annualised"
        series = log_rate(series) if compounds else series
        columns[name] = to_quarters(series, "sum" if compounds else "mean") if quarterly else series
    first, last = (
        max(s.index[0] for s in columns.values()),
        min(s.index[-1] for s in columns.values()),
    )
    return pd.DataFrame(columns).reindex(pd.period_range(first, last))


def _quarters(series: pd.Series, how: str) -> pd.Series:
    """From months. A series with one value a quarter, as GDP beside monthly data, keeps it."""
    quarters = series.groupby(series.index.asfreq("Q"))
    return quarters.first() if quarters.count().max() == 1 else to_quarters(series, how)


def _from_table(
    table: pd.DataFrame, sources: Mapping[str, tuple[str, str]], quarterly: bool, where: str
) -> pd.DataFrame:
    unit = (getattr(table.index, "freqstr", None) or " ")[0]
    if quarterly and not (isinstance(table.index, pd.PeriodIndex) and unit in "MQ"):
        raise DataError(f"{where}: --quarterly needs monthly dates. Add them, or drop the option.")
    columns = {}
    for name, (source, transform) in sources.items():
        compounds = transform == "annualised"
        columns[name] = log_rate(table[source]) if compounds else table[source]
        if quarterly and unit == "M":
            columns[name] = _quarters(columns[name], "sum" if compounds else "mean")
    frame = pd.DataFrame(columns)
    if quarterly and len(frame):
        return frame.reindex(pd.period_range(frame.index.min(), frame.index.max(), name="date"))
    return frame


def _within(frame: pd.DataFrame, sample: str) -> pd.DataFrame:
    first, colon, last = sample.partition(":")
    try:
        if not colon or isinstance(frame.index, pd.RangeIndex):
            raise ValueError
        return frame.loc[first or None : last or None]
    except (ValueError, KeyError, TypeError):
        raise DataError(
            f"--sample {sample} cannot be used. It needs dated data, and FIRST:LAST as in"
            " 2003Q1:2019Q4 or 2003-01:."
        ) from None


def observations(
    data: str | Path | pd.DataFrame,
    observed: list[str],
    series: Mapping[str, str] | None = None,
    sample: str = "",
    quarterly: bool = False,
    *,
    sheet: str | int | None = None,
    range: str | None = None,
    say: Say = lambda note: None,
    **options: Any,
) -> pd.DataFrame:
    """One column per observed variable, NaN where it is missing.

    ``data`` is a file, a DataFrame or a vintage's folder. ``series`` gives ``SOURCE[:TRANSFORM]``
    for any variable that is not simply the column or series of its own name. ``sheet`` and
    ``range`` are Dynare's xls_sheet and xls_range, and ``options`` the other fields of `Reading`.
    ``say`` gets a sentence for each thing in the file that was left out or assumed.
    """
    series, reading = series or {}, Reading(sheet, range, **options)
    where = "The DataFrame" if isinstance(data, pd.DataFrame) else str(data)
    if stray := [name for name in series if name not in observed]:
        raise DataError(f"--series names '{stray[0]}'. Use one of varobs: {', '.join(observed)}.")
    sources = {}
    for name in observed:
        source, _, transform = series.get(name, name).partition(":")
        if transform and transform not in TRANSFORMS:
            raise DataError(
                f"--series {name}: replace '{transform}' by one of {', '.join(TRANSFORMS)}."
            )
        sources[name] = (source, transform or "level")
    if isinstance(data, pd.DataFrame) or not Path(data).is_dir():
        table = read_table(data, [source for source, _ in sources.values()], reading, say)
        frame = _from_table(table, sources, quarterly, where)
    elif reading != AUTOMATIC:
        raise DataError(f"{where} is a vintage, which has no sheets or cells. Drop those options.")
    else:
        frame = _from_vintage(Path(data), sources, quarterly)
    frame = _within(frame, sample) if sample else frame
    year = {"M": 12, "Q": 4}.get((getattr(frame.index, "freqstr", None) or " ")[0], 0)
    for name, (source, transform) in sources.items():
        if transform in ("gap", "annualised") and not year:
            raise DataError(
                f"{where}: '{transform}' needs monthly or quarterly dates. Add a date column."
            )
        if transform in ("log", "growth", "gap") and (frame[name] <= 0).any():
            when = frame.index[frame[name] <= 0][0]
            raise DataError(
                f"{where}: {source} is not positive at {when}, so it has no '{transform}'."
            )
        frame[name] = TRANSFORMS[transform](frame[name].rename(source), year)
        values = frame[name].dropna()
        if len(values) > 2 and np.ptp(values) <= 1e-12 * values.abs().max():
            raise DataError(
                f"{where}: {name} is constant, at {values.iloc[0]:g}, so it tells nothing about "
                "shocks. Check the column, or take it out of varobs."
            )
    return frame
