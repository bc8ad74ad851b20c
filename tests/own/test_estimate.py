"""nkbr estimate, as a user runs it."""

import re
import shlex
import subprocess

import numpy as np
import pandas as pd
import pytest
from builds import BIN

from nkbr import load_model
from nkbr.cli.main import main
from nkbr.estimate.inference import projection
from nkbr.estimate.inference.identification import identification
from nkbr.estimate.likelihood.kalman_likelihood import Kalman
from nkbr.paths import PIPELINE

AR1 = """var x (long_name='<script>alert(1)</script> $5');
varexo e $\\text{<img src=x>}\\href{javascript:x}{e}$ (long_name='=cmd() $a^$');
parameters rho level; rho = 0.6; level = 2;
model(linear); [name='<b>law</b>'] x = level + rho*(x(-1) - level) + e; end;
shocks; var e; stderr 1; end; varobs x;
estimated_params; rho, 0.3, -1, 1; level, 1, -9, 9; stderr e, 2, 0, 9; end;"""


@pytest.fixture
def data(write_model, tmp_path):
    frame = load_model(write_model(AR1)).solve().simulate(200, np.random.default_rng(0))
    frame.index = pd.period_range(pd.Period("1970Q1"), periods=200, name="date")
    frame.to_csv(tmp_path / "data.csv")
    return frame


def estimate(folder, *options):
    files = [str(folder / name) for name in ("model.mod", "data.csv")]
    return main(["estimate", *files, "--out", str(folder / "out"), *options])


@pytest.mark.slow
def test_maximum_likelihood_matches_statsmodels_and_text_stays_text(data, tmp_path):
    from statsmodels.tsa.arima.model import ARIMA

    assert estimate(tmp_path, "--bootstrap", "0", "--horizon", "4") == 0
    peer = ARIMA(data["x"].to_numpy(), order=(1, 0, 0)).fit()
    ours = pd.read_csv(tmp_path / "out/estimates.csv").set_index("quantity")["value"]
    assert ours["loglik"] == pytest.approx(peer.llf, abs=1e-5)
    assert list(ours[["level", "rho"]]) == pytest.approx(peer.params[:2], abs=1e-3)
    forecasts = pd.read_csv(tmp_path / "out/forecasts.csv")
    np.testing.assert_allclose(
        forecasts[["lower", "upper"]], peer.get_forecast(4).conf_int(), atol=2e-3
    )
    assert forecasts["period"][0] == "2020Q1"
    page = (tmp_path / "out/report.html").read_text()
    assert not re.search("<script|<b>law|<img src=x|href=", page)


@pytest.mark.slow
def test_the_documented_example_runs(tmp_path, monkeypatch):
    manual = (PIPELINE / "docs/own-models.md").read_text().replace("\\\n", " ")
    commands = re.findall(r"^nkbr (estimate examples/.*)$", manual, re.MULTILINE)
    assert len(commands) == 2
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(PIPELINE / "examples")
    for command in commands:
        assert main(shlex.split(command)) == 0
    ml, bayes = (
        pd.read_csv(f"results/{k}/estimates.csv").set_index("quantity") for k in ("ml", "bayes")
    )
    assert ml.at["bootstrap.failed", "value"] == 0
    assert bayes.at["max_rhat", "value"] < 1.05
    assert ml.at["theta", "lower"] < bayes.at["theta", "value"] < ml.at["theta", "upper"]


def test_sources_add_up_to_the_data_and_recover_the_true_shocks():
    model = load_model(PIPELINE / "models/monte_carlo.mod")
    solution, shocks = model.solve(), np.zeros((60, 3))
    shocks[30, 1] = 2
    path = np.zeros((60, 6))
    for t in range(1, 60):
        path[t] = solution.transition @ path[t - 1] + solution.impact @ shocks[t]
    likelihood = Kalman(model, path[:, :3])
    parts = projection.decomposition(likelihood, model.point()[likelihood.problem.slots])
    own = parts[parts["source"] == "e_y"]["contribution"].to_numpy().reshape(60, 3)
    np.testing.assert_allclose(own, path[:, :3], atol=1e-8)
    assert parts[parts["source"] != "e_y"]["contribution"].abs().max() < 1e-8


def test_a_product_of_parameters_is_not_identified(write_model, data):
    text = AR1.replace("rho*(", "rho*twin*(").replace("rho level;", "rho level twin; twin = 1;")
    likelihood = Kalman(
        load_model(write_model(text.replace("level, 1,", "twin, 1, 0, 2; level, 1,"))), data
    )
    checks = identification(likelihood, likelihood.box.start).set_index("parameter")
    assert checks["identified"].to_dict() == {
        "rho": False,
        "twin": False,
        "level": True,
        "e.stderr": True,
    }
    assert checks.at["rho", "partner"] == "twin"


@pytest.mark.parametrize(
    ("old", "new", "options", "words"),
    [
        ("varobs x;", "", [], "Add 'varobs"),
        ("rho*(x(-1)", "9*rho*(x(+1)", [], "indeterminate"),
        ("rho, 0.3,", "rho, 1,", [], "unit root"),
        ("rho, 0.3,", "rho, 3,", [], "line 6: give 'rho' a first guess between its bounds"),
        ("stderr e, 2,", "stderr e, 0,", [], "too few shocks"),
        ("", "", ["--method", "bayes"], "prior"),
        ("", "", ["--series", "x=gdp"], "no column 'gdp'"),
        ("", "", ["--series", "x=x:log"], "not positive"),
        ("", "", ["--sample", "1970Q1:1971Q1"], "longer sample"),
        ("", "", ["--sample", "soon:later"], "FIRST:LAST"),
    ],
)
def test_bad_input_gets_a_cure(write_model, data, tmp_path, capsys, old, new, options, words):
    write_model(AR1.replace(old, new))
    assert estimate(tmp_path, *options) == 1
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out/estimates.csv").exists()


@pytest.mark.slow
def test_a_new_process_bootstraps_on_two_cores_as_on_one(data, tmp_path):
    for cores in ("1", "2"):
        options = ["--bootstrap", "12", "--no-profile", "--cores", cores, "--out", cores]
        command = [BIN / "nkbr", "estimate", "model.mod", "data.csv", *options]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    one, two = (pd.read_csv(tmp_path / cores / "draws.csv") for cores in "12")
    assert one.equals(two) and one["rho"].nunique() == 12
