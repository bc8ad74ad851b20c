"""The central bank's time-series service, SGS."""

from datetime import date, timedelta
from itertools import pairwise

import bcb.sgs
import pandas as pd

from nkbr.config.series import Source
from nkbr.data.providers.bcb_client import through
from nkbr.data.providers.http import Reply
from nkbr.data.providers.session import Session, json_body, observations, records
from nkbr.errors import DataError

WINDOW_YEARS = 5  # the limit is ten, but such requests often time out
SHORTEST_WINDOW = timedelta(days=365)
EPOCH = date(1900, 1, 1)
Window = tuple[date, date]


class WindowTooLongError(DataError):
    """SGS refused the dates, as it does for a daily series over more than ten years."""


def parse(reply: Reply) -> pd.DataFrame:
    """A reply's rows, in its order. A range with no observation gives none."""
    # These two errors also arrive with status 200.
    if reply.status in (200, 404) and b"Value(s) not found" in reply.body:
        return observations([], "%d/%m/%Y")
    if reply.status == 406 or b"janela de consulta" in reply.body:
        raise WindowTooLongError(
            "SGS refuses so long a window of a daily series; in config/series.yaml give the "
            "source a 'start', and 'daily: true' unless the series' frequency is daily"
        )
    reply.require_ok()
    content = json_body(reply, "; SGS answers so to an unknown code, so check the code")
    if isinstance(content, dict) and "erro" in content:
        raise DataError(f"SGS reports an error: {reply.gist()}")
    rows = records(reply, content, "data", "valor")
    return observations(((row["data"], row["valor"]) for row in rows), "%d/%m/%Y")


def windows(start: date, end: date) -> list[Window]:
    """Windows that cover the dates and share no day."""
    later = range(start.year + WINDOW_YEARS, end.year + 1, WINDOW_YEARS)
    edges = [start, *(date(year, 1, 1) for year in later), end + timedelta(days=1)]
    return [(first, following - timedelta(days=1)) for first, following in pairwise(edges)]


def _ask(session: Session, code: str, window: Window | None) -> pd.DataFrame:
    unchanged = 0

    def request() -> Reply:
        nonlocal unchanged
        start, end = window or (None, None)
        if unchanged > 1:  # a cache keeps answering 304, so ask for dates that it has not seen
            start, end = (start or EPOCH) - timedelta(days=unchanged), end or session.day
        reply = through(session, lambda: bcb.sgs.get_json(code, start, end))
        unchanged += reply.status == 304
        return reply

    try:
        name = f"{window[0]}_{window[1]}.json" if window else "all.json"
        return session.fetch(name, request, parse)
    except WindowTooLongError:
        if window is None or window[1] - window[0] <= SHORTEST_WINDOW:
            raise
        middle = window[0] + (window[1] - window[0]) // 2
        halves = [(window[0], middle), (middle + timedelta(days=1), window[1])]
        return pd.concat([_ask(session, code, half) for half in halves])


def download(session: Session, source: Source, daily: bool) -> pd.DataFrame:
    """The whole series: at once, or window by window if it is daily."""
    if not (daily and source.start):
        parts = [_ask(session, source.code, None)]
    else:
        spans = windows(source.start, session.day)
        parts = [_ask(session, source.code, window) for window in spans]
        filled = [position for position, part in enumerate(parts) if len(part)]
        for before, after in pairwise(filled):
            if after > before + 1:
                first, last = spans[before + 1]
                raise DataError(f"SGS sent nothing for {first} to {last}, in mid-series")
    if not any(map(len, parts)):
        raise DataError("SGS has no values for this code")
    return pd.concat([part for part in parts if len(part)], ignore_index=True)
