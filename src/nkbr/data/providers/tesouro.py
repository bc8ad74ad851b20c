"""A zero-coupon curve from the Treasury's retail bonds: another instrument than B3's swaps."""

import io
from datetime import date

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from nkbr.config.series import Source
from nkbr.data.checks import LONGEST_CLOSURE
from nkbr.data.holidays import business_days
from nkbr.data.providers.http import Reply
from nkbr.data.providers.session import Session
from nkbr.errors import DataError

FILE = (
    "/ckan/dataset/df56aa42-484a-4a59-8184-7676580c81e3/resource/"
    "796d2059-14e9-44e3-80c9-2d9e30b405c1/download/PrecoTaxaTesouroDireto.csv"
)
BILL, BOND = "Tesouro Prefixado", "Tesouro Prefixado com Juros Semestrais"
RATES = ["Taxa Compra Manha", "Taxa Venda Manha"]
COUPON = 1.1**0.5 - 1  # of face value, every six months back from maturity
SHORTEST = 5  # business days; nearer to maturity, a cent of price moves the rate by much


def parse(reply: Reply) -> pd.DataFrame:
    """The nominal bonds' ``date``, ``maturity``, ``coupon`` and ``rate``, the mid yield."""
    reply.require_ok()
    if b"Tipo Titulo" not in reply.body[:20]:
        raise reply.unexpected()
    try:
        content = io.BytesIO(reply.body.removeprefix(b"\xef\xbb\xbf"))
        rows = pd.read_csv(content, sep=";", decimal=",", thousands=".", encoding="latin-1")
        rows = rows[rows["Tipo Titulo"].isin([BILL, BOND])]
        rates = rows[RATES].astype(float)
        quotes = {
            "date": pd.to_datetime(rows["Data Base"], format="%d/%m/%Y"),
            "maturity": pd.to_datetime(rows["Data Vencimento"], format="%d/%m/%Y"),
            "coupon": rows["Tipo Titulo"] == BOND,
            "rate": rates.where(rates > 0).mean(axis=1),  # a side that is not offered shows 0
        }
    except (KeyError, ValueError) as error:
        raise DataError(f"the file has an unknown layout ({str(error)[:80]})") from None
    return pd.DataFrame(quotes).dropna()


def _log_factor(day: date, maturity: date, rate: float, knots: dict[int, float]) -> float:
    """The log growth to a bond's maturity that reprices it, at a flat forward past the knots."""
    paid = pd.date_range(end=maturity, periods=80, freq=pd.DateOffset(months=6))
    days = np.array([business_days(day, when.date()) for when in paid if when.date() > day])
    flows = COUPON + (days == days[-1])
    price = flows @ (1 + rate / 100) ** (-days / 252)

    def excess(last: float) -> float:
        logs = np.interp(days, [*knots, days[-1]], [*knots.values(), last])
        return flows @ np.exp(-logs) - price

    return brentq(excess, -5, 50, xtol=1e-14) if excess(50) < 0 else np.nan


def zero_curve(day: date, quotes: pd.DataFrame) -> pd.DataFrame:
    """Bills give their own rates. Coupon bonds beyond the longest bill are bootstrapped."""
    knots = {0: 0.0}
    for quote in quotes.sort_values(["coupon", "maturity"]).itertuples():
        days = business_days(day, quote.maturity.date())
        if days < SHORTEST or days <= max(knots):
            continue
        log = days / 252 * np.log1p(quote.rate / 100)
        log = _log_factor(day, quote.maturity.date(), quote.rate, knots) if quote.coupon else log
        if np.isnan(log):
            raise DataError(f"on {day}, no rate reprices the bond of {quote.maturity:%Y-%m-%d}")
        knots[days] = log
    rows = [(pd.Timestamp(day), n, 100 * np.expm1(252 * log / n)) for n, log in knots.items() if n]
    return pd.DataFrame(rows, columns=["date", "business_days", "rate"])


def download(session: Session, source: Source, daily: bool) -> pd.DataFrame:
    """The curve on the last day with quotes of each finished month."""
    quotes = session.fetch("prices.csv", f"https://{session.host}{FILE}", parse)
    months = quotes["date"].dt.to_period("M")
    last = quotes["date"] == quotes.groupby(months)["date"].transform("max")
    near_end = (months.dt.end_time - quotes["date"]).dt.days < LONGEST_CLOSURE
    quotes = quotes[last & near_end & (months < pd.Period(session.day, "M"))]
    curves = []
    for day, rows in quotes.groupby("date"):
        try:
            curves.append(zero_curve(day.date(), rows))
        except DataError as error:
            session.notes.append(f"{error}, so that month is left out")
    if not any(map(len, curves)):
        raise DataError("the file has no nominal bond at the end of any month")
    return pd.concat(filter(len, curves), ignore_index=True)
