"""Join a discontinued series to its successor."""

import pandas as pd

from nkbr.errors import MissingDataError


def link(old: pd.Series, new: pd.Series, overlap: int = 1) -> pd.Series:
    """``new``, carried back by the growth rates of ``old``.

    Levels are matched over the first ``overlap`` periods of ``new``: a whole year of them if
    the series are not seasonally adjusted.
    """
    shared = new.index[:overlap]
    if len(shared) < overlap or not shared.isin(old.index).all():
        raise MissingDataError(
            f"{old.name} must cover the first {overlap} periods of {new.name}, from {shared[0]},"
            " to be linked to it. Supply them with `nkbr data import`."
        )
    earlier = old[old.index < shared[0]] * new[shared].mean() / old[shared].mean()
    return pd.concat([earlier, new]).rename(new.name)
