import contextlib
import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import jarque_bera, kurtosis, skew
from statsmodels.tsa.stattools import acf

from nkbr.config.load import load_config
from nkbr.data.importing import import_vintage
from nkbr.data.vintage import Vintage
from nkbr.errors import ConfigError
from nkbr.estimate.search.evolution import evolve
from nkbr.model.model import load_model
from nkbr.paths import PIPELINE
from nkbr.report.compose import compose
from nkbr.report.lookup import Estimates
from nkbr.results import KEYS, load, merge, read_published, save, select
from nkbr.studies.term_structure import bayes, bootstrap, coverage, figures, summary
from nkbr.studies.term_structure import chapter as chapters
from nkbr.studies.term_structure.checks import check, simulate
from nkbr.studies.term_structure.data import monthly_curve, prepare, statistics
from nkbr.studies.term_structure.fit import CurveCase, criterion, estimate
from nkbr.studies.term_structure.implied import derived, dynamics
from nkbr.studies.term_structure.replication import largest_jarque_bera
from nkbr.studies.term_structure.settings import Coverage, Design, Sampler
from nkbr.studies.term_structure.words import MATURITIES

MODEL = PIPELINE / "models" / "term_structure.mod"
DESIGN = Design(**load_config({})["term_structure"]["design"])
PUBLISHED = read_published(PIPELINE / "config/published/term_structure.csv")
MONTHS = pd.period_range("1995-01", "2020-12", freq="M")


def only(*specs):
    kept = {k: DESIGN.specs[k].model_copy(update={"samples": ["paper"]}) for k in specs}
    return DESIGN.model_copy(update={"specs": kept})


class MadeUp(Vintage):
    """A vintage held in memory."""

    def table(self, name):
        return self.manifest["series"][name]["table"] if self.has(name) else super().table(name)


def made_up(*panels):
    """Random series, and curves that stop at three years before 2003."""
    rng, dates = np.random.default_rng(0), MONTHS.to_timestamp()

    def wave(size):
        return size * np.convolve(
            rng.standard_normal(len(MONTHS) + 39), 0.9 ** np.arange(40), "valid"
        )

    level, slope, bend = 12 + wave(0.5), wave(0.2), wave(0.1)
    monthly = {"ipca": 0.5 + wave(0.05), "selic": level, "industrial_production_nsa": 99 + wave(1)}
    tables = {k: (pd.DataFrame({"date": dates, "value": v}), "monthly") for k, v in monthly.items()}
    tables["gdp"] = pd.DataFrame({"date": dates, "value": 99 + wave(1)})[::3], "quarterly"
    curve = pd.DataFrame(
        (
            month.end_time.normalize(),
            days,
            level[t] + slope[t] * np.log(days) / 4 + bend[t] * (days == 252),
        )
        for t, month in enumerate(MONTHS)
        for days in ([1, 252, 756] if month.year < 2003 else [1, 252, 756, 1500, 2600])
    ).set_axis(["date", "business_days", "rate"], axis=1)
    prices = 1e5 / (1 + curve["rate"] / 100) ** (curve["business_days"] / 252)
    both = {"pre_curve": curve, "di1": curve.assign(settlement_pu=prices).drop(columns="rate")}
    tables |= {name: (both[name], "panel") for name in panels}
    series = {k: {"table": table, "frequency": kind} for k, (table, kind) in tables.items()}
    return MadeUp(PIPELINE / "made_up", {"series": series, "absent": {}, "origin": "import"})


@pytest.fixture(scope="module")
def checks():
    return check(MODEL, PUBLISHED, 12, 1)


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    design, folder = (
        only("gmm_industrial_production", "fiml_industrial_production"),
        tmp_path_factory.mktemp("fit"),
    )
    prepared = prepare(made_up("pre_curve"), design, None)
    save(merge([prepared, estimate(prepared, design.specs, MODEL, 1, 1)]), folder)
    return design.specs, load(folder)


def written(results, folder):
    compose(chapters, results, PUBLISHED, "smoke", folder)
    verdicts = pd.read_parquet(folder / "replication.parquet")
    return json.loads((folder / "chapter.json").read_text()), verdicts


