"""The central bank's time-series service, SGS."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import bcb.sgs
import pandas as pd

from nkbr.config.series import Source
from nkbr.data.providers.bcb_client import through
from nkbr.data.providers.http import HOSTS, GatewayError, Reply, SlowError, TransientError
from nkbr.data.providers.session import Session, json_body, observations, records
from nkbr.data.providers.sgs_soap import NO_VALUES, parse_soap, request_soap
from nkbr.errors import DataError

WINDOW_YEARS = 5  # the limit is ten, but such requests often time out
SHORTEST_WINDOW = timedelta(days=365)
EPOCH = date(1900, 1, 1)
SLOW = (SlowError, GatewayError)
Window = tuple[date, date]


class WindowTooLongError(DataError):
    """SGS refused the dates, as it does for a daily series over more than ten years."""


def parse(reply: Reply) -> pd.DataFrame:
    """A reply's rows, in its order. A range with no observation gives none."""
    # These two errors also arrive with status 200.
    if reply.status in (200, 404) and NO_VALUES in reply.body:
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


@dataclass
class _Asker:
    """Asks either host for one series, in windows that shrink until they are served."""

    session: Session
    code: str
    longest: timedelta = timedelta.max

    def _request(self, window: Window | None, earlier: int) -> Reply:
        start, end = window or (None, None)
        soap = self.session.host != HOSTS["sgs"][0]
        if earlier or soap:  # a cache that misbehaves is asked for dates that it has not seen
            start, end = (start or EPOCH) - timedelta(days=earlier), end or self.session.day
        if soap and start and end:
            return request_soap(self.session, self.code, start, end)
        return through(self.session, lambda: bcb.sgs.get_json(self.code, start, end))

    def _fetch(self, window: Window | None, again: bool, can_halve: bool) -> pd.DataFrame:
        unchanged, soap = 0, self.session.host != HOSTS["sgs"][0]

        def request() -> Reply:
            nonlocal unchanged
            reply = self._request(window, again + unchanged * (unchanged > 1))
            unchanged += reply.status == 304
            return reply

        def read(reply: Reply) -> pd.DataFrame:
            rows = parse_soap(reply, self.code) if soap else parse(reply)
            return rows[rows["date"] >= pd.Timestamp(window[0])] if window else rows

        name = f"{window[0]}_{window[1]}" if window else "all"
        name += ".xml" if soap else ".json"
        return self.session.fetch(name, request, read, keep=len, twice_only=SLOW * can_halve)

    def parts(self, window: Window | None) -> list[tuple[Window | None, pd.DataFrame]]:
        """The window's rows, or those of its halves. "No values" is believed the second time."""
        length = window[1] - window[0] if window else timedelta(0)
        can_halve = length > SHORTEST_WINDOW
        if not (can_halve and length > self.longest):
            try:
                if (rows := self._fetch(window, False, can_halve)).empty:
                    time.sleep(self.session.policy.back_off)
                    rows = self._fetch(window, True, can_halve)
                return [(window, rows)]
            except (WindowTooLongError, *SLOW) as error:
                if not can_halve:
                    raise
                self.session.say(f"{error}; asking for half as many days")
                self.longest = 0.75 * length
        assert window is not None
        middle = window[0] + length // 2
        return self.parts((window[0], middle)) + self.parts((middle + timedelta(days=1), window[1]))


def download(session: Session, source: Source, daily: bool) -> pd.DataFrame:
    """The whole series: at once, or window by window if it is daily."""
    spans: Sequence[Window | None] = [None]
    if daily and source.start:
        spans = windows(source.start, session.day)
    asker = _Asker(session, source.code)
    parts = [part for span in spans for part in asker.parts(span)]
    filled = [position for position, (_, rows) in enumerate(parts) if len(rows)]
    for before, after in pairwise(filled):
        if after > before + 1 and (empty := parts[before + 1][0]):
            raise TransientError(f"SGS sent nothing for {empty[0]} to {empty[1]}, in mid-series")
    if not filled:
        raise DataError("SGS has no values for this code")
    return pd.concat([parts[position][1] for position in filled], ignore_index=True)
