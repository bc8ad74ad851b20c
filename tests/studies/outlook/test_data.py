"""The outlook's data, today's and as it stood at past origins."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from nkbr.config.load import load_config
from nkbr.errors import ConfigError
from nkbr.results import select
from nkbr.studies.outlook import real_time, targets
from nkbr.studies.outlook.data import prepare, sources


def without(vintage, name):
    series = {k: about for k, about in vintage.manifest["series"].items() if k != name}
    return replace(vintage, manifest={**vintage.manifest, "series": series})


def test_the_running_quarter_has_its_published_months(builtin, prepared):
    data = prepared["data"]
    assert list(data["stage"]["2026Q2":"2026Q4"]) == ["sample", "running", "future"]
    running = data.loc["2026Q3"]
    assert running["i"] == pytest.approx(100 * np.log1p(builtin.series("selic")[-3:] / 100).mean())
    assert running["i.error"] == 0 < running["pf.error"]
    assert np.isnan(running["dy"])
    assert data[data["stage"] == "sample"].filter(like=".error").to_numpy().max() == 0


def test_the_parts_add_up_to_ipca(prepared):
    data = prepared["data"]
    rest = data["ipca"] - data["season"] - 0.75 * data["pf"] - 0.25 * data["pa"]
    assert rest.std() < 0.2
    assert 100 * np.expm1(data.at["2015Q4", "ipca_4q"] / 100) == pytest.approx(10.67, abs=0.02)


def test_a_target_counts_from_its_announcement(study):
    listed = study.design.targets
    assert targets.in_force(listed, 2019, pd.Period("2017Q1")).target == 4.5
    assert targets.in_force(listed, 2019, pd.Period("2017Q2")).target == 4.25
    assert targets.in_force(listed, 2004, pd.Period("2003Q1")).target == 3.75
    assert targets.in_force(listed, 2004, pd.Period("2003Q2")).target == 5.5
    quarters = pd.period_range("2018Q3", "2018Q4", freq="Q")
    assert list(targets.by_quarter(listed, quarters, quarters[-1])["ahead"]) == [4.3125, 4.25]
    assert list(targets.by_quarter(listed, quarters, pd.Period("2016Q4"))["ahead"]) == [4.5, 4.5]


def test_the_listed_targets_are_the_central_banks(brazil, study):
    assert targets.amendments(study.design.targets, brazil) == []
    found = targets.amendments(study.design.targets[:-1], brazil)
    assert [(one.since, one.target) for one in found] == [(2024, 3)]


def test_an_origin_sees_that_days_gdp_release(builtin, study):
    series, releases = sources(builtin, study.design)[0], builtin.panel("gdp_releases")
    known = real_time.as_of(series, releases, pd.Period("2015Q1"))
    printed = select(releases, series="gdp", release="2015-03-06")["value"].to_numpy()
    np.testing.assert_allclose(np.diff(np.log(known["gdp"][-16:])), np.diff(np.log(printed)))
    ends = [str(known[k].index[-1]) for k in ("gdp", "ipca", "selic", "unemployment")]
    assert ends == ["2014Q4", "2015-02", "2015-03", "2015-01"]


@pytest.mark.parametrize(
    ("origin", "ends"),
    [("2019Q4", []), ("2020Q2", ["2020Q2"]), ("2021Q3", ["2021Q3"]), ("2021Q4", ["2020Q4"])],
)
def test_an_origin_knows_neither_a_coming_crisis_nor_its_end(study, origin, ends):
    crises = real_time.design_at(study.design, pd.Period(origin)).crises
    assert [span.end for span in crises] == ["2009Q4", *ends]


def test_a_lacking_series_is_named(builtin, study):
    found = prepare(without(builtin, "ipca_free"), study.design)
    assert list(found) == ["notices"]
    assert "has no ipca_free" in found["notices"]["text"][0]
    found = prepare(without(builtin, "unemployment"), study.design)
    assert found["data"]["u"].isna().all()
    assert "without unemployment" in found["notices"]["text"][0]


@pytest.mark.parametrize(
    ("scenarios", "words"),
    [
        ({"mine": {"selic": {"2027Q1": 0.12}}}, "% a year"),
        ({"mine": {"selic": "constant"}}, "hold"),
        ({"mine": {"selic": [12, 11]}}, "hold"),
        ({"mine": {"selic": {"2027-01": 12}}}, "2027Q1"),
        ({"mine": {"selik": "hold"}}, "did you mean 'selic'"),
        ({"rule": {"selic": "hold"}}, "another name"),
    ],
)
def test_a_bad_scenario_is_refused_with_its_cure(scenarios, words):
    with pytest.raises(ConfigError, match=words):
        load_config({"outlook": {"scenarios": scenarios}})