@pytest.mark.parametrize("method", ["gmm", "fiml"])
def test_known_parameters_are_recovered_from_a_long_sample(checks, method):
    truth = Estimates(checks, "recovery_truth", "simulated")
    fit = Estimates(checks, f"recovery_{method}", "simulated").rows
    expected = truth.rows["value"][fit.index]
    assert len(fit) == 15 and fit["flag"].eq("simulated data").all()
    assert ((fit["value"] - expected).abs() < 4 * fit["std_error"]).all()
    assert (fit["std_error"] < 0.06 * expected).all()


def test_gmm_and_fiml_errors_agree_under_normal_shocks(checks):
    gmm, fiml = (Estimates(checks, f"recovery_{k}", "simulated").rows for k in ("gmm", "fiml"))
    np.testing.assert_allclose(gmm["std_error"], fiml["std_error"], rtol=0.1)


def test_the_papers_values_are_explosive_and_give_its_derived_ones_except_the_targets(checks):
    ours = Estimates(checks, "published", "none")
    printed = PUBLISHED[PUBLISHED["table"] == "4"].set_index("quantity")["value"]
    clashes = {k for k in printed.index if k in ours and abs(ours[k] - printed[k]) > 0.0011}
    assert clashes == {"phi1", "phi2", "phi3"}
    assert ours["largest_root"] == pytest.approx(1.0076, abs=5e-5)


def test_derived_weights_and_variance_shares_are_those_of_the_solved_model():
    model = load_model(MODEL)
    found = derived(dict(zip(model.values, model.point(), strict=False)))
    a, b, c, _ = model.matrices(model.steady_point())
    expected = [-a[1, 1], b[1, 2], -a[4, 4], -c[4, 4], -b[4, 0]]
    assert [found[k] for k in ("mu", "phi", "phi1", "phi2", "phi3")] == pytest.approx(expected)
    solution = model.solve(solver="forward")
    paths = dynamics(model, solution.transition, solution.impact)
    shares = select(paths, period=7, variable="y")["share"]
    np.testing.assert_allclose(shares, solution.variance_decomposition(8).loc["y"])
    short = solution.response_array(60)[:, 2, 4]
    day, year, five, ten = (short[3 : 3 + n].mean() for n in (1, 4, 20, 40))
    factors = select(paths, period=3, shock="e_target").set_index("variable")["response"]
    expected = [(day + year + five) / 3, ten - day, day + five - 2 * year]
    assert factors[["level", "slope", "curvature"]].tolist() == pytest.approx(expected)


def test_descriptive_statistics_equal_the_libraries():
    x = np.random.default_rng(0).gamma(2, size=100).cumsum()
    found = statistics(pd.DataFrame({"x": x}))
    ours = [found[f"x.{k}"] for k in ("skewness", "kurtosis", "autocorrelation_8")]
    assert ours == pytest.approx([skew(x), kurtosis(x), acf(x, nlags=8)[8]])


def test_either_panel_gives_the_same_curve():
    prices, rates = (monthly_curve(made_up(k)).drop(columns="panel") for k in ("di1", "pre_curve"))
    pd.testing.assert_frame_equal(prices, rates)
    assert monthly_curve(made_up("pre_curve", "di1"))["panel"].tolist() == ["di1"] * len(MONTHS)


def test_the_paper_sample_extrapolates_and_says_so_while_the_full_one_does_not():
    design = DESIGN.model_copy(update={"specs": {"gmm_gdp": DESIGN.specs["gmm_gdp"]}})
    prepared = prepare(made_up("pre_curve"), design, None)
    paper, full = (select(prepared["data"], sample=k) for k in ("paper", "full"))
    assert paper["extrapolated"].tolist() == [True] * 28 + [False] * 32
    assert str(full.index[0]) == "2003Q1" and not full["extrapolated"].any()
    (text,) = select(prepared["notices"], kind="fill")["text"]
    assert "5y yield is extrapolated" in text and "28 of 60 quarters: 1996Q1 to 2002Q4" in text


def test_jarque_bera_equals_scipys_and_the_observed_spreads_are_priced_exactly(fitted):
    specs, results = fitted
    case = list(CurveCase.each(results, specs, MODEL))[1]
    theta = select(results["peaks"], spec=case.name)[case.affine.box.names].to_numpy()[0].copy()
    fit = Estimates(results, case.name, "paper")
    theirs = jarque_bera(case.affine.reading(theta).shocks[:, 2])
    assert (fit["e_mp.jarque_bera"], fit["e_mp.jarque_bera_p"]) == pytest.approx(tuple(theirs))
    assert fit["yield_5y.rmse"] < 1e-8 < fit["yield_2y.rmse"]


