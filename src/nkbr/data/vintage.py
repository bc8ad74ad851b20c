"""Read a stored vintage."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd

from nkbr.config.series import load_catalogue
from nkbr.data.locate import RETRY, TODAY, read_manifest, verify_file
from nkbr.errors import DataError, MissingDataError

PERIODS = {"monthly": "M", "quarterly": "Q", "annual": "Y"}
# Each panel's columns that identify a row, and the column that holds its value.
PANELS = {
    "di1": (["date", "maturity"], "settlement_pu"),
    "pre_curve": (["date", "business_days"], "rate"),
    "gdp_releases": (["release", "series", "date"], "value"),
}


def label(day: pd.Timestamp, frequency: str) -> str:
    """A date as its period is written: 2015-03-02, 2015-03, 2015Q1 or 2015."""
    return str(day.to_period(PERIODS.get(frequency, "D")))


@dataclass(frozen=True)
class Vintage:
    """An immutable set of series. Each file is checked against its hash when read."""

    folder: Path
    manifest: dict[str, Any]

    @classmethod
    def open(cls, folder: str | Path) -> Self:
        """The vintage in a folder, such as ``data/vintages/builtin``."""
        return cls(Path(folder), read_manifest(Path(folder)))

    @property
    def name(self) -> str:
        """The name of its folder."""
        return self.folder.name

    def has(self, name: str) -> bool:
        """Whether it holds a series or panel."""
        return name in self.manifest["series"]

    def cure(self, name: str) -> str:
        """A sentence with the command that gets a series that is absent or too short."""
        run = "`snakemake --cores 8 --config vintage={}`".format
        supply = f"`nkbr data import {name}.csv --name NEW --base {self.name}`"
        if name == "gdp_releases":
            return f"Only the builtin vintage has past GDP releases: run {run('builtin')}."
        entry = load_catalogue().get(name)
        if entry and entry.ended:
            return f"It is discontinued and may no longer be served: supply a file with {supply}."
        if name in self.manifest["absent"]:
            return f"Try again with {run(RETRY)}, or supply a file with {supply}."
        if entry and entry.sources and self.manifest["origin"] != "download":
            return f"Download it with {run(TODAY)}, or supply a file with {supply}."
        return f"Supply a file with {supply}."

    def table(self, name: str) -> pd.DataFrame:
        """A series or panel as stored. A period is dated by its first day."""
        if not self.has(name):
            reason = self.manifest["absent"].get(name)
            why = f" ({reason})" if reason else ""
            raise MissingDataError(f"Vintage '{self.name}' has no {name}{why}. {self.cure(name)}")
        verify_file(self.folder, f"{name}.parquet", self.manifest["series"][name]["sha256"])
        return pd.read_parquet(self.folder / f"{name}.parquet")

    def series(self, name: str) -> pd.Series:
        """Values by period, or by day for a daily series. Unpublished periods are absent."""
        table = self.table(name)
        frequency = self.manifest["series"][name]["frequency"]
        if frequency == "panel":
            raise DataError(f"{name} is a panel, not a single series.")
        series = table.set_index("date")["value"].rename(name)
        return series.to_period(PERIODS[frequency]) if frequency in PERIODS else series

    def panel(self, name: str) -> pd.DataFrame:
        """``di1``, ``pre_curve`` or ``gdp_releases``, with dates as timestamps."""
        table = self.table(name)
        if self.manifest["series"][name]["frequency"] != "panel":
            raise DataError(f"{name} is a single series, not a panel.")
        return table
