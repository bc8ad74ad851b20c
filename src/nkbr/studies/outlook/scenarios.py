"""From a scenario in the settings to conditions on the model's variables."""

import numpy as np
import pandas as pd

from nkbr.prepare.frequency import log_rate
from nkbr.report.text import listing
from nkbr.results import Bundle
from nkbr.studies.outlook.paths import Conditions
from nkbr.studies.outlook.settings import Scenario


def _levels(given: dict[str, float] | str, latest: float, future: pd.PeriodIndex) -> pd.Series:
    """By future quarter, up to the last one given, on a line from the latest month's value."""
    if isinstance(given, str):
        return pd.Series(latest, future)
    points = {-1: latest} | {
        (pd.Period(q) - future[0]).n: x for q, x in given.items() if q >= str(future[0])
    }
    steps, values = zip(*sorted(points.items()), strict=True)
    return pd.Series(np.interp(range(len(future)), steps, values, right=np.nan), future)


def conditions(name: str, scenario: Scenario, prepared: Bundle) -> tuple[Conditions, list[str]]:
    """Also a sentence for each part of the scenario that cannot be used."""
    data, latest = prepared["data"], prepared["latest"].set_index("series")["value"]
    future, path, texts = data.index[data["stage"] == "future"], {}, []
    for series, given in scenario.model_dump(exclude={"announced"}, exclude_none=True).items():
        levels = _levels(given, latest[series], future)
        if series == "selic":
            path["i"] = log_rate(levels).to_numpy()
        else:
            before = data["brl_usd"].dropna().iloc[-1]
            changes = 400 * np.diff(np.log(np.r_[before, levels]))
            path["de"] = changes - data.loc[future, "drift"].to_numpy()
            unseen = data["de"].isna() & (data["stage"] == "running")
            if unseen.any():
                texts.append(
                    f"Scenario '{name}' starts from the exchange rate of"
                    f" {data['brl_usd'].last_valid_index()}, the last that is published."
                )
        quarters = [] if isinstance(given, str) else sorted(given)
        if outside := [q for q in quarters if not str(future[0]) <= q <= str(future[-1])]:
            texts.append(
                f"Scenario '{name}' sets {series} in {listing(outside)}, but a scenario covers"
                f" {future[0]} to {future[-1]}: earlier quarters come from the data, and a later"
                " one only sets the slope. Change its dates, or raise design.horizon."
            )
    return Conditions(path, scenario.announced), texts