def test_bootstrap_samples_obey_the_moments_even_where_the_data_do_not():
    design = only("gmm_ten_year")
    prepared = prepare(made_up("pre_curve"), design, None)
    (case,) = CurveCase.each(prepared, design.specs, MODEL)
    model, rng = case.affine.model, np.random.default_rng(0)
    noise = rng.standard_normal((4000, 1))
    long = case.affine.on(np.hstack([simulate(model, 4000, rng), noise]))
    wrong = np.r_[0.65, model.point()[1:10], np.ones(5)]  # the data reject it; the draws must not
    vars(case)["affine"] = long
    drawn = long.on(bootstrap.resample(case, long.reading(wrong), rng))
    criteria = [
        -2 * one.weighted(np.linalg.inv(one.normal_covariance())).values(wrong[None])[0]
        for one in (long, drawn)
    ]
    assert criteria[0] > 300 and criteria[1] < 90


@pytest.mark.slow
def test_the_chapter_judges_every_published_number_and_marks_extrapolation(
    fitted, checks, tmp_path
):
    specs, results = fitted
    gmm = {"gmm_industrial_production": specs["gmm_industrial_production"]}
    draws = bootstrap.draw(results, gmm, MODEL, range(2), 1, 1)
    alone = bootstrap.draw(results, gmm, MODEL, range(1, 2), 1, 1)
    pd.testing.assert_series_equal(
        draws["draws"].iloc[1], alone["draws"].iloc[0], check_names=False
    )
    results = merge([results, bootstrap.summarise(results | draws, gmm, MODEL), checks])
    fit = Estimates(results, "gmm_industrial_production", "paper")
    above = (draws["draws"]["j_statistic"] >= fit["j_statistic"]).sum()
    assert fit["j.bootstrap_p"] == (1 + above) / 3 and fit["j.degrees"] == 25
    assert fit.rows["flag"].str.contains("extrapolated in 47% of quarters").all()
    assert fit["degenerate"] and fit.rows[["lower", "upper"]].isna().all(axis=None)
    assert fit.rows.loc["beta":"sd_target", "std_error"].isna().all()
    chapter, verdicts = written(results, tmp_path)
    kinds = verdicts.groupby("table")["kind"].agg(set).to_dict()
    assert kinds == {
        "1": {"data"},
        "2": {"data"},
        "3": {"test"},
        "4": {"estimate"},
        "text": {"test"},
    }
    reason = verdicts.set_index("quantity").at["e_as.jarque_bera", "reason"]
    assert "at most 8,137" in reason and "126 observations" in reason
    assert "not run" not in set(verdicts["verdict"]) and not PUBLISHED.duplicated(KEYS).any()
    assert all(exhibit["files"] for exhibit in chapter["exhibits"])
    drawn = [b for b in chapter["blocks"] if b["kind"] == "figure" and "_paper" in b["file"]]
    assert len(drawn) == 5 and all("extrapolated in 47%" in b["caption"] for b in drawn)
    data, paths = (select(results[k], spec=fit.spec) for k in ("data", "paths"))
    figure = figures.yields(data, paths, dict.fromkeys(MATURITIES, 1.0))
    assert [len(axes.patches) for axes in figure.axes] == [0, 0, 0, 0, 1, 1]


def test_without_a_curve_the_chapter_runs_the_rest_and_says_how_to_get_one(checks, tmp_path):
    prepared = prepare(made_up(), DESIGN, None)
    assert estimate(prepared, DESIGN.specs, MODEL, 1, 1) == {}
    assert bootstrap.draw(prepared, DESIGN.specs, MODEL, range(2), 1, 1) == {}
    chapter, verdicts = written(merge([prepared, checks]), tmp_path)
    assert (
        verdicts["reason"].str.contains("vintage=today").all()
        and "cannot tell" in chapter["answers"][0]
    )
    assert [claim["verdict"] for claim in chapter["claims"]] == ["cannot tell"] * 5
    shown = [exhibit["exhibit"] for exhibit in chapter["exhibits"] if exhibit["files"]]
    assert shown == ["Figure 3", "Figure 5", "Figure 6", "Figure 7"]


