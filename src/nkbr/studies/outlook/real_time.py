"""The series as they stood on the last day of a past quarter."""

import numpy as np
import pandas as pd

from nkbr.config.base import Span
from nkbr.studies.outlook.data import Series
from nkbr.studies.outlook.settings import Design

# How many of a quarter's months are still unpublished on its last day.
DELAYS = {"selic": 0, "brl_usd": 0, "focus_ipca_12m": 0, "unemployment": 2}
USUAL_DELAY = 1
HINDSIGHT = 4  # quarters after an episode's end until that end is known


def _gdp(releases: pd.DataFrame, day: pd.Timestamp) -> pd.Series:
    """An index that chains each quarter's growth in the latest release that printed it.

    Releases print their last years only, and the levels of different ones cannot be joined.
    """
    rows = releases[(releases["series"] == "gdp") & (releases["release"] <= day)]
    levels = np.log(rows.pivot(index="date", columns="release", values="value"))
    growth = levels.diff().ffill(axis=1).iloc[:, -1].fillna(0)
    return (100 * np.exp(growth.cumsum())).to_period("Q").rename("gdp")


def as_of(series: Series, releases: pd.DataFrame | None, origin: pd.Period) -> dict[str, pd.Series]:
    """What had been published. Without an early enough release, GDP is today's, cut short."""
    month = origin.asfreq("M", "end")
    known = {
        name: one.loc[: origin - 1 if name == "gdp" else month - DELAYS.get(name, USUAL_DELAY)]
        for name, one in series.items()
    }
    if releases is not None and has_release(releases, origin):
        known["gdp"] = _gdp(releases, origin.end_time).loc[: origin - 1]
    return known


def has_release(releases: pd.DataFrame | None, origin: pd.Period) -> bool:
    """Whether a GDP release of that quarter, or of the one before, is on record."""
    days = pd.Series() if releases is None else releases["release"]
    return bool(len(days) and days.between((origin - 1).start_time, origin.end_time).any())


def design_at(design: Design, origin: pd.Period) -> Design:
    """With the episodes that had begun. One whose end was not yet known runs to the origin."""

    def known(spans: list[Span]) -> list[Span]:
        return [
            span.model_copy(update={"end": str(origin)})
            if pd.Period(span.end) + HINDSIGHT > origin
            else span
            for span in spans
            if pd.Period(span.start) <= origin
        ]

    episodes = {"crises": known(design.crises), "turbulence": known(design.turbulence)}
    return design.model_copy(update=episodes)
