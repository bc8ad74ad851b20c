"""The inflation target, as it was known in each quarter."""

import numpy as np
import pandas as pd

from nkbr.data.vintage import Vintage
from nkbr.studies.outlook.settings import Target


def in_force(targets: list[Target], year: int, known: pd.Period) -> Target:
    """A year's target, by the announcements up to the end of the quarter ``known``."""
    month = str(known.asfreq("M", "end"))
    made = [one for one in targets if one.since <= year and one.announced <= month]
    return max(made, key=lambda one: (one.since, one.announced))


def by_quarter(targets: list[Target], quarters: pd.PeriodIndex, today: pd.Period) -> pd.DataFrame:
    """Each quarter's ``centre`` and ``tolerance``, and the mean target of the year ``ahead``."""
    rows = []
    for quarter in quarters:
        known, years = min(quarter, today), quarter.year + (quarter.quarter + np.arange(4)) // 4
        ahead = np.mean([in_force(targets, year, known).target for year in years])
        own = in_force(targets, quarter.year, known)
        rows.append([own.target, own.tolerance, ahead])
    return pd.DataFrame(rows, quarters, ["centre", "tolerance", "ahead"])


def amendments(targets: list[Target], vintage: Vintage) -> list[Target]:
    """The vintage's own targets where they differ, each as if announced when its year began."""
    found: list[Target] = []
    stored = vintage.series("inflation_target").items() if vintage.has("inflation_target") else []
    first = min(one.since for one in targets)
    for year, value in stored:
        if year.year > first:
            listed = in_force(targets + found, year.year, year.asfreq("Q", "end"))
            if abs(listed.target - value) > 1e-6:
                change = {"since": year.year, "target": value, "announced": f"{year.year}-01"}
                found.append(listed.model_copy(update=change))
    return found