def test_one_outlier_attains_the_largest_jarque_bera():
    assert largest_jarque_bera(60) == pytest.approx(jarque_bera(np.eye(60)[0]).statistic)


def test_bayesian_fits_leave_out_the_pandemic_and_unquoted_yields():
    specs = {"bayes_gdp": DESIGN.specs["bayes_gdp_persistent"], "gmm_gdp": DESIGN.specs["gmm_gdp"]}
    prepared = prepare(made_up("pre_curve"), DESIGN.model_copy(update={"specs": specs}), None)
    paper, full = (select(prepared["data"], spec="bayes_gdp", sample=k) for k in ("paper", "full"))
    assert paper["5y"].isna().tolist() == [True] * 28 + [False] * 32
    assert full["y"].isna().tolist() == (full.index.year == 2020).tolist()
    assert np.polyfit(range(len(full) - 4), full["y"].dropna(), 1) == pytest.approx(0, abs=1e-9)
    assert select(prepared["data"], spec="gmm_gdp")[["y", "5y"]].notna().all(axis=None)


@pytest.mark.slow
def test_a_bayesian_fit_passes_between_jobs_and_its_short_runs_give_no_verdict(checks, tmp_path):
    spec = DESIGN.specs["bayes_gdp_persistent"].model_copy(update={"samples": ["full"]})
    design = DESIGN.model_copy(update={"specs": {"mine": spec}})
    results = prepare(made_up("pre_curve"), design, None)
    every = bayes.cases(results, design.specs, {spec.model: PIPELINE / f"models/{spec.model}.mod"})
    save(bayes.search(every, 2, 1), tmp_path / "peaks")
    results |= load(tmp_path / "peaks")
    short, fresh = Sampler(particles=16, rounds=1), Coverage(draws=10)
    results |= merge(bayes.sample(every, results, short, index, 1) for index in range(2))
    results |= coverage.draw(every, results, fresh, range(2), 1)
    alone = coverage.draw(every, results, fresh, [1], 1)["covered"]
    assert alone.iloc[0].tolist() == results["covered"].iloc[1].tolist()
    results = merge([results, summary.summarise(every, results, 1), checks])
    fit = Estimates(results, "mine", "full")
    assert sum(fit[f"slope.{shock}.leads_4"] for shock in every[0].model.shocks) == pytest.approx(1)
    assert fit["coverage.replications"] == 2 and "sd_target.coverage" in fit and fit.flag("beta")
    chapter = written(results, tmp_path)[0]
    assert {claim["verdict"] for claim in chapter["claims"]} == {"cannot tell"}
    assert "too short" in chapter["answers"][0]


def test_only_gmm_specs_can_be_bootstrapped():
    with pytest.raises(ConfigError, match=r"term_structure\.yaml.*fiml_gdp"):
        load_config({"term_structure": {"bootstrap": {"specs": ["fiml_gdp"]}}})


def test_the_check_values_on_brazilian_data(shared, tmp_path):
    files = [shared / f"data/brazil-2026/{k}.csv" for k in ("ipca", "selic", "gdp", "di1")]
    files.append(shared / "data/brazil-2026/industrial_production_nsa.csv")
    with contextlib.chdir(tmp_path):  # with no cdi, spreads are over the shortest contract
        prepared = prepare(import_vintage(files, "real", say=lambda _: None), only("gmm_gdp"), None)
    table = Estimates(prepared, "data", "paper")
    found = [table[f"ipca_12m.{k}"] for k in ("mean", "median", "sd")]
    assert found == pytest.approx([6.836, 6.060, 3.613], abs=5e-4)
    found = [table[f"selic.correlation_yield_{k}.month_before"] for k in ("3m", "6m", "1y")]
    assert found == pytest.approx([0.963, 0.942, 0.905], abs=5e-4)
    affine = criterion(load_model(MODEL), prepared["data"][["pi", "y", "i", "1y", "5y"]].to_numpy())
    first = affine.weighted(np.linalg.inv(affine.normal_covariance()))
    known = np.r_[0.542, 0.117, 2.32, 6.85, 0.793, 1.15, 0, 0.808, 0.948, 0.997, np.ones(5)]
    assert -2 * first.values(known[None])[0] == pytest.approx(92.4, abs=0.05)
    assert -2 * evolve(first.at_sample_sizes(), np.random.default_rng(0), 10)[0].value < 92.4
