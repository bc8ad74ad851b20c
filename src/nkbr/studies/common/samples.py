"""Which dates a study can use in a vintage, and what to say when it cannot."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd

from nkbr.config.base import Span
from nkbr.data.vintage import Vintage
from nkbr.errors import MissingDataError
from nkbr.prepare.gaps import absent, describe
from nkbr.results import Bundle, merge, notice

SHORTEST = {"Q": 20, "M": 60}  # periods; no estimate is attempted on fewer


def fetch(vintage: Vintage, names: Iterable[str]) -> dict[str, pd.Series]:
    """The named series. The error names every one that is absent, not just the first."""
    found, problems = {}, []
    for name in dict.fromkeys(names):
        try:
            found[name] = vintage.series(name)
        except MissingDataError as error:
            problems.append(str(error))
    if problems:
        raise MissingDataError(" ".join(problems))
    return found


def longest(series: Mapping[str, pd.Series], start: str) -> tuple[pd.Period, pd.Period]:
    """The first and last whole periods, from ``start`` on, that every series reaches."""
    earliest = pd.Period(start)
    firsts = [(one.index[0] - 1).asfreq(earliest.freq, "end") + 1 for one in series.values()]
    lasts = [(one.index[-1] + 1).asfreq(earliest.freq, "start") - 1 for one in series.values()]
    return max(earliest, *firsts), min(lasts)


def too_short(
    vintage: Vintage, series: Mapping[str, pd.Series], start: pd.Period
) -> MissingDataError:
    """The error for series that have fewer than SHORTEST periods in common."""
    name = min(series, key=lambda name: len(series[name].index.asfreq(start.freq).unique()))
    spans = (f"{k} {one.index[0]} to {one.index[-1]}" for k, one in series.items())
    return MissingDataError(
        f"An estimate needs {SHORTEST[start.freqstr[0]]} periods in common from {start} on, but"
        f" vintage '{vintage.name}' has {'; '.join(spans)}. {vintage.cure(name)}"
    )


def cut(
    vintage: Vintage, series: Mapping[str, pd.Series], sample: Span | str
) -> dict[str, pd.Series]:
    """Each series, at its own frequency, over a fixed span or the longest one from a period on.

    Keys are the vintage's names. Raises MissingDataError, with the series, the dates and the
    cure, unless all of them are whole over the sample.
    """
    if isinstance(sample, Span):
        first, last = pd.Period(sample.start), pd.Period(sample.end)
    else:
        first, last = longest(series, sample)
        if (last - first).n + 1 < SHORTEST[first.freqstr[0]]:
            raise too_short(vintage, series, pd.Period(sample))
    lacking: dict[str, list[str]] = {}
    for name, one in series.items():
        if len(missing := absent(one, first, last)):
            lacking.setdefault(describe(missing), []).append(name)
    if lacking:
        parts = [f"{' and '.join(names)} for {dates}" for dates, names in lacking.items()]
        raise MissingDataError(
            f"The sample {first} to {last} needs {'; '.join(parts)}, which vintage"
            f" '{vintage.name}' lacks. {vintage.cure(next(iter(lacking.values()))[0])}"
        )
    return {
        name: one.loc[first.asfreq(one.index.freq, "start") : last.asfreq(one.index.freq, "end")]
        for name, one in series.items()
    }


def attempt(spec: str, sample: str, build: Callable[..., Bundle], *arguments: object) -> Bundle:
    """What ``build(*arguments)`` returns or, if data is missing, a notice that it was not run."""
    try:
        return build(*arguments)
    except MissingDataError as error:
        return notice("not run", str(error), spec, sample)


def attempt_each(
    vintage: Vintage, design: Any, build: Callable[..., Bundle], *more: object
) -> Bundle:
    """`attempt` ``build(vintage, design, spec, sample, *more)`` on each of ``design.specs``."""
    return merge(
        attempt(name, sample, build, vintage, design, name, sample, *more)
        for name, spec in design.specs.items()
        for sample in spec.samples
    )


def span_row(spec: str, sample: str, index: pd.Index, series: Iterable[str]) -> pd.DataFrame:
    """A row of the frame ``samples``, which the report shows for every study."""
    row = {"spec": spec, "sample": sample, "first": str(index[0]), "last": str(index[-1])}
    return pd.DataFrame([{**row, "periods": len(index), "series": ", ".join(series)}])
