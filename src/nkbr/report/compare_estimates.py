"""How each estimate moved between the results of two vintages."""

from pathlib import Path

import numpy as np
import pandas as pd

from nkbr.errors import DataError

KEYS = ["study", "spec", "sample", "quantity"]


def read_estimates(file: Path) -> pd.DataFrame:
    """The values and standard errors of an ``estimates.csv``, by study, spec, sample, quantity."""
    cure = "Delete it and run the workflow again."
    try:
        frame = pd.read_csv(file, dtype=str, keep_default_na=False).set_index(KEYS)
        frame = frame[["value", "std_error"]].replace("", "nan").astype(float)
    except (ValueError, KeyError) as error:
        raise DataError(f"{file} is not a table of estimates ({error}). {cure}") from None
    if frame.index.has_duplicates:
        twice = " ".join(frame.index[frame.index.duplicated()][0])
        raise DataError(f"{file} lists {twice} twice. {cure}")
    return frame


def moves(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Each estimate before and after. ``in_errors`` is its change in old standard errors."""
    both = pd.concat({"old": old["value"], "new": new["value"]}, axis=1, sort=False)
    error = old["std_error"].reindex(both.index)
    same = np.isclose(both["old"], both["new"], rtol=1e-9, atol=1e-12, equal_nan=True)
    both["change"] = (both["new"] - both["old"]).mask(same, 0.0)
    both["in_errors"] = both["change"] / error.where(error.between(0, np.inf, inclusive="neither"))
    cases = [~both.index.isin(old.index), ~both.index.isin(new.index), same]
    both["status"] = np.select(cases, ["new", "dropped", "same"], "moved")
    return both.reset_index()
