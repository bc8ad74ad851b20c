"""The outlook's results as the chapter looks them up, and its numbers in words."""

from typing import Any

import numpy as np
import pandas as pd

from nkbr.report.lookup import Estimates
from nkbr.results import Bundle, select
from nkbr.studies.outlook.names import BASELINE, LEVEL, RULE, SAMPLE

BAND = f"{LEVEL:.0%} band"
MEASUREMENTS = {
    BASELINE: "Both (baseline)",
    "gdp_growth": "GDP's growth",
    "hp_cycle": "GDP's HP cycle",
}
TITLES = {
    "ipca_4q": "IPCA over four quarters, %",
    "selic": "Selic, % a year",
    "gap": "Output gap, % of potential",
    "gdp_4q": "GDP over four quarters, %",
    "neutral_rate": "Neutral real rate, % a year",
    "anchor": "Anchor of expectations, % a year",
    "potential_growth": "Potential growth, % a year",
}


def fixed(value: float, places: int = 1, signed: bool = False) -> str:
    """A number with so many decimals, and no sign on a zero."""
    rounded = round(value, places) + 0.0
    return f"{rounded:{'+' if signed and rounded else ''}.{places}f}".replace("-", "−")


def span(row: Any, places: int = 1) -> str:
    """The ends of a row's band."""
    return f"{fixed(row['lower'], places)} to {fixed(row['upper'], places)}"


def side(row: Any, level: float = 0.0) -> int:
    """1 or -1 if a band lies above or below a level by more than its simulation error, else 0."""
    margin = 0.03 * (row["upper"] - row["lower"])
    return int(row["lower"] > level + margin) - int(row["upper"] < level - margin)


def label(scenario: str) -> str:
    """A scenario's name in words."""
    words = scenario.replace("_", " ").replace("selic", "Selic")
    return "Estimated rule" if scenario == RULE else words[0].upper() + words[1:]


class Outlook:
    """``last`` is the last quarter with all the data, and ``today`` the last with any."""

    def __init__(self, results: Bundle) -> None:
        self.results, self.data = results, results["data"]
        self.estimates = Estimates(results, BASELINE, SAMPLE)
        stages = self.data["stage"]
        self.last, self.today = (
            stages.index[k][-1] for k in (stages == "sample", stages != "future")
        )
        self.scenarios = list(results["scenarios"]["scenario"])
        self.latest = results["latest"].set_index("series")

    def course(self, variable: str, scenario: str = RULE) -> pd.DataFrame:
        """The baseline's mean and the joint bands, by quarter."""
        rows = select(self.results["courses"], variable=variable, scenario=scenario)
        return rows.set_index("quarter")

    def measured(self, variable: str) -> pd.DataFrame:
        """Each measurement's mean, by quarter. The HP cycle's potential is its own trend."""
        rows = select(self.results["measurements"], variable=variable)
        means = rows.pivot(index="quarter", columns="spec", values="value")[list(MEASUREMENTS)]
        if variable == "potential_growth":
            means["hp_cycle"] = self.in_percent("trend_growth")
        return means

    def range(self, variable: str, quarter: pd.Period) -> str:
        """From the lowest measurement to the highest."""
        means = self.measured(variable).loc[quarter]
        return span({"lower": means.min(), "upper": means.max()})

    def risks(self, scenario: str = RULE) -> pd.DataFrame:
        """The probabilities of IPCA ``below`` and ``above`` the tolerance band, by quarter."""
        return select(self.results["risks"], scenario=scenario).set_index("quarter")

    def in_percent(self, column: str) -> pd.Series:
        """A column of the data, from logarithms."""
        return 100 * np.expm1(self.data[column] / 100)
