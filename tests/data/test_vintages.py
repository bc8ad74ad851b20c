"""Storing, opening, listing and comparing vintages."""

import json
import shutil
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from nkbr.cli.main import main
from nkbr.config.series import load_catalogue
from nkbr.data import store
from nkbr.data.builtin import make_builtin, open_named
from nkbr.data.importing import import_vintage
from nkbr.data.locate import (
    CORRECTIONS,
    LATER_BUILTIN,
    VINTAGES,
    resolve_vintage,
    stored_names,
    verify,
)
from nkbr.data.vintage import Vintage
from nkbr.errors import ConfigError, DataError, MissingDataError


@pytest.fixture(scope="module")
def builtin(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vintages") / "builtin"
    make_builtin(folder)
    return Vintage.open(folder)


def make(name, rows="2015-01,1\n2015-02,2\n", base=None, series="ipca"):
    Path(f"{series}.csv").write_text(f"date,value\n{rows}")
    return import_vintage([Path(f"{series}.csv")], name, base)


def test_builtin_has_ibges_published_inflation(builtin):
    assert builtin.series("ipca")["2015-03"] == 1.32
    assert builtin.series("gdp").index.freqstr.startswith("Q")
    assert pd.Period("2025-10") not in builtin.series("us_cpi").index


def test_builtin_agrees_with_the_long_vintage(builtin, shared):
    long = import_vintage([shared / "data/brazil-2026", shared / "data/outlook"], "long")
    assert len(long.manifest["series"]) == 30
    for name in set(builtin.manifest["series"]) - {"gdp_releases", "oil"}:
        assert (builtin.series(name) - long.series(name)).abs().max() < 1e-4, name


def store_earlier_builtin(builtin):
    """As the first release stored it: fewer series, and the wage bill described as real."""
    items = {}
    for name, about in builtin.manifest["series"].items():
        if name == "real_wage_bill":
            about = {**about, "description": next(iter(CORRECTIONS))}
        raw = {path.removeprefix("raw/"): builtin.folder / path for path in about["raw"]}
        items[name] = store.Item(builtin.table(name), about, raw)
    older = {name: item for name, item in items.items() if name not in LATER_BUILTIN}
    store.publish(VINTAGES / "builtin", "builtin", older)
    return VINTAGES / "builtin"


def test_an_earlier_builtin_gains_the_new_series_and_loses_nothing(builtin):
    folder = store_earlier_builtin(builtin)
    before = {file.read_bytes() for file in folder.rglob("*.*")}
    wages = Vintage.open(folder).manifest["series"]["real_wage_bill"]
    assert wages["description"] == load_catalogue()["real_wage_bill"].description
    assert open_named("builtin").series("unemployment").equals(builtin.series("unemployment"))
    verify(folder)
    assert before < {file.read_bytes() for file in folder.rglob("*.*")}
    assert [path.name for path in VINTAGES.iterdir()] == ["builtin"]


def test_the_catalogue_covers_the_shared_series(shared):
    catalogue = load_catalogue()
    for row in pd.read_csv(shared / "data/SOURCES.csv").itertuples():
        assert catalogue[row.series].unit == row.unit and catalogue[row.series].sources


def test_releases_hold_only_what_each_printed(builtin):
    panel = builtin.panel("gdp_releases")
    spans = panel.groupby(["series", "release"])["date"].agg(["min", "max", "count"])
    assert len(spans) == 2 * 65
    quarters = [len(pd.date_range(row.min, row.max, freq="QS")) for row in spans.itertuples()]
    assert quarters == spans["count"].tolist()
    first = spans.loc["gdp", "min"].dt.year
    assert first[["2010-06-04", "2015-03-06", "2015-05-29"]].tolist() == [1996, 2011, 2002]


def test_an_absent_series_comes_with_its_cure(builtin):
    with pytest.raises(MissingDataError, match=r"'builtin' has no di1.*vintage=today"):
        builtin.panel("di1")
    assert "vintage=builtin" in make("v").cure("gdp_releases")
    assert "discontinued" in builtin.cure("pme_employed")


def test_base_supplies_the_other_series(builtin):
    shutil.copytree(builtin.folder, VINTAGES / "builtin")
    mine = make("mine", base="builtin")
    shutil.rmtree(VINTAGES / "builtin")
    verify(mine.folder)
    assert mine.series("ipca").tolist() == [1, 2]
    assert mine.series("gdp").equals(builtin.series("gdp"))


@pytest.mark.parametrize("name", ["v", "builtin", "today", "../up", "a b", "v2\n", "2026.10", "07"])
def test_names_that_are_refused(name):
    before = make("v").manifest
    with pytest.raises(DataError, match=r"exists|reserved|cannot name|read as a name"):
        make(name, "2015-01,3\n")
    assert stored_names() == ["v"] and Vintage.open(VINTAGES / "v").manifest == before


def test_a_failed_write_leaves_nothing(monkeypatch):
    def full(*arguments):
        raise OSError("No space left on device")

    monkeypatch.setattr(store.shutil, "copyfile", full)
    with pytest.raises(OSError, match="No space"):
        make("v")
    assert not list(VINTAGES.iterdir())


@pytest.mark.parametrize("file", ["ipca.parquet", "raw/ipca/ipca.csv", "manifest.json"])
@pytest.mark.parametrize("remove", [False, True])
def test_damage_is_caught(capsys, file, remove):
    path = make("v").folder / file
    path.unlink() if remove else path.write_bytes(path.read_bytes().replace(b"value", b"VALUE"))
    Path("data/vintages/builtin").mkdir()
    assert main(["data", "list"]) == 1
    assert f"Vintage 'v' is damaged: {file}" in capsys.readouterr().out


def test_a_series_is_checked_on_reading():
    vintage = make("v")
    shutil.copy(make("w", "2015-01,3\n").folder / "ipca.parquet", vintage.folder)
    with pytest.raises(DataError, match="SHA-256"):
        vintage.series("ipca")


def test_every_bad_file_is_reported_and_series_can_be_named(capsys):
    for name in "ab":
        Path(f"{name}.csv").write_text("2015-01,1\n")
    assert main(["data", "import", ".", "--name", "v"]) == 1
    assert capsys.readouterr().err.count("SERIES=FILE") == 2
    assert main(["data", "import", "ipca=a.csv", "ipca=b.csv", "--name", "v"]) == 1
    assert "ipca is also in a.csv" in capsys.readouterr().err
    assert main(["data", "import", "ipca=a.csv", "selic=b.csv", "--name", "v"]) == 0
    assert main(["data", "list"]) == 0
    assert "gdp_releases" in capsys.readouterr().out and stored_names() == ["v"]


def test_names_resolve(monkeypatch):
    make("brazil")
    with pytest.raises(DataError, match="Did you mean 'brazil'"):
        resolve_vintage("brasil")
    day = resolve_vintage("today")
    assert abs((date.fromisoformat(day) - date.today()).days) <= 1
    make(day)
    assert resolve_vintage("today") != day  # an import is not a download
    monkeypatch.setenv("NKBR_TODAY", "2020-01-01.2")
    assert resolve_vintage("today") == "2020-01-01.2"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ipca: {sorces: []}", "did you mean 'sources'"),
        ("ipca: {sources: [{provider: sgs, code: a/b}]}", "no sgs code"),
        ("cdi: {sources: [{provider: sgs, code: 12}]}", "give it 'start"),
        ("di1: {sources: [{provider: tesouro, code: prefixado}]}", "the other panel"),
        ("My Series: {}", "rename"),
    ],
)
def test_catalogue_mistakes(text, message):
    Path("config").mkdir()
    Path("config/series.yaml").write_text(text)
    with pytest.raises(ConfigError, match=message):
        load_catalogue()


