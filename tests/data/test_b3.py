"""B3's files and the holiday list."""

from datetime import date

import pandas as pd
import pytest
from data.loopback import HANG_UP, price_report, taxa_swap

from nkbr.config.download import Policy
from nkbr.config.series import Series
from nkbr.data.download import Download
from nkbr.data.holidays import business_days, first_business_day, sessions
from nkbr.errors import DataError

CURVE = [(21, 13.65), (252, -0.5)]


def fetch(code, start, day):
    source = {"provider": "b3", "code": code, "start": start}
    entry = Series(description="", unit="", frequency="panel", sources=[source], range=(-1, 1e5))
    download = Download(date.fromisoformat(day), print, policy=Policy(back_off=0, pause=0))
    return download.series("pre_curve" if code == "PRE" else "di1", entry)


def serve(server, *days, curve="PRE"):
    for day in map(date.fromisoformat, days):
        server.b3[f"TS{day:%y%m%d}.ex_"] = taxa_swap(day, CURVE, curve)


def test_day_counts_use_the_list_of_the_trade_date():
    assert business_days(date(2026, 1, 12), first_business_day(2027, 1)) == 243
    assert business_days(date(2023, 2, 2), first_business_day(2033, 1)) == 2491
    before, after = (business_days(date(2023, 12, d), date(2025, 1, 2)) for d in (22, 26))
    assert before - after == 2


def test_sessions_skip_holidays_and_the_two_eves():
    assert sessions(pd.Period("2024-03"))[0] == date(2024, 3, 28)
    assert [day.day for day in sessions(pd.Period("2025-12"))[:4]] == [30, 29, 26, 23]


def test_month_ends_step_back_and_files_are_fetched_once(server):
    serve(server, "2023-11-30", "2023-12-28", "2024-01-30", "2024-02-29")
    serve(server, "2024-01-31", curve="APR")
    table = fetch("PRE", "2023-11-01", "2024-02-29").table
    assert table["date"].dt.day.unique().tolist() == [30, 28]
    assert table[["business_days", "rate"]].to_numpy().tolist() == [list(v) for v in CURVE] * 3
    server.log.clear()
    fetch("PRE", "2023-11-01", "2024-02-29")
    assert not server.log
    assert len(fetch("PRE", "2023-11-01", "2024-03-01").table) == 8
    assert not [day for day in ("231130", "231228", "240130") if server.asked(day)]


def test_a_month_without_files_is_a_gap_and_a_year_is_an_error(server):
    serve(server, "2024-01-31", "2024-03-28")
    assert fetch("PRE", "2024-01-01", "2024-04-02").about["gaps"] == ["2024-02"]
    with pytest.raises(DataError, match="no file for the 12 months up to 1995-12"):
        fetch("PRE", "1995-01-01", "2024-04-02")


def test_bad_replies_and_a_damaged_copy_are_fetched_again(server, folder):
    serve(server, "2024-01-31")
    whole = server.b3["TS240131.ex_"]
    server.faults[""] = [(200, b"<html>"), (200, whole[:-30]), (200, whole[:50] + whole[60:])]
    assert len(fetch("PRE", "2024-01-01", "2024-02-02").table) == 2
    (folder / "data/downloads/b3/TS240131.ex_").write_bytes(b"damaged")
    assert len(fetch("PRE", "2024-01-01", "2024-02-02").table) == 2
    assert len(server.log) == 5


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ((200, taxa_swap(date(2024, 1, 30), CURVE)), "dated 20240130"),
        ((200, taxa_swap(date(2024, 1, 31), [(21, -50)])), "outside -1"),
        ((200, b""), "no content"),
        ((500, b"oops"), "status 500"),
        ((404, b"gone"), "status 404"),
        (HANG_UP, "unreachable"),
    ],
    ids=["misdated", "absurd", "empty", "failing", "absent", "silent"],
)
def test_one_bad_file_costs_a_day_or_its_month(server, fault, reason):
    serve(server, "2023-12-28", "2024-01-31", "2024-02-29")
    server.faults["240131"] = [fault] * 8
    about = fetch("PRE", "2023-12-01", "2024-03-04").about
    assert about["gaps"] == ["2024-01"] and about["provisional"]
    assert "2024-01 is a gap" in about["note"] and reason in about["note"]
    serve(server, "2024-01-30")
    assert "2024-01 is from 2024-01-30" in fetch("PRE", "2023-12-01", "2024-03-05").about["note"]
    server.faults.clear()  # nothing bad was kept
    assert fetch("PRE", "2023-12-01", "2024-03-06").table["date"].dt.day.max() == 31


def test_with_b3_down_the_kept_files_serve_unless_too_few(server):
    serve(server, "2023-12-28", "2024-01-31")
    fetch("PRE", "2023-12-01", "2024-02-02")
    server.dead.add("www.b3.com.br")
    about = fetch("PRE", "2023-12-01", "2024-03-04").about
    assert about["span"] == ["2023-12-28", "2024-01-31"] and "2024-02 is a gap" in about["note"]
    server.log.clear()
    with pytest.raises(DataError, match="48 of 50 months failed, first 2020-01"):
        fetch("PRE", "2020-01-01", "2024-03-04")
    assert len(set(server.log)) == 7


@pytest.mark.parametrize(
    ("day", "file", "days"), [("2022-10-31", "PR221031", 43), ("2022-11-30", "SPRD221130", 23)]
)
def test_settlements_of_the_day_come_from_the_last_snapshot(server, day, file, days):
    price = round(1e5 / 1.13 ** (days / 252), 2)
    rows = [
        (day, "DI1F23", price, 13, 7),
        (day, "DI1F24", 90000, 13, ""),
        (day, "DI1F23C1300", 5, 1, 1),
        (day, "DOLF23", 5000, 1, 1),
        ("2022-12-01", "DI1G23", 97000, 13, 1),
    ]
    server.b3[f"{file}.zip"] = price_report(rows)
    item = fetch("DI1", day[:8] + "01", str(pd.Timestamp(day) + pd.Timedelta(days=1))[:10])
    assert item.table["contract"].tolist() == ["F23", "F24"]
    assert item.table.iloc[0].tolist()[2:] == [pd.Timestamp("2023-01-02"), days, price, 7]
    assert "1 prices, first F24" in item.about["note"]


def test_the_holiday_list_gives_the_recorded_day_counts(shared):
    panel = pd.read_csv(shared / "data/brazil-2026/di1.csv", parse_dates=["date", "maturity"])
    # Earlier rows count 21 April 2000, both Good Friday and Tiradentes, as a business day.
    panel = panel[panel["date"] > "2000-04-21"]
    counts = [business_days(r.date.date(), r.maturity.date()) for r in panel.itertuples()]
    assert counts == panel["business_days"].tolist()
