"""What a program written against release 47b5aeb relies on. `surface.json` was read from it."""

import hashlib
import io
import json
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builds import build

import nkbr
from nkbr.cli.main import main
from nkbr.config.load import load_config
from nkbr.paths import PIPELINE

HERE = Path(__file__).parent
SURFACE = json.loads((HERE / "surface.json").read_text())


@pytest.mark.parametrize("command", SURFACE["flags"])
def test_commands_keep_their_flags(command, capsys):
    with pytest.raises(SystemExit) as stop:
        main([*command.split(), "--help"])
    assert stop.value.code == 0
    assert set(SURFACE["flags"][command]) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))


def test_settings_keep_their_keys():
    def has(settings, path):
        return not path or (path[0] in settings and has(settings[path[0]], path[1:]))

    settings = load_config({"effort": "paper"})
    assert not [key for key in SURFACE["settings"] if not has(settings, key.split("/"))]


@pytest.mark.slow
def test_rules_keep_their_names(tmp_path):
    shutil.copytree(HERE / "stored", tmp_path / "data/vintages/stored")
    vintages = ("vintage=builtin", "vintage=stored", "vintage=today")
    listed = " ".join(build(tmp_path, one, options=("--list-rules",)) for one in vintages)
    assert set(SURFACE["rules"]) <= set(listed.split())


def test_the_documented_python_names_work():
    model = nkbr.load_model(PIPELINE / "models/closed_economy.mod")
    assert all(isinstance(note, str) for note in model.notes)
    assert model.roots({"beta": 2.0}).verdict == "determinate"
    solution = model.solve({"beta": 2.0}, solver="qz")
    assert list(solution.responses(20)) == ["shock", "variable", "period", "response"]
    moments = solution.moments()
    assert {"mean", "sd", "autocorrelation"} <= set(moments)
    assert np.diag(solution.covariance(lag=0)) == pytest.approx(moments["sd"].to_numpy() ** 2)
    shares = solution.variance_decomposition(horizon=8).sum(axis=1)
    assert shares.to_numpy() == pytest.approx(shares.iloc[0])
    assert len(solution.simulate(200, np.random.default_rng(1), burn=100)) == 200
    with pytest.raises(nkbr.NkbrError):
        model.solve({"no_such_name": 1})


def test_a_vintage_that_the_release_stored_opens_whole(tmp_path, monkeypatch, capsys):
    from nkbr.data.vintage import Vintage

    assert Vintage is nkbr.Vintage
    folder = shutil.copytree(HERE / "stored", tmp_path / "data/vintages/stored")
    vintage, months = Vintage.open(folder), pd.period_range("2015-01", periods=24, freq="M")
    assert vintage.series("selic").to_dict() == dict(
        zip(months, 10 + np.arange(24) / 4, strict=True)
    )
    assert list(vintage.series("real_wage_bill")) == list(150_000.0 + 1000 * np.arange(24))
    assert vintage.series("gdp")["2016Q4"] == 107
    assert list(vintage.panel("pre_curve")["rate"]) == [12, 13, 12.5, 13.5]
    monkeypatch.chdir(tmp_path)
    assert main(["data", "list"]) == 0
    assert "stored" in capsys.readouterr().out
    Path("ipca.csv").write_text("date,value\n" + "".join(f"{m},0.{m.month + 30}\n" for m in months))
    assert main(["data", "import", "ipca.csv", "--name", "more", "--base", "stored"]) == 0
    assert Vintage.open("data/vintages/more").series("selic").equals(vintage.series("selic"))


@pytest.mark.slow
def test_copies_of_the_releases_settings_and_models_still_build_its_columns(tmp_path):
    command = ["git", "-C", PIPELINE, "archive", SURFACE["release"], "config", "models"]
    archive = subprocess.run(command, capture_output=True)
    if archive.returncode:
        pytest.skip("needs the repository's history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(tmp_path, filter="data")
    model = tmp_path / "models/pass_through.mod"
    model.write_text(model.read_text().replace("tau_2 = 0.3;", "tau_2 = 0.4;"))
    (tmp_path / "config/config.yaml").write_text(
        (tmp_path / "config/config.yaml").read_text().replace("seed: 20260101", "seed: 7")
    )
    build(tmp_path)
    results = tmp_path / "results/builtin"
    for file, columns in SURFACE["columns"].items():
        assert list(pd.read_csv(results / file))[: len(columns)] == columns
    run = json.loads((results / "run.json").read_text())
    assert set(SURFACE["run"]) <= set(run) and run["seeds"]["seed"] == 7
    digest = hashlib.sha256(model.read_bytes()).hexdigest()
    assert run["input_hashes"]["files"]["models/pass_through.mod"] == digest
    assert (results / "notices.txt").exists()