def test_check_tries_each_source_and_stores_nothing(server, capsys, folder):
    server.values["sgs", "22109"] = pd.Series(100.0, pd.date_range("2020", periods=4, freq="QS"))
    server.faults = {"servicodados": [(400, b"no")], "apisidra": [(400, b"no")]}
    assert main(["data", "check", "gdp"]) == 1
    first, soap, second, _, _ = capsys.readouterr().out.splitlines()
    assert first.startswith("ok") and "2020Q1 to 2020Q4" in first
    assert soap.startswith("ok      gdp at www3.bcb.gov.br: 2020Q1 to 2020Q4")
    assert second.startswith("FAILED") and "t1621" in second
    assert not list(folder.iterdir())


def results(name, rows, effort="default"):
    Path(f"results/{name}").mkdir(parents=True)
    header = "study,spec,sample,quantity,value,std_error\n"
    Path(f"results/{name}/estimates.csv").write_text(header + rows)
    Path(f"results/{name}/run.json").write_text(json.dumps({"config": {"effort": effort}}))


def test_compare(capsys):
    make("base", "2015-01,12\n", series="selic")
    make("a", "2014-12,1\n2015-01,1\n2015-02,2\n", "base")
    make("b", "2015-01,1\n2015-02,2.5\n2015-03,3\n2015-04,3\n", "base")
    capsys.readouterr()
    assert main(["compare", "a", "b"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "1 of 2 series differ. Identical: selic." in lines[0]
    assert lines[2] == "ipca % a month 1 2 1 0.500 2015-02"
    assert any("a has no results yet" in line for line in lines)
    changes = pd.read_csv("results/compare_a_b.csv")
    assert changes["status"].tolist() == ["dropped", "revised", "new", "new"]

    results("a", "s,x,full,<b>$\\x$,1,0.5\ns,x,full,same,1,\ns,x,paper,gone,1,\n")
    results("b", "s,x,full,<b>$\\x$,2,9\ns,x,full,same,1,\n", effort="smoke")
    assert main(["compare", "a", "b"]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    assert "s: 1 moved, 1 the same, 0 only in b, 1 only in a." in shown
    assert "<b>$\\x$ 1 2 1 2" in shown and "settings (effort)" in shown
    page = Path("results/compare_a_b.html").read_text()
    assert page.count("data:image/png") == 2 and "<b>" not in page and "&lt;b&gt;" in page
