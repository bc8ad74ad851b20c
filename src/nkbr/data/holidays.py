"""Brazil's bank holidays, as they were known on a given trade date."""

from datetime import date, timedelta
from functools import cache

import numpy as np
import pandas as pd

FIXED = [(1, 1), (4, 21), (5, 1), (9, 7), (10, 12), (11, 2), (11, 15), (12, 25)]
FROM_EASTER = [-48, -47, -2, 60]  # Carnival Monday and Tuesday, Good Friday, Corpus Christi
# 20 November is a holiday from 2024. Earlier prices count it as a business day in every year.
NOVEMBER_20_KNOWN = date(2023, 12, 26)


@cache
def _calendar(november_20: bool) -> np.busdaycalendar:
    days = []
    for year in range(1990, 2100):
        easter = (pd.Timestamp(year, 1, 1) + pd.offsets.Easter()).date()
        days += [date(year, month, day) for month, day in FIXED]
        days += [easter + timedelta(days=offset) for offset in FROM_EASTER]
        if november_20 and year >= 2024:
            days.append(date(year, 11, 20))
    return np.busdaycalendar(holidays=days)


def business_days(trade: date, maturity: date) -> int:
    """Business days from the trade date (included) to maturity (excluded)."""
    return int(np.busday_count(trade, maturity, busdaycal=_calendar(trade >= NOVEMBER_20_KNOWN)))


def first_business_day(year: int, month: int) -> date:
    """The day on which a month's DI1 contract expires."""
    day = np.busday_offset(date(year, month, 1), 0, "forward", busdaycal=_calendar(True))
    return date.fromisoformat(str(day))


def sessions(month: pd.Period) -> list[date]:
    """The days of a month on which B3 may have traded, latest first."""
    days = (date(month.year, month.month, day) for day in range(month.days_in_month, 0, -1))
    return [
        day
        for day in days
        if np.is_busday(day, busdaycal=_calendar(True))
        and (day.month, day.day) not in [(12, 24), (12, 31)]
    ]
