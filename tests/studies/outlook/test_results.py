"""The outlook from estimation to chapter, and the comparison of two vintages."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from nkbr.cli.main import main
from nkbr.data.builtin import open_named
from nkbr.data.importing import import_vintage
from nkbr.paths import PIPELINE
from nkbr.report.compose import compose
from nkbr.results import merge, notice, read_published, save, select
from nkbr.studies.outlook import chapter, news
from nkbr.studies.outlook.backtest import backtest
from nkbr.studies.outlook.coverage import coverage
from nkbr.studies.outlook.data import prepare
from nkbr.studies.outlook.fit import estimate
from nkbr.studies.outlook.forecast import forecast
from nkbr.studies.outlook.names import UNOBSERVED

pytestmark = pytest.mark.slow
MODEL = str(PIPELINE / "models/outlook.mod")
PUBLISHED = read_published(PIPELINE / "config/published/outlook.csv")


@pytest.fixture(scope="module")
def fitted(prepared, study):
    return merge([prepared, *(estimate(prepared, MODEL, k, study.sampler, 1) for k in UNOBSERVED)])


@pytest.fixture(scope="module")
def forecasts(fitted, study):
    return forecast(fitted, MODEL, study.scenarios, study.paths, 1)


def test_the_chapter_keeps_the_result_contracts(builtin, fitted, forecasts, study, tmp_path):
    checks = [
        backtest(builtin, fitted, MODEL, study.backtest.model_copy(update={"step": 30}), 1),
        coverage(fitted, MODEL, study.coverage, 1),
    ]
    compose(chapter, merge([fitted, forecasts, *checks]), PUBLISHED, "default", tmp_path)
    found = select(pd.read_parquet(tmp_path / "estimates.parquet"), spec="baseline", sample="full")
    values = found.set_index("quantity")["value"]
    assert values.index.is_unique
    scores = ["rmse.model", "rmse.focus", "rmse.random_walk", "coverage_90"]
    assert values[["max_rhat", "min_ess", *(f"ipca_4q.{k}" for k in scores)]].notna().all()
    states, ahead = (
        pd.read_csv(tmp_path / f"tables/outlook_{k}.csv") for k in ("states", "forecasts")
    )
    assert list(states) == ["quarter", "variable", "value", "lower", "upper"]
    assert list(ahead) == ["scenario", *states]
    assert set(states["variable"]) == {"gap", "neutral_rate", "anchor", "potential_growth"}
    assert set(ahead["variable"]) == {"ipca_4q", "selic", "gap", "gdp_4q"}
    assert (states["quarter"].max(), *ahead["quarter"].agg(["min", "max"])) == (
        "2026Q2",
        "2026Q3",
        "2029Q3",
    )
    assert states.notna().all(axis=None) and ahead.notna().all(axis=None)
    held = select(ahead, scenario="constant_selic", variable="selic")[1:]
    np.testing.assert_allclose(held[["value", "lower", "upper"]], builtin.series("selic").iloc[-1])
    text = (tmp_path / "chapter.json").read_text()
    assert not re.search(r"\bnan\b", text)
    assert "not reliable" in json.loads(text)["notices"][0]["text"]  # the chains are far too short


def test_without_data_the_chapter_says_so(study, tmp_path):
    lacking = notice("not run", "Vintage 'old' has no ipca_free.")
    assert not estimate(lacking, MODEL, "baseline", study.sampler, 1)
    assert not forecast(lacking, MODEL, study.scenarios, study.paths, 1)
    compose(chapter, lacking, PUBLISHED, "default", tmp_path)
    assert "lacks data" in json.loads((tmp_path / "chapter.json").read_text())["answers"][0]


@pytest.mark.parametrize("step", news.STEPS)
def test_compare_puts_a_change_where_it_belongs(
    step, prepared, forecasts, study, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    gdp, vectors = open_named("builtin").series("gdp"), forecasts["vectors"]
    if step == "revised data":
        gdp.iloc[-1] *= 1.02
    elif step == "new data":
        gdp[gdp.index[-1] + 1] = gdp.iloc[-1] * 1.03
    else:
        vectors = vectors.assign(a4=2 * vectors["a4"])
    gdp.to_timestamp().rename("value").to_csv("gdp.csv", index_label="date")
    later = prepare(import_vintage([Path("gdp.csv")], "later", "builtin"), study.design)
    for name, data, draws in (
        ("builtin", prepared, forecasts["vectors"]),
        ("later", later, vectors),
    ):
        save(data, f"results/{name}/work/outlook/prepared")
        save({**forecasts, "vectors": draws}, f"results/{name}/work/outlook/forecast")
        forecasts["estimates"].assign(study="outlook").to_csv(f"results/{name}/estimates.csv")
    assert main(["compare", "builtin", "later"]) == 0
    moves = pd.read_csv("results/compare_builtin_later_outlook.csv")
    np.testing.assert_allclose(moves[step], moves["new"] - moves["old"], atol=1e-9)
    assert moves[step].abs().max() > 0.2
    reported = select(forecasts["courses"], scenario="rule", variable="gap", quarter="2026Q2")
    assert moves["old"][0] == pytest.approx(reported["value"].item())
    assert "How the outlook moved" in capsys.readouterr().out
    assert step in Path("results/compare_builtin_later.html").read_text()
