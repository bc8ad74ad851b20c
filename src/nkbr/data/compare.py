"""What changed between two vintages: revised, new and dropped observations."""

import numpy as np
import pandas as pd

from nkbr.data.checks import shape
from nkbr.data.vintage import Vintage, label

CHANGE_COLUMNS = ["series", "period", "date", "status", "old", "new", "change"]


def status(old: pd.Series, new: pd.Series) -> np.ndarray:
    """Per row: new, dropped, same or revised. Differences in the last bits do not count."""
    same = np.isclose(old, new, rtol=1e-9, atol=1e-12)
    return np.select([old.isna(), new.isna(), same], ["new", "dropped", "same"], "revised")


def _observations(a: Vintage, b: Vintage, name: str, frequency: str) -> pd.DataFrame:
    keys, value = shape(name, frequency)
    old, new = (v.table(name).set_index(keys)[value] for v in (a, b))
    both = pd.concat({"old": old, "new": new}, axis=1, sort=True).reset_index()
    if frequency == "panel":
        words = both[keys].astype(str)
        period = words[keys[0]].str.cat(words[keys[1:]], sep=" / ")
    else:
        period = both["date"].map(lambda day: label(day, frequency))
    change = both["new"] - both["old"]
    both = both.assign(series=name, period=period, change=change)
    return both.assign(status=status(both["old"], both["new"]))[CHANGE_COLUMNS]


def compare_vintages(a: Vintage, b: Vintage) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row per series of either vintage, and one per observation of those in both."""
    summary, parts = [], []
    for name in sorted({*a.manifest["series"], *b.manifest["series"]}):
        old, new = (v.manifest["series"].get(name) for v in (a, b))
        row = {"series": name, **{key: (new or old)[key] for key in ("unit", "frequency")}}
        row |= {"revised": 0, "new": 0, "dropped": 0, "largest": np.nan, "at": "", "note": ""}
        if not old or not new:
            row["new" if new else "dropped"] = (new or old)["observations"]
            row["note"] = f"only in {b.name if new else a.name}"
        elif (old["frequency"], old["unit"]) != (new["frequency"], new["unit"]):
            row["note"] = f"not compared: it was {old['frequency']}, in {old['unit']}"
        else:
            parts.append(rows := _observations(a, b, name, new["frequency"]))
            row |= rows["status"].value_counts().drop("same", errors="ignore").to_dict()
            revised = rows[rows["status"] == "revised"]
            if len(revised):
                largest = revised.loc[revised["change"].abs().idxmax()]
                row |= {"largest": largest["change"], "at": largest["period"]}
        summary.append(row)
    observations = pd.concat(parts) if parts else pd.DataFrame(columns=CHANGE_COLUMNS)
    return pd.DataFrame(summary), observations.reset_index(drop=True)
