"""Exports of the Focus survey, from the central bank's site or its open-data service."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from nkbr.data.files.block import Column, Table
from nkbr.data.files.dates import fold, parse_dates, stamp, text
from nkbr.data.files.options import Reading, Say
from nkbr.errors import DataError


def _is_next_month(days: pd.Series, months: pd.Series | pd.Timestamp) -> pd.Series:
    return days.dt.to_period("M").add(1).dt.start_time == months


def _from_service(table: Table, columns: dict[str, int], say: Say) -> tuple[str, pd.DataFrame]:
    """One row per indicator, survey day and horizon."""
    rules = {"indicador": "ipca", "basecalculo": "0", "suavizada": "s"}
    rules = {name: value for name, value in rules.items() if name in columns}
    body = [
        row
        for row in table.body
        if all(fold(table.rows[row][columns[name]]) == value for name, value in rules.items())
    ]
    asked = ", ".join(f"{name} {value.upper()}" for name, value in rules.items())
    if not body:
        raise DataError(f"the Focus export has no row with {asked}; export those")
    say(f"took the median from the rows with {asked}")
    table = replace(table, body=body, reading=_day_first(table))
    days = table.dates(columns["data"], "daily")
    frame = pd.DataFrame({"date": days, "value": table.values(columns["mediana"])})
    if "datareferencia" not in columns:
        return "12_months/IPCA", frame
    months = table.dates(columns["datareferencia"], "monthly")
    if months.dt.month.nunique() == 1 and text(table.cells(columns["datareferencia"])[0]).isdigit():
        raise DataError("the Focus export is of annual forecasts; export the monthly ones")
    return "next_month/IPCA", frame[_is_next_month(days, months)]


def _by_month(table: Table, say: Say) -> pd.DataFrame:
    """Survey days down, and the months that are forecast across."""
    assert table.axis is not None and table.name_row is not None
    top, days = table.name_row, table.dates(table.axis, "daily")
    names = [table.name(column) for column in table.numeric]
    months = parse_dates(names, lambda i: table.place(top, table.numeric[i]), "monthly", None)
    values = pd.Series(float("nan"), days.index)
    for column, month in zip(table.numeric, months, strict=True):
        values = values.mask(_is_next_month(days, month), pd.Series(table.values(column)))
    say("took each survey day's forecast for the next month")
    return pd.DataFrame({"date": days, "value": values})


def _day_first(table: Table) -> Reading:
    return replace(table.reading, date_order=table.reading.date_order or "dmy")


def focus_exports(tables: list[Table], say: Say) -> Iterator[tuple[str, pd.DataFrame]]:
    """The Focus code and the daily medians of each whole table that is such an export of IPCA."""
    for table in tables:
        assert table.axis is not None
        columns = {fold(table.name(c)): c for c in [table.axis, *table.span]}
        if {"indicador", "data", "mediana"} <= set(columns):
            if {"suavizada", "datareferencia"} & set(columns):
                yield _from_service(table, columns, say)
            continue
        title = fold(" ".join(table.titles))
        if not (title.startswith("ipca - ") and "- mediana" in title):
            continue
        table = replace(table, reading=_day_first(table))
        if "- mensal" in title and all(stamp(table.name(column)) for column in table.numeric):
            yield "next_month/IPCA", _by_month(table, say)
        elif "12 meses" in title and len(table.numeric) == 1:
            if "suaviz" not in title or "nao suaviz" in title:
                say("the export does not say that it is the smoothed forecast; check that it is")
            yield "12_months/IPCA", Column(table, table.numeric[0]).read("daily")
