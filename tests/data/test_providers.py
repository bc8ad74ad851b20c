"""Each way in which a provider is known to fail, through the real clients."""

import json
import threading
from datetime import date

import numpy as np
import pandas as pd
import pytest
from data.loopback import (
    CUT_OFF,
    DRIP,
    ERROR_PAGE,
    HANG_UP,
    NO_VALUES,
    SILENCE,
    TOO_LONG,
    zipped,
)

from nkbr.config.download import Policy
from nkbr.config.series import Series
from nkbr.data.download import Download
from nkbr.data.providers import focus, http, session
from nkbr.errors import DataError

DAY = date(2021, 3, 10)
FAST = Policy(back_off=0, pause=0)
MONTHS = pd.Series(np.arange(1.0, 25), pd.date_range("2019-03", "2021-02", freq="MS"))
DAYS = pd.Series(5.0, pd.bdate_range("2003-01-02", "2021-03-09"))
IBGE = "t8888/v12607/c544=129314"
DAILY = {"frequency": "daily", "start": "2003-01-01"}


def fetch(provider, code, frequency="monthly", policy=FAST, limits=None, **source):
    """From the provider's first host only."""
    sources = [{"provider": provider, "code": code, **source}]
    entry = Series(description="", unit="u", frequency=frequency, sources=sources, range=limits)
    download = Download(DAY, print, policy=policy)
    return download.route("x", entry, entry.sources[0], http.hosts(provider)[0])


def values(item):
    return item.table["value"].tolist()


def sgs(*rows):
    return 200, json.dumps([{"data": day, "valor": value} for day, value in rows]).encode()


@pytest.fixture(autouse=True)
def served(server):
    for key in [("sgs", "1"), ("fred", "ID"), ("ibge", IBGE), ("ipeadata", "CODE")]:
        server.values[key] = MONTHS
    server.values["sgs", "11"] = DAYS


PASSING = [
    (200, ERROR_PAGE),
    (200, b""),
    (502, b"<html>"),
    (503, b"<html>"),
    (504, b""),
    (304, b""),
]
SOURCES = [("sgs", "1"), ("fred", "ID"), ("ibge", IBGE), ("ipeadata", "CODE")]


@pytest.mark.parametrize("fault", [*PASSING, HANG_UP, CUT_OFF])
@pytest.mark.parametrize(("provider", "code"), SOURCES)
def test_a_passing_fault_is_retried(server, provider, code, fault):
    server.faults[""] = [fault, fault]
    assert values(fetch(provider, code)) == MONTHS.tolist()
    assert len(server.log) == 3


@pytest.mark.parametrize("fault", [SILENCE, DRIP])
def test_a_slow_server_times_out(server, fault):
    server.faults[""] = [fault] * 2
    with pytest.raises(DataError, match="unreachable: timed out"):
        fetch("sgs", "1", policy=Policy(back_off=0, pause=0, silence=0.1, total=0.1, attempts=2))
    assert len(server.log) <= 2


def test_waits_double_and_obey_retry_after(server, monkeypatch):
    waits = []
    monkeypatch.setattr(session.time, "sleep", waits.append)
    server.faults[""] = [(502, b""), (502, b""), (429, b"")]
    fetch("sgs", "1", policy=Policy(pause=0.25))
    assert waits == [0.25, 1, 0.25, 2, 0.25, 7, 0.25]


def test_a_provider_gets_one_request_at_a_time(server, monkeypatch):
    active, seen = [], []

    def counted(url, policy, soap):
        active.append(url)
        threading.Event().wait(0.03)
        seen.append(len(active))
        active.pop()
        return http.get(url, policy)

    monkeypatch.setattr(session, "get", counted)
    server.values |= {("fred", code): MONTHS for code in "ABC"}
    threads = [threading.Thread(target=fetch, args=["fred", code]) for code in "ABC"]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
    assert seen == [1, 1, 1]


