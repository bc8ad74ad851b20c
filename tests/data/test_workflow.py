"""The data rules under Snakemake, with a loopback server in place of the providers."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml
from data.loopback import SILENCE

from nkbr.config.series import load_catalogue
from nkbr.data.importing import import_vintage
from nkbr.data.locate import VINTAGES, resolve_vintage, stored_names
from nkbr.data.vintage import Vintage
from nkbr.errors import MissingDataError
from nkbr.paths import PIPELINE

SNAKEFILE = f"""
import sys
from nkbr.errors import NkbrError
SETTINGS = {{"vintage": config["vintage"], "seed": 1, "download": {{"back_off": 0, "pause": 0}}}}
include: "{PIPELINE}/workflow/rules/common.smk"
include: "{PIPELINE}/workflow/rules/data.smk"
rule all:
    default_target: True
    input: f"{{RESULTS}}/used"
rule use:
    input: vintage_files()
    output: f"{{RESULTS}}/used"
    shell: "(printenv NKBR_TODAY || true) > {{output}}"
"""
MONTHS = pd.Series(5.0, pd.date_range("2020-01", "2020-12", freq="MS"))


def command(vintage, *more):
    Path("Snakefile").write_text(SNAKEFILE)
    return [sys.executable, "-m", "snakemake", "-c2", "--config", f"vintage={vintage}", *more]


def run(vintage, *more, ok=True):
    done = subprocess.run(command(vintage, *more), capture_output=True, text=True, check=False)
    assert (done.returncode == 0) == ok, done.stderr
    return done.stdout + done.stderr


def configure(entries):
    Path("config").mkdir()
    Path("config/series.yaml").write_text(yaml.safe_dump(entries))


def only(**sources):
    """A catalogue of series that the user added."""
    entries = dict.fromkeys(load_catalogue())
    for name, source in sources.items():
        frequency = "daily" if "start" in source else "monthly"
        entries[name] = {"description": "", "unit": "", "frequency": frequency, "sources": [source]}
    configure(entries)


def snapshot(name):
    files = filter(Path.is_file, (VINTAGES / name).rglob("*"))
    return {file: (file.stat().st_mtime_ns, file.read_bytes()) for file in files}


@pytest.mark.slow
def test_a_stored_vintage_is_never_touched_and_its_replacement_reruns():
    run("builtin")
    stored = snapshot("builtin")
    assert "Nothing to be done" in run("builtin")
    run("builtin", "--forceall")
    run("builtin", "--delete-all-output")
    assert snapshot("builtin") == stored

    shutil.copytree(VINTAGES / "builtin", VINTAGES / "mine")
    run("mine")
    shutil.rmtree(VINTAGES / "mine")
    Path("ipca.csv").write_text("2015-01,1\n")
    import_vintage([Path("ipca.csv")], "mine")
    used = Path("results/mine/used").stat().st_mtime_ns
    run("mine")
    assert Path("results/mine/used").stat().st_mtime_ns > used
    (VINTAGES / "mine/ipca.parquet").write_bytes(b"")
    assert "damaged: ipca.parquet" in run("mine", ok=False)


def test_no_network_names_builtin(server):
    server.close()
    assert "vintage=builtin" in run("today", ok=False)
    assert stored_names() == []


@pytest.mark.slow
def test_a_dead_provider_costs_only_its_series_until_a_retry(server):
    only(mine={"provider": "sgs", "code": 7}, us={"provider": "fred", "code": "ID"})
    server.values = {("sgs", "7"): MONTHS, ("fred", "ID"): MONTHS}
    server.dead |= {"fred.stlouisfed.org", "alfred.stlouisfed.org"}
    assert "It lacks us" in run("today")
    (day,) = stored_names()
    assert Path(f"results/{day}/used").read_text().strip() == day
    with pytest.raises(MissingDataError, match=r"no us.*unreachable.*today-retry"):
        Vintage.open(VINTAGES / day).series("us")
    stored = snapshot(day)
    server.dead.clear()
    assert "Nothing to be done" in run("today")
    run("today-retry")
    assert resolve_vintage("today") == resolve_vintage("today-retry") == f"{day}.2"
    assert list(Vintage.open(VINTAGES / f"{day}.2").manifest["series"]) == ["mine", "us"]
    assert snapshot(day) == stored and len(server.asked("sgs.7")) == 1


@pytest.mark.slow
def test_a_killed_download_stores_nothing_and_resumes(server, monkeypatch):
    monkeypatch.setenv("NKBR_TODAY", "2021-01-05")
    only(rate={"provider": "sgs", "code": 7, "start": "2010-01-01"})
    days = pd.Series(5.0, pd.bdate_range("2010", "2021"))
    server.values["sgs", "7"] = days
    server.faults["F2020"] = [SILENCE]
    process = subprocess.Popen(command("today"), stderr=subprocess.DEVNULL, start_new_session=True)
    try:
        assert server.waiting.wait(120)
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    assert stored_names() == []
    server.log.clear()
    run("today", "--unlock")
    run("today")
    assert len(server.log) == 1
    assert len(Vintage.open(VINTAGES / "2021-01-05").series("rate")) == len(days)


@pytest.mark.slow
def test_today_gives_the_data_and_estimates_of_the_imported_vintage(server, shared, monkeypatch):
    monkeypatch.setenv("NKBR_TODAY", "2026-10-15")
    source = import_vintage([shared / "data/brazil-2026", shared / "data/outlook"], "imported")
    server.feed(load_catalogue(), source)
    recent = {"provider": "b3", "start": "2023-11-01"}
    codes = {"pre_curve": "PRE", "di1": "DI1"}
    configure({name: {"sources": [{**recent, "code": code}]} for name, code in codes.items()})
    server.feed_flat_curve("2024-06", "2026-09")  # the panel ends in May 2024
    compared = ["closed_economy"]  # the series are compared below, so one study is enough
    whole = ["-s", str(PIPELINE / "Snakefile"), "--", "all"]
    built = ["outlook", "closed_economy"]
    run("today", "effort=smoke", "download={pause: 0}", f"studies={built}", *whole)
    run("imported", "effort=smoke", f"studies={compared}", *whole)
    today = Vintage.open(VINTAGES / "2026-10-15")
    assert today.manifest["absent"] == {}
    for name in set(source.manifest["series"]) - {"di1"}:
        pd.testing.assert_series_equal(today.series(name), source.series(name), check_exact=True)
    ours, theirs = (v.panel("di1").query("'2023-11' <= date < '2024-06'") for v in (today, source))
    assert ours.to_numpy().tolist() == theirs[theirs["business_days"] > 0].to_numpy().tolist()
    ours, theirs = (pd.read_csv(f"results/{v.name}/estimates.csv") for v in (today, source))
    assert set(ours["study"]) == set(built)
    pd.testing.assert_frame_equal(ours.query("study in @compared").reset_index(drop=True), theirs)
