"""A series survives the loss of a host, by its provider's other hosts or by another source."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from data.loopback import HANG_UP
from scipy.optimize import brentq

from nkbr.config.download import Policy
from nkbr.config.load import load_config
from nkbr.config.series import Series, load_catalogue
from nkbr.data.builtin import make_builtin
from nkbr.data.download import Download, begin, download_series, probe, store_download
from nkbr.data.holidays import business_days
from nkbr.data.locate import VINTAGES, resolve_vintage
from nkbr.data.providers import http
from nkbr.data.vintage import Vintage
from nkbr.errors import ConfigError, DataError
from nkbr.paths import PIPELINE

DAY, FAST = date(2026, 10, 15), Policy(back_off=0, pause=0)
MONTHS = pd.Series(np.arange(1.0, 25), pd.date_range("2024-10", "2026-09", freq="MS"))
HOSTS = [host for hosts in http.HOSTS.values() for host in hosts]
SITE, API, ARCHIVE = http.HOSTS["fred"]
# What the outlook and the closed economy cannot do without.
NEEDED = "ipca ipca_free ipca_administered selic focus_ipca_12m brl_usd ic_br gdp ibc_br".split()  # noqa: SIM905


def fetch(*sources, frequency="monthly", doubted=()):
    sources = [dict(zip(["provider", "code", "start"], s, strict=False)) for s in sources]
    entry = Series(description="", unit="", frequency=frequency, sources=sources)
    return Download(DAY, print, doubted, FAST).series("x", entry)


@pytest.fixture(scope="module")
def builtin(tmp_path_factory):
    make_builtin(folder := tmp_path_factory.mktemp("vintages") / "builtin")
    return Vintage.open(folder)


@pytest.mark.slow
@pytest.mark.parametrize("host", HOSTS)
def test_with_any_one_host_down_the_vintage_has_what_the_main_studies_need(
    server, builtin, folder, host
):
    catalogue, names, said = load_catalogue(), [*NEEDED, "unemployment", "us_cpi"], []
    server.feed({name: catalogue[name] for name in names}, builtin)
    server.dead.add(host)
    begin(str(DAY), http.HOSTS, FAST, folder / "probe", said.append)
    for name in names:
        download_series(
            str(DAY), name, catalogue[name], FAST, folder / "probe", folder / name, print
        )
    store_download(VINTAGES / str(DAY), [folder / name for name in names], said.append)
    today = Vintage.open(VINTAGES / str(DAY))
    assert list(today.manifest["absent"]) == ["unemployment"] * (host == "www.ipeadata.gov.br")
    for name in today.manifest["series"]:
        pd.testing.assert_series_equal(today.series(name), builtin.series(name), rtol=1e-9)
    assert ("focus_ipca_12m is a stand-in" in " ".join(said)) == (host == "olinda.bcb.gov.br")


def test_the_docs_name_every_series_that_has_one_host():
    text = (PIPELINE / "docs/data.md").read_text().partition("**One host only:**")[2]
    named = text.partition("\n\n")[0]
    for name, entry in load_catalogue().items():
        routes = {host for source in entry.sources for host in http.hosts(source.provider)}
        assert (f"`{name}`" in named) == (len(routes) == 1), name


@pytest.mark.parametrize(
    ("frequency", "step"),
    [("daily", "B"), ("monthly", "MS"), ("quarterly", "QS"), ("annual", "YS")],
)
def test_sgs_by_soap(server, frequency, step):
    dates = pd.date_range("2019-01-01", "2026-06-30", freq=step)
    server.values["sgs", "7"] = pd.Series(np.arange(len(dates)) / 8, dates)
    server.dead.add("api.bcb.gov.br")
    server.faults["www3"] = [(200, b"<html>"), (503, b""), (200, b"<a><b>")]
    item = fetch(("sgs", "7", "2010-01-01"), frequency=frequency)
    assert item.table.set_index("date")["value"].to_dict() == server.values["sgs", "7"].to_dict()
    assert "read from www3.bcb.gov.br; used in place of sgs 7" in item.about["note"]


def test_a_second_source_comes_after_the_firsts_hosts(server):
    server.values["fred", "ID"] = MONTHS
    about = fetch(("sgs", "999"), ("fred", "ID")).about
    assert about["source"] == "fred" and "www3.bcb.gov.br: SGS reports an error" in about["note"]


def test_fred_turns_to_its_api_if_there_is_a_key_and_never_shows_it(server, monkeypatch):
    server.values |= {("fred", code): MONTHS for code in "ABC"}
    server.faults["/fred.stl"] = [(403, b"Forbidden")] * 3
    assert f"read from {ARCHIVE}" in fetch(("fred", "A")).about["note"] and not server.asked(API)
    monkeypatch.setenv("FRED_API_KEY", "made-up-key")
    item = fetch(("fred", "B"))
    assert f"read from {API}" in item.about["note"] and item.table["value"].tolist() == [*MONTHS]
    monkeypatch.setenv("FRED_API_KEY", "mistyped")
    note = fetch(("fred", "C")).about["note"]
    assert "not registered" in note and "mistyped" not in note
    assert server.agents == {http.requests.utils.default_user_agent()}


def test_an_old_release_from_alfred_is_refused(server):
    server.dead.add(SITE)
    server.faults["alfred"] = [(200, b"observation_date,ID_20200101\n2019-01-01,1\n")]
    with pytest.raises(DataError, match="'ID_20200101' instead of ID_20261015"):
        fetch(("fred", "ID"))


def test_ibge_turns_to_sidra_after_bounded_retries(server):
    server.values["ibge", "t1737/v63"] = MONTHS
    server.faults["servicodados"] = [(500, b'{"statusCode":500}')] * 4
    item = fetch(("ibge", "t1737/v63"))
    assert item.table["value"].tolist() == [*MONTHS] and "from apisidra" in item.about["note"]


@pytest.mark.parametrize(
    ("fault", "message"),
    [((403, b"<title>Just a moment...</title>"), "Cloudflare"), ((400, b"Tabela 9"), "Tabela 9")],
)
def test_sidra_refusals_are_not_retried(server, fault, message):
    server.faults["apisidra"] = [fault]
    with pytest.raises(DataError, match=f"status 500.*{message}"):
        fetch(("ibge", "t9/v9/n110"))
    assert len(server.asked("/n110/")) == 1 and len(server.asked("N110%5Ball%5D")) == 4


def test_a_host_that_falls_silent_is_given_up(server):
    server.values |= {("fred", code): MONTHS for code in "ABCD"}
    server.dead.add(SITE)
    assert all(len(fetch(("fred", code)).table) == len(MONTHS) for code in "ABCD")
    assert server.asked("/fredgraph.csv?id=C") and not server.asked("/fredgraph.csv?id=D")


def test_the_probe_believes_a_real_request_over_head(server):
    server.headless |= set(HOSTS)
    server.dead.add(SITE)
    assert list(probe(["sgs", "fred"], FAST)) == [SITE]
    server.dead.add(ARCHIVE)
    with pytest.raises(DataError, match="vintage=builtin"):
        probe(["fred"], FAST)


def test_a_host_that_failed_the_probe_is_still_asked_once(server):
    server.values |= {("fred", code): MONTHS for code in "AB"}
    assert fetch(("fred", "A"), doubted=[SITE]).about["note"] == ""
    server.faults["fredgraph"] = [HANG_UP]
    assert ARCHIVE in fetch(("fred", "B"), doubted=[SITE]).about["note"]


def test_the_probe_abandons_a_look_up_that_hangs(server, monkeypatch):
    def hang(*arguments, **options):
        server.closing.wait(60)
        raise http.requests.ConnectionError

    monkeypatch.setattr(http.requests, "request", hang)
    with pytest.raises(DataError, match=r"timed out.*builtin"):
        probe(["sgs"], Policy(probe=0.05))


def test_timeouts_are_settings():
    policy = Policy(**load_config({"download": {"silence": "90"}})["download"])
    assert policy == Policy(silence=90)
    with pytest.raises(ConfigError, match="did you mean 'silence'"):
        load_config({"download": {"silense": 90}})


def treasury_file(day, zero):
    """Bills and bonds priced from a known curve, around rows that must not be used."""

    def row(kind, year, buy, sell, on=day):
        numbers = f"{buy:.10f};{sell:.10f}".replace(".", ",")
        return f"Tesouro {kind};01/01/{year};{on:%d/%m/%Y};{numbers};1.000,00;1,00;1,00"

    def bond_yield(year):
        paid = pd.date_range("2027-01-01", f"{year}-01-01", freq="6MS")
        days = np.array([business_days(day, when.date()) for when in paid])
        flows = 48.80885 + 1000 * (days == days[-1])
        price = flows @ (1 + zero(days) / 100) ** (-days / 252)
        return brentq(lambda y: flows @ (1 + y / 100) ** (-days / 252) - price, 1, 50)

    bills = {year: zero(business_days(day, date(year, 1, 1))) for year in (2027, 2029)}
    rows = [
        "Tipo Titulo;Data Vencimento;Data Base;Taxa Compra Manha;Taxa Venda Manha;"
        "PU Compra Manha;PU Venda Manha;PU Base Manha",
        row("Prefixado", 2027, 0, bills[2027]),
        row("Prefixado", 2029, bills[2029] - 0.06, bills[2029] + 0.06),
        *(
            row("Prefixado com Juros Semestrais", y, *[bond_yield(y)] * 2)
            for y in (2029, 2033, 2037)
        ),
        row("IPCA+", 2035, 7, 7),
        row("Prefixado", 2029, 50, 50, date(2026, 9, 29)),
        row("Prefixado", 2029, 50, 50, date(2026, 10, 14)),
    ]
    return "\n".join(rows).encode()


def test_treasury_bonds_stand_in_for_the_curve(server, folder, monkeypatch):
    day = date(2026, 9, 30)
    knots = np.array([0, *(business_days(day, date(y, 1, 1)) for y in (2027, 2029, 2033, 2037))])
    rates = np.array([0, 14, 13, 12, 12.5])
    logs = knots / 252 * np.log1p(rates / 100)
    server.tesouro = treasury_file(
        day, lambda n: 100 * np.expm1(252 / n * np.interp(n, knots, logs))
    )
    server.dead.add("www.b3.com.br")
    (folder / "probe").write_text('["www.b3.com.br"]')
    entry, said = load_catalogue()["pre_curve"], []
    download_series(
        str(DAY), "pre_curve", entry, FAST, folder / "probe", folder / "pre_curve", print
    )
    store_download(VINTAGES / str(DAY), [folder / "pre_curve"], said.append)
    vintage = Vintage.open(VINTAGES / str(DAY))
    curve, about = vintage.panel("pre_curve"), vintage.manifest["series"]["pre_curve"]
    assert set(curve["date"].dt.date) == {day} and curve["business_days"].tolist() == [*knots[1:]]
    assert curve["rate"].tolist() == pytest.approx(rates[1:], abs=1e-6)
    assert "Tesouro Direto), not B3's" in about["description"] and "stand-in" in said[-1]

    class Today(date):
        today = staticmethod(lambda: DAY)

    monkeypatch.setattr("nkbr.data.locate.date", Today)
    assert resolve_vintage("today-retry") == f"{DAY}.2"
