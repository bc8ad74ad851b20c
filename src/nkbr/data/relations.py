"""Cross-checks: what must hold between related series if each is what its name says.

Each bound is well outside what the published series reach, so that a finding means a wrong series,
unit or date, and not an unusual year.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from nkbr.data.store import Item
from nkbr.data.vintage import PERIODS, Vintage

MARK = "cross-check: "
FIRST = "1996"  # under hyperinflation, days of timing outweigh all else
Test = Callable[[pd.DataFrame], str | None]  # gets the series as columns, on their common dates


def _between_its_parts(frame: pd.DataFrame) -> str | None:
    whole, free, administered = frame.to_numpy().T
    excess = np.abs(whole - np.clip(whole, *np.sort([free, administered], axis=0)))
    if (outside := excess > 0.05).any():
        first = frame.index[outside][0]
        return f"IPCA is not between its parts in {outside.sum()} months, the first being {first}"
    spread = free - administered
    if len(frame) >= 12 and spread.any():
        weight = spread @ (whole - administered) / (spread @ spread)
        if not 0.55 < weight < 0.95:
            return f"free prices weigh {weight:.2f} in IPCA, and should weigh about 0.75"
    return None


def _close(points: float, frame: pd.DataFrame) -> str | None:
    """Two rates that differ little."""
    gap = (frame.iloc[:, 0] - frame.iloc[:, 1]).abs().median()
    return f"they typically differ by {gap:.2f} points" if gap > points else None


def _in_proportion(low: float, high: float, frame: pd.DataFrame) -> str | None:
    """Two series whose means have a known ratio."""
    if len(frame) < 12 or frame.iloc[:, 1].mean() <= 0:
        return None
    ratio = frame.iloc[:, 0].mean() / frame.iloc[:, 1].mean()
    wrong = not low <= ratio <= high
    return f"their means have a ratio of {ratio:.3g}, not {low:g} to {high:g}" if wrong else None


def _move_together(lowest: float, frame: pd.DataFrame) -> str | None:
    """Two levels with like growth over a year, which is free of seasons and base years."""
    year = 4 if frame.index.freqstr[0] == "Q" else 12
    logs = np.log(frame.where(frame > 0))
    growth = (logs - logs.shift(year, freq=frame.index.freq)).dropna()
    if len(growth) < 5 * year or not growth.std().all():
        return None
    found = growth.corr().iloc[0, 1]
    return f"their yearly growth has a correlation of {found:.2f}" if found < lowest else None


def _follows_prices(nominal: bool, frame: pd.DataFrame) -> str | None:
    """A nominal amount gains on real activity by about inflation, and a real one does not."""
    amount, activity, inflation = (frame[name] for name in frame)
    prices = np.log1p(inflation / 100).cumsum()
    gain, rise = (
        logs.iloc[-12:].mean() - logs.iloc[:12].mean()
        for logs in (np.log(amount / activity), prices)
    )
    if rise < 0.4 or (gain > rise / 2) == nominal:
        return None
    return (
        f"{amount.name} looks {'real' if nominal else 'nominal'}: it gains {np.expm1(gain):.0%} on "
        f"{activity.name} while prices rise {np.expm1(rise):.0%}"
    )


RELATIONS: dict[str, Test] = {
    "ipca ipca_free ipca_administered": _between_its_parts,
    "cdi selic": partial(_close, 0.5),
    "di1 selic": partial(_close, 1.5),
    "pre_curve selic": partial(_close, 1.5),
    "focus_ipca_next_month ipca": partial(_in_proportion, 0.33, 3),
    "focus_ipca_12m ipca": partial(_in_proportion, 4, 36),
    "real_wage_bill pnadc_wage_bill": partial(_in_proportion, 0.9, 1.1),
    "real_wage_bill ibc_br ipca": partial(_follows_prices, True),
    "pnadc_wage_bill ibc_br ipca": partial(_follows_prices, True),
    "pnadc_earnings ibc_br ipca": partial(_follows_prices, True),
    "gdp_nominal ibc_br ipca": partial(_follows_prices, True),
    "pme_real_earnings ibc_br ipca": partial(_follows_prices, False),
    "ibc_br gdp": partial(_move_together, 0.8),
    "ibc_br ibc_br_nsa": partial(_move_together, 0.8),
    "industrial_production gdp_industry": partial(_move_together, 0.7),
    "industrial_production industrial_production_nsa": partial(_move_together, 0.8),
    "industrial_production industrial_production_old_nsa": partial(_move_together, 0.8),
    "reer brl_usd": partial(_move_together, 0.6),
}


def _by_month(name: str, table: pd.DataFrame, frequency: str) -> pd.Series:
    """By month or quarter. A curve stands for its rate nearest to one month."""
    if frequency == "panel":
        table = table[table["business_days"].between(5, 63)]
        table = table.sort_values("business_days").drop_duplicates("date")
        if name == "di1":
            growth = (1e5 / table["settlement_pu"]) ** (252 / table["business_days"])
            table = table.assign(rate=100 * (growth - 1))
        table = table.rename(columns={"rate": "value"})
    table = table[table["date"] >= FIRST]
    unit = PERIODS["quarterly" if frequency == "quarterly" else "monthly"]
    return table.groupby(table["date"].dt.to_period(unit))["value"].mean().rename(name)


def _findings(series: Mapping[str, pd.Series]) -> Iterator[tuple[str, str]]:
    for relation, test in RELATIONS.items():
        names = relation.split()
        if not set(names) <= set(series):
            continue
        parts = [series[name] for name in names]
        if any(part.index.freqstr[0] == "Q" for part in parts):
            parts = [part.groupby(part.index.asfreq("Q")).mean() for part in parts]
        frame = pd.concat(parts, axis=1, join="inner").sort_index()
        with np.errstate(all="ignore"):
            problem = test(frame) if len(frame) else None
        if problem:
            yield names[0], f"{names[0]} disagrees with {' and '.join(names[1:])}: {problem}"


def _related(names: Mapping[str, object]) -> set[str]:
    return {name for relation in RELATIONS for name in relation.split()} & set(names)


def cross_checked(items: Mapping[str, Item], say: Callable[[str], None]) -> dict[str, Item]:
    """The items with each finding, and no earlier one, in the note of the series in doubt."""
    notes = {
        name: [part for part in item.about["note"].split("; ") if not part.startswith(MARK)]
        for name, item in items.items()
    }
    series = {n: _by_month(n, items[n].table, items[n].about["frequency"]) for n in _related(items)}
    for name, finding in _findings(series):
        say(f"Warning: {finding}. Check each one's unit and source.")
        notes[name].append(MARK + finding)
    return {
        name: replace(item, about={**item.about, "note": "; ".join(filter(None, notes[name]))})
        for name, item in items.items()
    }


def warnings(vintage: Vintage) -> list[str]:
    """A sentence for each cross-check that a stored vintage fails."""
    about = vintage.manifest["series"]
    series = {n: _by_month(n, vintage.table(n), about[n]["frequency"]) for n in _related(about)}
    return [f"Warning: in vintage {vintage.name}, {finding}." for _, finding in _findings(series)]