@pytest.mark.parametrize(
    ("fault", "message", "requests"),
    [
        ((200, ERROR_PAGE), "Requisição inválida.*check the code", 4),
        ((502, b"<title>Bad Gateway</title>"), "status 502: Bad Gateway", 4),
        ((200, b'[{"other":1}]'), "not data", 4),
        ((404, b"no route"), "status 404: no route", 1),
        ((400, b'{"erro":{"detail":"Invalid initial date"}}'), "Invalid initial date", 1),
        ((400, b'{"erro":"bare string"}'), "bare string", 1),
        ((200, b'{"erro":"bare string"}'), "reports an error.*bare string", 1),
        ((404, NO_VALUES), "no values", 2),
        ((200, NO_VALUES), "no values", 2),
        ((200, b"[]"), "no values", 2),
        ((406, TOO_LONG), "give the source a 'start'", 1),
        (sgs(("01/01/2021", "1"), ("01/01/2021", "2")), "2021-01 appears twice, as 1 and 2", 1),
        (sgs(("01/01/2021", "1,5")), "'1,5' is not a date and a number", 1),
        (sgs(("31/02/2021", "1")), "'31/02/2021'", 1),
        (sgs(("01/01/2020", "1"), ("01/04/2020", "1")), "quarterly, but x must be monthly", 1),
        (sgs(("01/01/2020", "1"), ("01/02/2020", "700")), "2020-02 is 700, outside 0 to 99", 1),
    ],
)
def test_sgs_errors_are_named_and_not_kept(server, fault, message, requests):
    server.faults[""] = [fault] * requests
    with pytest.raises(DataError, match=message):
        fetch("sgs", "1", limits=(0, 99))
    assert len(server.log) == requests
    assert values(fetch("sgs", "1")) == MONTHS.tolist()


def test_sgs_rows_are_sorted_cleaned_and_cut_at_the_last_finished_month(server):
    rows = {"03/2021": "9", "02/2021": "3", "01/2021": None, "12/2020": "", "11/2020": "1"}
    server.faults[""] = [sgs(*((f"01/{m}", v) for m, v in rows.items()), ("01/02/2021", "3"))]
    item = fetch("sgs", "1")
    assert values(item) == [1, 3] and item.table["value"].dtype == float
    assert item.about["gaps"] == ["2020-12 to 2021-01"]
    assert "from 2021-03 on left out" in item.about["note"]


def test_daily_windows_share_no_day_and_may_begin_empty(server):
    item = fetch("sgs", "11", frequency="daily", start="1993-01-01")
    assert item.table["date"].tolist() == DAYS.index.tolist()
    assert len(server.log) == 8  # two of the six are empty, and are asked again
    rows = [json.loads(file.read_bytes()) for file in item.raw.values()]
    assert sum(len(part) for part in rows if isinstance(part, list)) == len(DAYS)


def test_a_refused_window_is_split(server):
    server.longest_window = 1000
    server.faults[""] = [(200, TOO_LONG)]
    assert len(fetch("sgs", "11", **DAILY).table) == len(DAYS)
    assert len(server.log) == len(set(server.log))


def test_an_empty_window_in_mid_series_is_an_error(server):
    server.faults["2012"] = [(200, NO_VALUES)] * 2
    with pytest.raises(DataError, match="nothing for 2008-01-01 to 2012-12-31"):
        fetch("sgs", "11", **DAILY)


def test_no_values_is_asked_again_and_never_kept(server):
    server.faults["2018"] = [(404, NO_VALUES)]
    assert len(fetch("sgs", "11", **DAILY).table) == len(DAYS)
    assert server.log[-1] != server.log[-2]  # a cache has not seen the new dates
    server.values["sgs", "12"] = DAYS[:"2017"]
    assert "may have ended" in fetch("sgs", "12", **DAILY).about["note"]
    server.values["sgs", "12"] = DAYS
    assert len(fetch("sgs", "12", **DAILY).table) == len(DAYS)


def test_a_window_that_keeps_timing_out_is_halved(server):
    server.faults["2003"] = [SILENCE] * 2
    policy = Policy(back_off=0, pause=0, silence=0.3)
    assert len(fetch("sgs", "11", policy=policy, **DAILY).table) == len(DAYS)
    assert server.log[0] == server.log[1] and "2005" in server.log[2]


def test_halving_is_learnt_once_and_has_an_end(server):
    server.slow_window = 1000
    assert len(fetch("sgs", "11", **DAILY).table) == len(DAYS)
    assert len(server.log) - len(set(server.log)) == 2  # the first and the shorter last window
    server.slow_window, server.values["sgs", "12"] = 10, DAYS
    with pytest.raises(DataError, match="status 504"):
        fetch("sgs", "12", **DAILY)
    assert len(server.asked("sgs.12")) == 2 + 2 + 2 + 4


def test_a_persistent_304_changes_the_dates(server):
    server.faults[""] = [(304, b"")] * 2
    assert len(fetch("sgs", "11", **DAILY).table) == len(DAYS)
    assert server.log[0] == server.log[1] != server.log[2]


def test_future_dates_are_cut(server):
    server.faults[""] = [sgs(*((f"{day:02}/03/2021", "2") for day in range(8, 18)))]
    item = fetch("sgs", "11", frequency="daily", start="2021-01-01")
    assert item.about["span"] == ["2021-03-08", "2021-03-10"]


