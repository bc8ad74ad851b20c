"""Make a vintage from users' files."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from nkbr.config.series import load_catalogue
from nkbr.data.checks import checked
from nkbr.data.locate import VINTAGES
from nkbr.data.store import Item, describe, publish, timestamp
from nkbr.data.vintage import Vintage


def import_vintage(paths: Sequence[Path], name: str, base: str | None = None) -> Vintage:
    """Store the NAME.csv files of the folders as a vintage."""
    catalogue, items = load_catalogue(), {}
    for file in (file for path in paths for file in sorted(path.glob("*.csv"))):
        dates = ["date", "maturity"] if file.stem == "di1" else ["date"]
        entry = catalogue[file.stem]
        table = checked(file.stem, pd.read_csv(file, parse_dates=dates), entry)
        about = describe(table, entry, "file", file.name, timestamp())
        items[file.stem] = Item(table, about, {file.name: file})
    publish(VINTAGES / name, "import", items)
    return Vintage.open(VINTAGES / name)
