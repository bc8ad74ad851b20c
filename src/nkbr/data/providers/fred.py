"""The St. Louis Fed's FRED: its site's download link, its keyed API, or its archive, ALFRED."""

import os
from datetime import date, timedelta
from functools import partial
from urllib.parse import quote

import pandas as pd

from nkbr.config.series import Source
from nkbr.data.providers.http import FRED_KEY, HOSTS, Reply
from nkbr.data.providers.session import Session, json_body, observations, records
from nkbr.errors import DataError

SITE, API, ARCHIVE = HOSTS["fred"]
OLDEST_RELEASE = 100  # days; ALFRED may date a series by its last release, at most a quarter ago


def parse(reply: Reply, code: str, day: date | None = None) -> pd.DataFrame:
    """A CSV reply that holds that one series; from ALFRED, as it stood on ``day``."""
    reply.require_ok()
    if reply.body.startswith(b"PK"):
        raise DataError("FRED sent a zip archive, not the CSV of one series")
    lines = reply.body.decode("utf-8-sig", errors="replace").splitlines()
    header, *rows = [line.strip().partition(",") for line in lines if line.strip()] or [("",) * 3]
    if header[0].lower() not in ("observation_date", "date"):
        raise reply.unexpected("; FRED answers so to an unknown ID, so check the code")
    recent = [day - timedelta(days=age) for age in range(OLDEST_RELEASE)] if day else []
    names = [f"{code}_{release:%Y%m%d}" for release in recent] or [code]
    if header[2].upper() not in map(str.upper, names):
        raise DataError(f"FRED sent {header[2][:40]!r} instead of {names[0]}")
    return observations(((when, value) for when, _, value in rows), "%Y-%m-%d", (".",))


def _parse_keyed(reply: Reply, key: str) -> pd.DataFrame:
    reply = Reply(reply.body.replace(key.encode(), b"KEY"), reply.status, reply.retry_after)
    reply.require_ok()
    content = json_body(reply)
    found = content.get("observations") if isinstance(content, dict) else None
    rows = records(reply, found, "date", "value")
    if content.get("count", len(rows)) != len(rows):
        raise DataError(f"FRED sent {len(rows)} of {content['count']} values")
    return observations(((row["date"], row["value"]) for row in rows), "%Y-%m-%d", (".",))


def download(session: Session, source: Source, daily: bool) -> pd.DataFrame:
    """The whole series, as it stands today."""
    name = f"from_{source.start}" if source.start else "all"
    if session.host == API:
        key = os.environ[FRED_KEY].strip()
        url = f"https://{API}/fred/series/observations?series_id={source.code}&file_type=json"
        url += f"&api_key={quote(key, safe='')}"
        url += f"&observation_start={source.start}" if source.start else ""
        return session.fetch(f"{name}.json", url, partial(_parse_keyed, key=key))
    url, day = f"https://{SITE}/graph/fredgraph.csv?id={source.code}", None
    if session.host == ARCHIVE:
        day = session.day
        url = f"https://{ARCHIVE}/graph/alfredgraph.csv?id={source.code}&vintage_date={day}"
    url += f"&cosd={source.start}" if source.start else ""
    return session.fetch(f"{name}.csv", url, partial(parse, code=source.code, day=day))
