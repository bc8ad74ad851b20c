"""The central bank's Focus survey of expectations, from its OData service."""

from functools import partial
from typing import Any

import bcb
import pandas as pd

from nkbr.config.series import Source
from nkbr.data.providers.bcb_client import through
from nkbr.data.providers.http import Reply
from nkbr.data.providers.session import Session, observations, odata_rows
from nkbr.errors import DataError

PAGE = 20_000
# Per horizon: the entity set, and the field that tells a day's rows apart.
SETS = {
    "next_month": ("ExpectativaMercadoMensais", "DataReferencia"),
    "12_months": ("ExpectativasMercadoInflacao12Meses", "Suavizada"),
}


def _fields(horizon: str) -> list[str]:
    """The row's key in sorting order, then its value."""
    return ["Data", SETS[horizon][1], "Indicador", "baseCalculo", "Mediana"]


def parse(reply: Reply, horizon: str) -> list[dict[str, Any]]:
    """One page of rows."""
    return odata_rows(reply, *_fields(horizon))


def medians(rows: list[dict[str, Any]], horizon: str, indicator: str) -> pd.DataFrame:
    """Each survey day's median over the broad base: smoothed, or for the following month."""
    rows = [row for row in rows if row["Indicador"] == indicator and row["baseCalculo"] == 0]
    table = observations(((row["Data"], row["Mediana"]) for row in rows), "%Y-%m-%d")
    wanted: Any = "S"
    if horizon == "next_month":
        wanted = (table["date"].dt.to_period("M") + 1).dt.strftime("%m/%Y")
    table = table[pd.Series([row[SETS[horizon][1]] for row in rows], dtype="str") == wanted]
    if table.empty:
        raise DataError(f"Focus has no {horizon} rows for '{indicator}': misspelt, or withdrawn")
    return table


def _page(session: Session, source: Source, skip: int, endpoints: list[Any]) -> Reply:
    horizon, indicator = source.code.split("/")
    if not endpoints:  # the service's description takes two requests, and is needed once
        reply = through(
            session, lambda: endpoints.append(bcb.Expectativas().get_endpoint(SETS[horizon][0]))
        )
        if not endpoints:
            reply.require_ok()
            raise reply.unexpected(f"; expected a description of {SETS[horizon][0]}")
    endpoint = endpoints[0]
    if absent := [name for name in _fields(horizon) if not hasattr(endpoint, name)]:
        raise DataError(f"{SETS[horizon][0]} no longer has the field {absent[0]}")
    fields = [getattr(endpoint, name) for name in _fields(horizon)]
    conditions = [endpoint.Indicador == indicator, endpoint.baseCalculo == 0]
    if horizon == "12_months":
        conditions.append(endpoint.Suavizada == "S")
    if source.start:
        conditions.append(endpoint.Data >= source.start.isoformat())
    query = endpoint.query().filter(*conditions).select(*fields)
    query = query.orderby(*(field.asc() for field in fields[:-1])).limit(PAGE).skip(skip)
    return through(session, query.text)


def download(session: Session, source: Source, daily: bool) -> pd.DataFrame:
    """Every survey day. Paging ends on an empty page, since the service cuts without a sign."""
    horizon, indicator = source.code.split("/")
    rows: list[dict[str, Any]] = []
    endpoints: list[Any] = []
    while True:
        request = partial(_page, session, source, len(rows), endpoints)
        page = session.fetch(f"from_{len(rows)}.json", request, partial(parse, horizon=horizon))
        if not page:
            return medians(rows, horizon, indicator)
        if rows and page[0] == rows[0]:
            raise DataError("Focus sent the first page again instead of the next")
        rows += page
        if len(page) == PAGE:
            session.say(f"{len(rows):,} rows, up to {page[-1]['Data']}")
