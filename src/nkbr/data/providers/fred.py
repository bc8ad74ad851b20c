"""The St. Louis Fed's FRED, through its site's download link, which needs no key."""

from functools import partial

import pandas as pd

from nkbr.config.series import Source
from nkbr.data.providers.http import Reply
from nkbr.data.providers.session import Session, observations
from nkbr.errors import DataError


def parse(reply: Reply, code: str) -> pd.DataFrame:
    """A CSV reply that holds that one series."""
    reply.require_ok()
    if reply.body.startswith(b"PK"):
        raise DataError("FRED sent a zip archive, not the CSV of one series")
    lines = reply.body.decode("utf-8-sig", errors="replace").splitlines()
    header, *rows = [line.strip().partition(",") for line in lines if line.strip()] or [("",) * 3]
    if header[0].lower() not in ("observation_date", "date"):
        raise reply.unexpected("; FRED answers so to an unknown ID, so check the code")
    if header[2].upper() != code.upper():
        raise DataError(f"FRED sent {header[2][:40]!r} instead of {code}")
    return observations(((day, value) for day, _, value in rows), "%Y-%m-%d", (".",))


def download(session: Session, source: Source, daily: bool) -> pd.DataFrame:
    """The whole series, as it stands today."""
    url = f"https://fred.stlouisfed.org/graph/fredgraph.csv?id={source.code}"
    url += f"&cosd={source.start}" if source.start else ""
    name = f"from_{source.start}.csv" if source.start else "all.csv"
    return session.fetch(name, url, partial(parse, code=source.code))
