"""The history of inflation and interest rates, which motivates the Monte Carlo study."""

import pandas as pd

from nkbr.data.vintage import Vintage
from nkbr.results import Bundle
from nkbr.studies.common.samples import attempt, fetch


def _history(vintage: Vintage) -> Bundle:
    series = pd.DataFrame(fetch(vintage, ["ipca", "selic"]))
    return {"history": series.rename_axis("date")}


def history(vintage: Vintage) -> Bundle:
    """Monthly IPCA inflation and the Selic rate, as far back as the vintage goes."""
    return attempt("history", "", _history, vintage)