def test_daily_means_leave_out_the_unfinished_month(server):
    days = DAYS["2021":]
    server.values["sgs", "11"] = pd.Series(days.index.day * 1.0, days.index)
    item = fetch("sgs", "11", daily=True, start="2021-01-01")
    assert values(item) == pytest.approx(
        [np.mean(days[m].index.day) for m in ("2021-01", "2021-02")]
    )


def test_an_ended_series_is_flagged(server):
    server.values["sgs", "2"] = MONTHS[:"2019-09"]
    assert "may have ended" in fetch("sgs", "2").about["note"]
    assert fetch("sgs", "1").about["note"] == ""


def test_an_interrupted_download_asks_only_for_the_rest(server):
    server.faults["2013"] = [HANG_UP] * 4
    with pytest.raises(DataError, match="unreachable"):
        fetch("sgs", "11", **DAILY)
    server.log.clear()
    assert len(fetch("sgs", "11", **DAILY).table) == len(DAYS)
    assert len(server.log) == 2


@pytest.fixture
def surveys(server):
    days = DAYS["2020-11":]
    for code in ("next_month/IPCA", "12_months/IPCA"):
        server._feed_focus(code, pd.Series(days.index.month * 1.0, days.index))


@pytest.mark.parametrize("code", ["next_month/IPCA", "12_months/IPCA"])
def test_focus_pages_and_picks_the_right_rows(server, surveys, monkeypatch, code):
    monkeypatch.setattr(focus, "PAGE", 50)
    server.page_cap = 40
    server.faults = {"odata/": [(503, b"<html>")], "skip=40": [(503, b"<html>")]}
    assert values(fetch("focus", code, daily=True)) == [11, 12, 1, 2]
    assert all(path.startswith("/olinda.bcb.gov.br/") and "+" not in path for path in server.log)


def test_focus_errors(server, surveys):
    with pytest.raises(DataError, match="misspelt, or withdrawn"):
        fetch("focus", "12_months/IPCAA", daily=True)
    server.faults["filter"] = [(400, b'/*{"codigo":400,"mensagem":"not defined"}*/')]
    with pytest.raises(DataError, match=r"status 400.*not defined"):
        fetch("focus", "12_months/IPCA", daily=True)
    rows = server.focus["ExpectativasMercadoInflacao12Meses"]
    server.faults["filter"] = [(200, json.dumps({"value": rows}).encode())] * 2
    with pytest.raises(DataError, match="first page again"):
        fetch("focus", "12_months/IPCA", daily=True)


def test_focus_skips_null_medians(server, surveys):
    server.focus["ExpectativasMercadoInflacao12Meses"][3]["Mediana"] = None
    assert values(fetch("focus", "12_months/IPCA", daily=True))[0] == 11


@pytest.mark.parametrize("marker", ["-", "..", "...", "X"])
def test_ibge_markers_are_gaps(server, marker):
    server.units[IBGE] = "Número-índice"
    server.values["ibge", IBGE] = MONTHS.astype(object).mask(MONTHS == 2, marker)
    assert fetch("ibge", IBGE).about["gaps"] == ["2019-04"]


def test_ibges_dash_is_zero_in_a_percentage(server):
    server.values["ibge", IBGE] = MONTHS.astype(object).mask(MONTHS == 2, "-")
    assert values(fetch("ibge", IBGE))[:3] == [1, 0, 3]


@pytest.mark.parametrize(("provider", "code"), SOURCES[2:])
def test_a_stated_unit_is_checked(server, provider, code):
    server.units[code] = "Mil pessoas"
    with pytest.raises(DataError, match="'Mil pessoas', not 'Reais'"):
        fetch(provider, code, unit="Reais")
    assert values(fetch(provider, code, unit="mil pessoas")) == MONTHS.tolist()


def test_ipeadata_without_values_is_a_failure():
    with pytest.raises(DataError, match="no values; check the code"):
        fetch("ipeadata", "OTHER")


def test_fred_headers_markers_and_agent(server):
    server.faults[""] = [(200, b"DATE,ID\n2020-01-01,1\n2020-02-01,.\n2020-03-01,\n2020-04-01,4\n")]
    assert fetch("fred", "ID").about["gaps"] == ["2020-02 to 2020-03"]
    assert server.agents == {http.requests.utils.default_user_agent()}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (zipped({"a.csv": ""}), "zip archive"),
        (b"observation_date,ID_20200101\n2019-01-01,1\n", "'ID_20200101' instead of ID"),
        (b"<html><title>Error</title>", "unknown ID"),
    ],
    ids=["zip", "vintage", "page"],
)
def test_fred_replies_that_are_not_the_series(server, body, message):
    server.faults[""] = [(200, body)] * 4
    with pytest.raises(DataError, match=message):
        fetch("fred", "ID")
