"""The observations for a user's own model, from a file or from a vintage's series."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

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


def _from_file(file: Path, sources: Mapping[str, tuple[str, str]]) -> pd.DataFrame:
    table, columns = read_table(file), {}
    for name, (wanted, transform) in sources.items():
        matches = [c for c in table if c == wanted] or [
            c for c in table if c.lower() == wanted.lower()
        ]
        if len(matches) != 1:
            raise DataError(
                f"{file} has no column '{wanted}' for the observed variable {name}; its columns"
                f" are {', '.join(table)}. Rename one, or pass --series {name}=COLUMN."
            )
        if not pd.api.types.is_numeric_dtype(column := table[matches[0]]):
            raise DataError(f"{file}: the column '{wanted}' holds text. Give it numbers.")
        columns[name] = log_rate(column) if transform == "annualised" else column
    return pd.DataFrame(columns)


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
    data: Path, observed: list[str], series: Mapping[str, str], sample: str, quarterly: bool
) -> pd.DataFrame:
    """One column per observed variable, NaN where it is missing.

    ``data`` is a file or a vintage's folder. ``series`` gives ``SOURCE[:TRANSFORM]`` for any
    variable that is not simply the column or series of its own name.
    """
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
    frame = _from_vintage(data, sources, quarterly) if data.is_dir() else _from_file(data, sources)
    frame = _within(frame, sample) if sample else frame
    year = {"M": 12, "Q": 4}.get((getattr(frame.index, "freqstr", None) or " ")[0], 0)
    for name, (source, transform) in sources.items():
        if transform in ("gap", "annualised") and not year:
            raise DataError(
                f"{data}: '{transform}' needs monthly or quarterly dates. Add a date column."
            )
        if transform in ("log", "growth", "gap") and (frame[name] <= 0).any():
            when = frame.index[frame[name] <= 0][0]
            raise DataError(
                f"{data}: {source} is not positive at {when}, so it has no '{transform}'."
            )
        frame[name] = TRANSFORMS[transform](frame[name].rename(source), year)
    return frame
